//go:build cuda

package cuda

/*
#cgo LDFLAGS: -lcuda
// Declared here, since compat/cuda.h hides the real cuInit.
int cuInit(unsigned flags);
int cuGetErrorName(int error, const char** name);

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

// driverError is a result of the driver other than success.
type driverError struct {
	operation string
	code      int
}

func (e *driverError) Error() string {
	name := C.errorName(C.int(e.code))
	if name == nil {
		return fmt.Sprintf("%s: CUDA error %d", e.operation, e.code)
	}
	return e.operation + ": " + C.GoString(name)
}

// failure names the operation that gave a result of package cu. It returns nil for nil.
func failure(operation string, result error) error {
	if result == nil {
		return nil
	}
	// cu's type for results is an integer that it does not export.
	if code := reflect.ValueOf(result); code.CanInt() {
		return &driverError{operation, int(code.Int())}
	}
	return fmt.Errorf("%s: %w", operation, result)
}

var errNoRoom = errors.New("out of memory")

func outOfMemory(err error) bool {
	driver, ok := errors.AsType[*driverError](err)
	return ok && driver.code == int(cu.OutOfMemory) || errors.Is(err, errNoRoom)
}

var initDriver = sync.OnceValue(func() error {
	if code := C.cuInit(0); code != 0 {
		return &driverError{"cuInit", int(code)}
	}
	return nil
})
