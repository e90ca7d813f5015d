//go:build !purego

package cpu

import (
	"runtime"
	"sync"

	"github.com/klauspost/cpuid/v2"
)

var instructionSets = []instructionSet{
	{"avx512", cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ), sync.OnceValue(kernelsAVX512), fmaRounds(fmaLoopAVX512, 8)},
	{"avx2", cpuid.CPU.Supports(cpuid.AVX2, cpuid.FMA3), sync.OnceValue(kernelsAVX2), fmaRounds(fmaLoopAVX2, 4)},
	portableSet,
}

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
	const allMasked, flushToZero, denormalsAreZero = 0x1f80, 1 << 15, 1 << 6
	runtime.LockOSThread()
	return swapMXCSR(allMasked | flushToZero | denormalsAreZero)
}

func restoreSubnormals(saved uint32) {
	swapMXCSR(saved)
	runtime.UnlockOSThread()
}
