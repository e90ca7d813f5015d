package outside

import (
	"math"
	"testing"

	"github.com/nonclassical/kinetic/cpu"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/kernels/conformance"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

func TestConformance(t *testing.T) {
	conformance.Run(t, func(int) kernels.Backend { return backend{} })
}

// A sine wave decays as exp(-t) under the heat equation, on this backend and on one of Kinetic's.
func TestOwnProblem(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	heat, err := model.New(model.Definition{Equations: []string{"u_t = u_xx"}})
	check(err)
	const nodes = 32
	p := kernels.Problem{
		Model: heat, Scheme: scheme.Scheme{Order: 8, RK: 4}, Boundary: scheme.Periodic,
		H: 2 * math.Pi / nodes, State: [][]float64{make([]float64, nodes)},
	}
	for i := range nodes {
		p.State[0][i] = math.Sin(p.X(i, scheme.Nodes))
	}
	tuned, err := cpu.New(cpu.Available()[0], 1)
	check(err)
	for _, b := range []kernels.Backend{backend{}, tuned} {
		loaded, err := b.Load([]kernels.Problem{p})
		check(err)
		check(loaded.Advance([]kernels.Stride{{Dt: 0.01, Steps: 100}}))
		got := [][]float64{make([]float64, nodes)}
		check(loaded.Read(0, got))
		check(loaded.Close())
		for i, u := range got[0] {
			if want := p.State[0][i] / math.E; !(math.Abs(u-want) < 1e-8) {
				t.Fatalf("%s: node %d is %v, want %v", b.Name(), i, u, want)
			}
		}
	}
}
