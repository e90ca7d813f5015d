//go:build cuda && standin

// Package standin lets tests steer the stand-in driver, which `make test-cuda` builds from ./driver.
package standin

/*
#cgo LDFLAGS: -lkinetic-standin
#include <stdlib.h>
#include "driver/control.h"
*/
import "C"

import (
	"math"
	"testing"
	"unsafe"

	"github.com/nonclassical/kinetic/cuda/internal/driver"
)

// Forever is a number of times that is never reached.
const Forever = math.MaxInt32

// AnyDevice makes Calls count on every device.
const AnyDevice = -1

// Use starts the driver for a test. When that ends, it undoes what the test set, and fails it for any leak.
func Use(t *testing.T) {
	t.Helper()
	if err := driver.Start(); err != nil {
		t.Fatal(err)
	}
	TakeFault()
	contexts := C.standin_live_contexts()
	t.Cleanup(func() {
		Reset()
		if leaked := C.standin_live_contexts() - contexts; leaked != 0 {
			t.Errorf("%d contexts were not destroyed", leaked)
		}
	})
}

func withString(text string, use func(*C.char)) {
	copied := C.CString(text)
	defer C.free(unsafe.Pointer(copied))
	use(copied)
}

// Fail lets skip calls of a function through, and fails the next few with an error such as "CUDA_ERROR_UNKNOWN".
func Fail(function string, skip, times int, errorName string) {
	withString(function, func(f *C.char) {
		withString(errorName, func(e *C.char) { C.standin_fail(f, C.long(skip), C.long(times), e) })
	})
}

// SetMemory sets the size of each device's memory.
func SetMemory(bytes int) { C.standin_set_memory(C.size_t(bytes)) }

// DropBarrier makes kernels pass over the barriers with a purpose such as "exchange".
func DropBarrier(purpose string) { withString(purpose, func(p *C.char) { C.standin_drop_barrier(p) }) }

// Reset undoes Fail, SetMemory and DropBarrier.
func Reset() { C.standin_reset() }

// Calls returns the number of calls of a function so far.
func Calls(function string, device int) (count int) {
	withString(function, func(f *C.char) { count = int(C.standin_calls(f, C.int(device))) })
	return count
}

// Allocations returns the number of allocations that have not been freed.
func Allocations() int { return int(C.standin_live_allocations()) }

// TakeFault describes the latest fault that the driver caught, and forgets it.
func TakeFault() string { return C.GoString(C.standin_take_fault()) }
