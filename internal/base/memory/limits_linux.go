package memory

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"

	"golang.org/x/sys/unix"
)

const (
	// headroom, in bytes, is kept for threads, plots and the heap's last arena, which has 64 MiB.
	headroom = 96 << 20
	// With cgo, the C library maps a stack and an arena of these sizes, in bytes, for each thread.
	threadStack, threadArena = 8 << 20, 64 << 20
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
		id               int
		name             string
		pages, perThread float64
	}{
		{unix.RLIMIT_AS, "ulimit -v", allPages, threadStack + threadArena},
		{unix.RLIMIT_DATA, "ulimit -d", dataPages, threadStack},
	} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource.id, &limit) == nil && limit.Cur != unix.RLIM_INFINITY {
			left := float64(limit.Cur) - resource.pages*float64(os.Getpagesize())
			kept := float64(headroom)
			if usesCgo() {
				kept += resource.perThread * float64(runtime.GOMAXPROCS(0))
			}
			// Small runs fit in what is mapped already, so they are not refused for want of headroom.
			limits = append(limits, Limit{usableShare * max(left-kept, left/8, 1<<20), resource.name})
		}
	}
	return limits
}

func usesCgo() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "CGO_ENABLED", Value: "1"})
}
