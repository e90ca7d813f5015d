//go:build cuda

package cuda

import (
	"cmp"
	"fmt"
	"unsafe"

	"gorgonia.org/cu"
)

// word is the size in bytes of every number that the kernels read.
const word = 8

// allocations is device memory that is freed together.
type allocations []cu.DevicePtr

func (a *allocations) allocate(bytes int) (cu.DevicePtr, error) {
	address, err := cu.MemAlloc(int64(bytes))
	if err != nil {
		return 0, failure(fmt.Sprintf("cuMemAlloc of %d bytes", bytes), err)
	}
	*a = append(*a, address)
	return address, nil
}

func (a *allocations) free() (err error) {
	for _, address := range *a {
		err = cmp.Or(err, failure("cuMemFree", cu.MemFree(address)))
	}
	*a = nil
	return err
}

// checkRoom keeps a share of the device free for the kernels' local memory, which the driver takes only at a launch.
func checkRoom(bytes int) error {
	free, total, err := cu.MemInfo()
	if err != nil {
		return failure("cuMemGetInfo", err)
	}
	if room := max(free-total/16, 0); int64(bytes) > room {
		return fmt.Errorf("%w: it needs %.4g MB, and there is room for %.4g MB", errNoRoom, float64(bytes)/1e6, float64(room)/1e6)
	}
	return nil
}

// record is what is copied to or from a device.
type record interface {
	byte | float64 | instruction | piece | tableau | implicit | extremes | problem | tile | stride
}

func sizeOf[T record](count int) int {
	var one T
	return count * int(unsafe.Sizeof(one))
}

func upload[T record](to cu.DevicePtr, values []T) error {
	return failure("cuMemcpyHtoD", cu.MemcpyHtoD(to, unsafe.Pointer(&values[0]), int64(sizeOf[T](len(values)))))
}

func download[T record](values []T, from cu.DevicePtr) error {
	return failure("cuMemcpyDtoH", cu.MemcpyDtoH(unsafe.Pointer(&values[0]), from, int64(sizeOf[T](len(values)))))
}

// store copies values to a new allocation.
func store[T record](a *allocations, values []T) (cu.DevicePtr, error) {
	address, err := a.allocate(sizeOf[T](len(values)))
	if err != nil {
		return 0, err
	}
	return address, upload(address, values)
}

// arena hands out consecutive stretches of one allocation, since a call to the driver for each would be slow.
type arena struct{ next cu.DevicePtr }

// take leaves a gap after each stretch, which nothing writes, so that the stand-in sees a read beyond the end.
func (a *arena) take(bytes int) cu.DevicePtr {
	const alignment = 256
	address := a.next
	a.next += cu.DevicePtr((bytes/alignment + 1) * alignment)
	return address
}
