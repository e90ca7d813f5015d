//go:build cuda

package cuda

import (
	"cmp"
	"fmt"
	"math/bits"

	"gorgonia.org/cu"

	"github.com/nonclassical/kinetic/cuda/internal/driver"
)

// pool keeps allocations for reuse, since the driver is slow to make one, and waits for the device to free one.
type pool struct {
	gpu                   *gpu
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

func (p *pool) grow(bytes int) (a allocation, err error) {
	// Much is spare once a sweep has moved on to meshes of another size.
	if p.spareBytes > max(p.usedBytes, 256<<20) {
		if err := p.freeSpare(); err != nil {
			return allocation{}, err
		}
	}
	err = p.gpu.do(func() (err error) {
		if err = p.checkRoom(bytes); err == nil {
			a, err = allocate(bytes)
		}
		return err
	})
	return a, err
}

func (p *pool) giveBack(a allocation) {
	if p.spare == nil {
		p.spare = map[int][]allocation{}
	}
	p.spare[a.bytes] = append(p.spare[a.bytes], a)
	p.usedBytes, p.spareBytes = p.usedBytes-a.bytes, p.spareBytes+a.bytes
}

func (p *pool) freeSpare() error {
	return p.gpu.do(func() (err error) {
		for _, spare := range p.spare {
			for _, a := range spare {
				err = cmp.Or(err, a.free())
			}
		}
		p.spare, p.spareBytes = nil, 0
		return err
	})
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
		return shortage{fmt.Errorf("out of memory: it needs %.4g MB, and there is room for %.4g MB", float64(bytes)/1e6, float64(room)/1e6)}
	}
	return nil
}
