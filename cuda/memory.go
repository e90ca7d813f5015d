//go:build cuda

package cuda

import (
	"errors"
	"fmt"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/nonclassical/kinetic/cuda/internal/driver"
	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/cuda/internal/ptx"
)

// allocation is some of a device's memory. The zero value is none.
type allocation struct {
	start kernel.Address
	bytes int
}

func allocate(bytes int) (allocation, error) {
	address, err := cu.MemAlloc(int64(bytes))
	if err == nil {
		return allocation{kernel.Address(address), bytes}, nil
	}
	failure := driver.Failure(fmt.Sprintf("cuMemAlloc of %d bytes", bytes), err)
	if result, ok := errors.AsType[*driver.Error](failure); ok && result.Code == int(cu.OutOfMemory) {
		failure = shortage{failure}
	}
	return allocation{}, failure
}

func (a *allocation) free() error {
	held := *a
	if *a = (allocation{}); held.bytes == 0 {
		return nil
	}
	return driver.Failure("cuMemFree", cu.MemFree(cu.DevicePtr(held.start)))
}

// record is what is copied to or from a device.
type record interface {
	uint64 | float64 | kernel.Tile | kernel.Stride | kernel.Copy
}

// wordsOf returns the same memory as words.
func wordsOf[T record](values []T) []uint64 {
	var one T
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(one))/ptx.Word)
}

func after(start kernel.Address, words int) kernel.Address {
	return start + kernel.Address(ptx.Word*words)
}

func upload(to kernel.Address, words []uint64) error {
	err := cu.MemcpyHtoD(cu.DevicePtr(to), unsafe.Pointer(&words[0]), int64(ptx.Word*len(words)))
	return driver.Failure("cuMemcpyHtoD", err)
}

func download(words []uint64, from kernel.Address) error {
	err := cu.MemcpyDtoH(unsafe.Pointer(&words[0]), cu.DevicePtr(from), int64(ptx.Word*len(words)))
	return driver.Failure("cuMemcpyDtoH", err)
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
