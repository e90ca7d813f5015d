//go:build cuda

// Package driver opens NVIDIA's driver at run time for gorgonia.org/cu, so that a program starts where there is none.
package driver

/*
#cgo LDFLAGS: -ldl
#include <cuda.h>

const char* kinetic_open(void);
CUresult kinetic_init(unsigned flags);

static const char* errorName(int error) {
	const char* name = 0;
	return cuGetErrorName(error, &name) ? 0 : name;
}
*/
import "C"

import (
	"errors"
	"fmt"
	"reflect"
	"sync"

	"gorgonia.org/cu"
)

// Error is a result of the driver other than success.
type Error struct {
	Operation string
	Code      int
}

func (e *Error) Error() string {
	name := C.errorName(C.int(e.Code))
	if name == nil {
		return fmt.Sprintf("%s: CUDA error %d", e.Operation, e.Code)
	}
	return e.Operation + ": " + C.GoString(name)
}

// Failure names the operation that gave a result of package cu. It returns nil for nil.
func Failure(operation string, result error) error {
	if result == nil {
		return nil
	}
	// cu's type for results is an integer that it does not export.
	if code := reflect.ValueOf(result); code.CanInt() {
		return &Error{operation, int(code.Int())}
	}
	return fmt.Errorf("%s: %w", operation, result)
}

// ErrAbsent marks the errors of a machine that has no GPU to offer, which is no fault.
var ErrAbsent = errors.New("there is no GPU here")

// leastVersion is that of CUDA 11.0, which came with release 450 of the driver.
const leastVersion = 11000

// Start loads the driver, the first time that it is called.
var Start = sync.OnceValue(func() error {
	if reason := C.kinetic_open(); reason != nil {
		return fmt.Errorf("%w: NVIDIA's driver is not installed (%s); on a cluster, ask for a node with a GPU",
			ErrAbsent, C.GoString(reason))
	}
	if version := cu.Version(); version < leastVersion {
		return fmt.Errorf("NVIDIA's driver is for CUDA %s, and 11.0 is needed: update it to release 450 or later", Version())
	}
	switch code := C.kinetic_init(0); code {
	case C.CUDA_SUCCESS:
		return nil
	case C.CUDA_ERROR_NO_DEVICE:
		return fmt.Errorf("%w (%w)", ErrAbsent, &Error{"cuInit", int(code)})
	default:
		return &Error{"cuInit", int(code)}
	}
})

// Version returns the newest CUDA that the driver supports, such as 12.4.
func Version() string {
	version := max(cu.Version(), 0)
	return fmt.Sprintf("%d.%d", version/1000, version%1000/10)
}
