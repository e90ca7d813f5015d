//go:build unix

// Package cputime reads the processor time that the process has used.
package cputime

import (
	"syscall"
	"time"
)

// Used returns the time of all threads so far, or 0 if the system does not say.
func Used() time.Duration {
	var usage syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &usage) != nil {
		return 0
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
