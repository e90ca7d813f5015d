package safefile

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// Absolute returns a path that leads from anywhere to where path leads now. The file need not exist.
// Unlike [filepath.Abs], it follows symbolic links before "..", in the working folder's name too.
func Absolute(path string) string {
	const separator = string(filepath.Separator)
	// Windows itself drops ".." before it follows links.
	if runtime.GOOS != "windows" {
		if dir, err := os.Getwd(); err == nil && !filepath.IsAbs(path) {
			path = dir + separator + path
		}
		parts := strings.Split(path, separator)
		for i, part := range slices.Backward(parts) {
			if part != ".." {
				continue
			}
			// Later links stay, since on a cluster they may be the names that all nodes share.
			if resolved, err := filepath.EvalSymlinks(strings.Join(parts[:i+1], separator)); err == nil {
				return filepath.Join(resolved, filepath.Join(parts[i+1:]...))
			}
		}
	}
	if whole, err := filepath.Abs(path); err == nil {
		return whole
	}
	return path
}
