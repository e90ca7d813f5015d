//go:build cuda

package cuda

import (
	"errors"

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

// shortage is an allocation for which there is no room. Any other call that runs out of memory is a fault.
type shortage struct{ error }

func (s shortage) Unwrap() error { return s.error }

func outOfMemory(err error) bool {
	_, short := errors.AsType[shortage](err)
	return short
}
