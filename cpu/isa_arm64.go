//go:build !purego

package cpu

import (
	"runtime"
	"sync"

	"github.com/klauspost/cpuid/v2"
)

// Only on Linux can cpuid be relied on to ask the system. macOS and Windows do not run on a processor without NEON.
var hasNEON = cpuid.CPU.Supports(cpuid.ASIMD) || runtime.GOOS != "linux"

var instructionSets = []instructionSet{
	{"neon", hasNEON, sync.OnceValue(kernelsNEON), fmaRounds(fmaLoopNEON, 2), nil, nil},
	portableSet,
}

// flushingControl is the control word that rounds to nearest, traps nothing, and has FZ set.
const flushingControl = 1 << 24
