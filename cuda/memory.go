//go:build cuda

package cuda

import (
	"cmp"
	"fmt"
	"math/bits"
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
	if err != nil {
		return allocation{}, driver.Failure(fmt.Sprintf("cuMemAlloc of %d bytes", bytes), err)
	}
	return allocation{kernel.Address(address), bytes}, nil
}

func (a *allocation) free() error {
	held := *a
	if *a = (allocation{}); held.bytes == 0 {
		return nil
	}
	return driver.Failure("cuMemFree", cu.MemFree(cu.DevicePtr(held.start)))
}

// pool keeps allocations for reuse, since the driver is slow to make one, and waits for the device to free one.
type pool struct {
	spare                 map[int][]allocation // by size
	usedBytes, spareBytes int
	totalBytes            int // of the device, when it was last asked
}

// pooledSize rounds a small size up by at most an eighth, so that problems of about one size can share allocations.
func pooledSize(bytes int) int {
	const largest = 16 << 20
	if bytes > largest {
		return bytes
	}
	unit := 1 << max(bits.Len(uint(bytes))-4, 3)
	return (bytes + unit - 1) / unit * unit
}

func (p *pool) take(bytes int) (a allocation, err error) {
	bytes = pooledSize(bytes)
	if spare := p.spare[bytes]; len(spare) > 0 {
		a, p.spare[bytes], p.spareBytes = spare[len(spare)-1], spare[:len(spare)-1], p.spareBytes-bytes
	} else {
		a, err = p.grow(bytes)
	}
	p.usedBytes += a.bytes
	return a, err
}

func (p *pool) grow(bytes int) (allocation, error) {
	// Much is spare once a sweep has moved on to meshes of another size.
	if p.spareBytes > max(p.usedBytes, 256<<20) {
		if err := p.freeSpare(); err != nil {
			return allocation{}, err
		}
	}
	if err := p.checkRoom(bytes); err != nil {
		return allocation{}, err
	}
	return allocate(bytes)
}

func (p *pool) giveBack(a allocation) {
	if p.spare == nil {
		p.spare = map[int][]allocation{}
	}
	p.spare[a.bytes] = append(p.spare[a.bytes], a)
	p.usedBytes, p.spareBytes = p.usedBytes-a.bytes, p.spareBytes+a.bytes
}

func (p *pool) freeSpare() (err error) {
	for _, spare := range p.spare {
		for _, a := range spare {
			err = cmp.Or(err, a.free())
		}
	}
	p.spare, p.spareBytes = nil, 0
	return err
}

// checkRoom keeps a share of the device free for the mail, and for the kernels' local memory,
// which the driver takes only at a launch.
func (p *pool) checkRoom(bytes int) error {
	free, total, err := cu.MemInfo()
	if err != nil {
		return driver.Failure("cuMemGetInfo", err)
	}
	p.totalBytes = int(total)
	if room := max(free-total/16, 0); int64(bytes) > room {
		return fmt.Errorf("%w: it needs %.4g MB, and there is room for %.4g MB",
			errNoRoom, float64(bytes)/1e6, float64(room)/1e6)
	}
	return nil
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
