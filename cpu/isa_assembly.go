//go:build (amd64 || arm64) && !purego

package cpu

import "runtime"

const whyMissing = "this processor or its operating system does not have the instructions"

func fmaRounds(loop func(rounds int), lanes int) func(int) int {
	return func(rounds int) int {
		loop(rounds)
		return rounds * fmaChains * lanes
	}
}

// flushSubnormals makes this thread read and write subnormal numbers as zero until
// restoreSubnormals. Tails that decay to zero would otherwise slow the kernels many times over.
func flushSubnormals() uint32 {
	runtime.LockOSThread()
	return swapControl(flushingControl)
}

func restoreSubnormals(saved uint32) {
	swapControl(saved)
	runtime.UnlockOSThread()
}
