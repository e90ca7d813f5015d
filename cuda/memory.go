//go:build cuda

package cuda

import (
	"cmp"
	"fmt"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/nonclassical/kinetic/cuda/internal/driver"
	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/cuda/internal/ptx"
)

// allocations is device memory that is freed together.
type allocations []cu.DevicePtr

func (a *allocations) allocate(bytes int) (cu.DevicePtr, error) {
	address, err := cu.MemAlloc(int64(bytes))
	if err != nil {
		return 0, driver.Failure(fmt.Sprintf("cuMemAlloc of %d bytes", bytes), err)
	}
	*a = append(*a, address)
	return address, nil
}

func (a *allocations) free() (err error) {
	for _, address := range *a {
		err = cmp.Or(err, driver.Failure("cuMemFree", cu.MemFree(address)))
	}
	*a = nil
	return err
}

// checkRoom keeps a share of the device free for the kernels' local memory, which the driver takes only at a launch.
func checkRoom(bytes int) error {
	free, total, err := cu.MemInfo()
	if err != nil {
		return driver.Failure("cuMemGetInfo", err)
	}
	if room := max(free-total/16, 0); int64(bytes) > room {
		return fmt.Errorf("%w: it needs %.4g MB, and there is room for %.4g MB",
			errNoRoom, float64(bytes)/1e6, float64(room)/1e6)
	}
	return nil
}

// record is what is copied to or from a device.
type record interface {
	uint64 | float64 | kernel.Tile | kernel.Stride
}

func sizeOf[T record](count int) int {
	var one T
	return count * int(unsafe.Sizeof(one))
}

func upload[T record](to cu.DevicePtr, values []T) error {
	bytes := int64(sizeOf[T](len(values)))
	return driver.Failure("cuMemcpyHtoD", cu.MemcpyHtoD(to, unsafe.Pointer(&values[0]), bytes))
}

func download[T record](values []T, from cu.DevicePtr) error {
	bytes := int64(sizeOf[T](len(values)))
	return driver.Failure("cuMemcpyDtoH", cu.MemcpyDtoH(unsafe.Pointer(&values[0]), from, bytes))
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
type arena struct{ next kernel.Address }

// take leaves a gap after each stretch, which nothing writes, so that the stand-in sees a read beyond the end.
func (a *arena) take(words int) kernel.Address {
	const alignment = 256
	address := a.next
	a.next += kernel.Address((ptx.Word*words/alignment + 1) * alignment)
	return address
}
