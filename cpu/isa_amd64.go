//go:build !purego

package cpu

import (
	"sync"

	"github.com/klauspost/cpuid/v2"
)

var instructionSets = []instructionSet{
	{
		"avx512", cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ), sync.OnceValue(kernelsAVX512),
		fmaRounds(fmaLoopAVX512, 8), fmaRounds(addLoopAVX512, 8), fmaRounds(mixedLoopAVX512, 2*8),
	},
	{
		"avx2", cpuid.CPU.Supports(cpuid.AVX2, cpuid.FMA3), sync.OnceValue(kernelsAVX2),
		fmaRounds(fmaLoopAVX2, 4), fmaRounds(addLoopAVX2, 4), fmaRounds(mixedLoopAVX2, 2*4),
	},
	portableSet,
}

// These are bits of MXCSR.
const (
	allMasked, flushToZero, denormalsAreZero = 0x1f80, 1 << 15, 1 << 6

	flushingControl = allMasked | flushToZero | denormalsAreZero
)
