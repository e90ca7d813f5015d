// Package safefile replaces files atomically and durably: after a crash or a full disk, a
// path holds either all of its old content or all of the new.
package safefile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const (
	maxLinks        = 40
	temporaryPrefix = ".kinetic-"
	temporarySuffix = ".tmp"
)

// Write replaces the file at path with what fill writes, which it buffers. If anything fails,
// the old file stays. A symbolic link is followed and kept, and so are a file's permissions.
// A target that cannot be replaced, such as /dev/stdout or a pipe, is written to directly.
func Write(path string, fill func(io.Writer) error) error {
	t, err := locate(path)
	switch {
	case err != nil:
	case t.stream:
		err = t.pour(fill)
	default:
		err = t.replace(fill)
	}
	return describe(path, err)
}

// WriteBytes is [Write] for content that is already in memory.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Check reports why [Write] could not write to path, so that a long run can fail before it starts.
func Check(path string) error {
	t, err := locate(path)
	if err != nil || t.stream {
		return describe(path, err)
	}
	file, err := t.temporary()
	if err != nil {
		return describe(path, err)
	}
	return describe(path, errors.Join(file.Close(), os.Remove(file.Name())))
}

func isTemporary(name string) bool {
	return strings.HasPrefix(name, temporaryPrefix) && strings.HasSuffix(name, temporarySuffix)
}

// describe names the user's path, and not the temporary file, in an error.
func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok && (e.Path == path || isTemporary(filepath.Base(e.Path))) {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

type target struct {
	path   string      // with links followed, unless it is a stream
	old    fs.FileInfo // nil for a new file
	stream bool
}

func locate(path string) (target, error) {
	old, err := os.Stat(path)
	switch {
	case path == "":
		return target{}, errors.New("the name is empty")
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return target{}, err
	case old.IsDir():
		return target{}, errors.New("it is a folder")
	case !old.Mode().IsRegular():
		return target{path: path, old: old, stream: true}, nil
	}
	// filepath.EvalSymlinks alone would refuse a link to a file that does not exist yet.
	for range maxLinks {
		dir, name := filepath.Split(path)
		resolved, err := filepath.EvalSymlinks(dir + ".")
		if errors.Is(err, fs.ErrNotExist) {
			return target{}, fmt.Errorf("the folder %s does not exist", cmp.Or(strings.TrimRight(dir, `/\`), "."))
		} else if err != nil {
			return target{}, err
		}
		path = filepath.Join(resolved, name)
		if old != nil && holdsDescriptors(resolved) {
			return target{path: path, old: old, stream: true}, nil
		}
		link, err := os.Readlink(path)
		if err != nil {
			return target{path: path, old: old}, nil //nolint:nilerr // It is not a link.
		}
		if path = link; !filepath.IsAbs(link) {
			path = resolved + string(filepath.Separator) + link
		}
	}
	return target{}, errors.New("too many levels of symbolic links")
}

// holdsDescriptors reports whether the entries of dir stand for files that a process has open.
func holdsDescriptors(dir string) bool {
	return dir == "/dev/fd" || strings.HasPrefix(dir, "/proc/") && filepath.Base(dir) == "fd"
}

func (t target) pour(fill func(io.Writer) error) error {
	// Opening a redirected standard stream again would give it a second, clashing offset.
	for _, standard := range []*os.File{os.Stdout, os.Stderr} {
		if info, err := standard.Stat(); err == nil && os.SameFile(info, t.old) {
			return buffered(standard, fill)
		}
	}
	file, err := os.OpenFile(t.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return errors.Join(buffered(file, fill), file.Close())
}

func (t target) temporary() (*os.File, error) {
	mode := fs.FileMode(0o666)
	if t.old != nil {
		// A rename needs no right to the file itself, but its owner may have protected it.
		probe, err := os.OpenFile(t.path, os.O_WRONLY, 0)
		if errors.Is(err, fs.ErrPermission) {
			return nil, fs.ErrPermission
		} else if err == nil {
			_ = probe.Close()
		}
		mode = t.old.Mode().Perm()
	}
	name := filepath.Join(filepath.Dir(t.path), temporaryPrefix+rand.Text()+temporarySuffix)
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
}

func (t target) replace(fill func(io.Writer) error) error {
	file, err := t.temporary()
	if err != nil {
		return err
	}
	defer func() {
		_ = file.Close()
		_ = os.Remove(file.Name())
	}()
	if t.old != nil {
		_ = file.Chmod(t.old.Mode().Perm()) // Undoes the umask, where the file system has modes.
	}
	if err := buffered(file, fill); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return err
	}
	if err := file.Close(); err != nil {
		return err
	}
	return rename(file.Name(), t.path)
}

func buffered(w io.Writer, fill func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(w, 1<<16)
	if err := fill(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}
