package safefile

import (
	"errors"
	"time"

	"golang.org/x/sys/windows"
)

func rename(from, to string) error {
	source, err := windows.UTF16PtrFromString(from)
	if err != nil {
		return err
	}
	destination, err := windows.UTF16PtrFromString(to)
	if err != nil {
		return err
	}
	// Virus scanners and indexers hold a new file open for a moment.
	for pause := time.Millisecond; ; pause *= 2 {
		err := windows.MoveFileEx(source, destination, windows.MOVEFILE_REPLACE_EXISTING|windows.MOVEFILE_WRITE_THROUGH)
		held := errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_ACCESS_DENIED)
		if !held || pause > time.Second {
			return err
		}
		time.Sleep(pause)
	}
}

// SyncDir does nothing: Windows cannot flush a folder, and NTFS journals its names.
func SyncDir(string) {}
