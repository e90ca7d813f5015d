//go:build cuda

package cuda

import (
	"errors"

	"gorgonia.org/cu"

	"github.com/nonclassical/kinetic/cuda/internal/driver"
)

// ErrAbsent marks the error of [Devices] on a machine with no driver or no visible GPU.
var ErrAbsent = driver.ErrAbsent

// IsFault reports whether an error comes from a GPU or its driver, and not from the problem that it was given.
func IsFault(err error) bool {
	_, ofDriver := errors.AsType[*driver.Error](err)
	return ofDriver && !errors.Is(err, errors.ErrUnsupported)
}

// refusal is why a valid problem cannot run on a GPU. It counts as errors.ErrUnsupported.
type refusal struct{ error }

func (r refusal) Unwrap() []error { return []error{r.error, errors.ErrUnsupported} }

var errNoRoom = errors.New("out of memory")

func outOfMemory(err error) bool {
	result, ok := errors.AsType[*driver.Error](err)
	return ok && result.Code == int(cu.OutOfMemory) || errors.Is(err, errNoRoom)
}
