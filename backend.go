package kinetic

import (
	"cmp"
	"slices"

	"github.com/nonclassical/kinetic/cpu"
	"github.com/nonclassical/kinetic/kernels"
)

// BackendInfo describes a value of Options.Backend on this machine and in this build.
type BackendInfo struct {
	Name      string
	Available bool
	// Detail says what the backend runs on, or why it cannot run.
	Detail string
}

// tunedBackends are those of package cpu, fastest first.
var tunedBackends = []struct{ name, detail string }{
	{"avx512", "AVX-512 assembly kernels"},
	{"avx2", "AVX2 and FMA assembly kernels"},
	{"neon", "arm64 NEON assembly kernels"},
	{"portable", "pure Go, for any processor"},
}

// instructionRate is about how many float64 instructions, each on one node, a core takes in a second.
// It follows from kbench's rates for the cubic model, at 74 instructions a node-step.
func instructionRate(backend string) float64 {
	return cmp.Or(map[string]float64{"avx512": 55e9, "avx2": 30e9, "portable": 4e9}[backend], 15e9)
}

// Backends lists the GPU backend, and then the processor's, fastest first.
// On the processor, "auto" takes the first that is available.
func Backends() []BackendInfo {
	list := []BackendInfo{gpuInfo()}
	for _, b := range tunedBackends {
		info := BackendInfo{Name: b.name, Available: slices.Contains(cpu.Available(), b.name), Detail: b.detail}
		if !info.Available {
			info.Detail = "this processor or build cannot run the " + b.detail
		}
		list = append(list, info)
	}
	return append(list, BackendInfo{Name: "scalar", Available: true, Detail: "the slow reference that the others are checked against"})
}

func openHostBackend(name string, threads int) (kernels.Backend, error) {
	switch name {
	case "scalar":
		return kernels.Reference(), nil
	case "auto":
		name = cpu.Available()[0]
	case "portable", "avx2", "avx512", "neon":
	default:
		return nil, badInput("backend", "must be auto, scalar, portable, avx2, avx512, neon or cuda, not %q", name)
	}
	backend, err := cpu.New(name, threads)
	if err != nil {
		return nil, badInput("backend", "%v", err)
	}
	return backend, nil
}
