//go:build !linux

package memory

// resourceLimits returns none: Windows has no ulimit, and macOS does not enforce it for mapped memory.
func resourceLimits() []Limit { return nil }
