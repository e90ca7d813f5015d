package bulk

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

func adviseHugePages(array []float64) {
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&array[0])), 8*len(array))
	page := os.Getpagesize()
	bytes = bytes[-int(uintptr(unsafe.Pointer(&bytes[0])))&(page-1):]
	// A kernel without huge pages refuses the advice, and the array is as good as before.
	_ = unix.Madvise(bytes[:len(bytes)&^(page-1)], unix.MADV_HUGEPAGE)
}
