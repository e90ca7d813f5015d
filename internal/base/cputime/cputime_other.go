//go:build !unix

package cputime

import "time"

var start = time.Now()

// Used returns the time by the clock, since Windows counts processor time only in ticks of 16 ms.
func Used() time.Duration { return time.Since(start) }
