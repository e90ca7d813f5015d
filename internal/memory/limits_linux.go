package memory

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

const (
	// headroom, in bytes, is kept for threads, plots and the heap's last arena, which has 64 MiB.
	headroom = 96 << 20
	// usableShare allows for the gaps that freed arrays leave: the runtime never returns address space.
	usableShare = 0.8
)

// resourceLimits returns what ulimit -v and ulimit -d leave. They count what is mapped, used or not,
// and the Go runtime has reserved over a gigabyte of addresses before the program starts.
func resourceLimits() (limits []Limit) {
	var allPages, dataPages, other float64
	if text, err := os.ReadFile("/proc/self/statm"); err == nil {
		_, _ = fmt.Sscan(string(text), &allPages, &other, &other, &other, &other, &dataPages) // Else they stay 0.
	}
	for _, resource := range []struct {
		id    int
		name  string
		pages float64
	}{{unix.RLIMIT_AS, "ulimit -v", allPages}, {unix.RLIMIT_DATA, "ulimit -d", dataPages}} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource.id, &limit) == nil && limit.Cur != unix.RLIM_INFINITY {
			left := float64(limit.Cur) - resource.pages*float64(os.Getpagesize())
			// Small runs fit in what is mapped already, so they are not refused for want of headroom.
			limits = append(limits, Limit{usableShare * max(left-headroom, left/4, 1<<20), resource.name})
		}
	}
	return limits
}
