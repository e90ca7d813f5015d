package cpu

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

func testModels() []*model.Model {
	return []*model.Model{
		model.ViscousDispersive.Model(model.CubicFlux, 0.4, 0.3),
		model.Lubrication.Model(model.FilmFlux, 0.4, 0.3),
		model.CamassaHolm.Model(model.CubicFlux, 0.4, 0.3),
		model.ViscousCapillary.Model(model.ZetaPressure(8, 1.4), 0.4, 0.3),
		typed("u_t + (u^2*(2 + sin(x/9)))_x/9 = (exp(-u)*u_x)_x + cos(x/7 - 3*t) - u*cos(t)", "v_t = u_x - (v*v_xxx)_x/9"),
		typed("u_t + u*u_x + 0.2*u_xt = u_xx + u_xxt"),
	}
}

func typed(equations ...string) *model.Model {
	m, err := model.New(model.Definition{Name: equations[0], Equations: equations})
	if err != nil {
		panic(err)
	}
	return m
}

// allTestModels adds one whose solve keeps any mesh in one tile.
func allTestModels() []*model.Model {
	return append(testModels(), typed("u_t + u*u_x = (u^2*(u_x + u_xt))_x"))
}

func wavy(m *model.Model, s scheme.Scheme, boundary scheme.Boundary, nodes int) kernels.Problem {
	p := kernels.Problem{Model: m, Scheme: s, Boundary: boundary, H: 1}
	for range m.Fields() {
		values := make([]float64, nodes)
		for i := range values {
			values[i] = 0.8 + 0.2*math.Sin(float64(i*i))
		}
		p.State = append(p.State, values)
	}
	p.PinEnds()
	return p
}

func load(t *testing.T, b *backend, problems ...kernels.Problem) *batch {
	t.Helper()
	loaded, err := b.Load(problems)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := loaded.Close(); err != nil {
			t.Error(err)
		}
	})
	return loaded.(*batch)
}

func advance(t *testing.T, b *batch, stride kernels.Stride) []float64 {
	t.Helper()
	if err := b.Advance([]kernels.Stride{stride}); err != nil {
		t.Fatal(err)
	}
	return slices.Concat(b.meshes[0].current()...)
}

// Small tiles put many seams, and many rounds, into a mesh that is cheap to run whole.
func TestTilesMatchOneWindow(t *testing.T) {
	eachBackend(t, func(t *testing.T, open func(int) *backend) {
		rks, stride := scheme.RKOrders, kernels.Stride{Dt: 0.02, Steps: 11}
		if testing.Short() {
			rks, stride.Steps = rks[:1], 3
		}
		for _, m := range testModels() {
			for i, boundary := range scheme.Boundaries {
				s := scheme.Scheme{Order: 6, RK: rks[i%len(rks)]}
				form := formOf(wavy(m, s, boundary, 1))
				p := wavy(m, s, boundary, 9*len(s.Tableau().B)*(form.reach+form.tail)+901)
				whole, cut := open(1), open(2)
				whole.tileBytes, cut.tileBytes = 1<<30, 20_000
				tiled := load(t, cut, p)
				if tiled.meshes[0].tiles < 2 {
					t.Fatalf("%s: the mesh was not cut", m.Name())
				}
				allowed := 0.0
				if form.tail > 0 {
					allowed = 1e-14
				}
				want := advance(t, load(t, whole, p), stride)
				for node, got := range advance(t, tiled, stride) {
					if !(math.Abs(got-want[node]) <= allowed) {
						t.Fatalf("%s, %v, %v: value %d is %v, want %v", m.Name(), s, boundary, node, got, want[node])
					}
				}
			}
		}
	})
}

// A kernel that read past its arrays would meet NaN here, and one that wrote past them would remove it.
func TestKernelsStayInTheirArrays(t *testing.T) {
	eachBackend(t, func(t *testing.T, open func(int) *backend) {
		for _, m := range allTestModels() {
			for _, s := range []scheme.Scheme{{Order: 6, RK: 4}, {Order: 10, RK: 6, Wide: true}} {
				for _, nodes := range []int{1, 7, 113, 122, 131, 140} {
					p, stride := wavy(m, s, scheme.Fixed, nodes), kernels.Stride{Dt: 0.02, Steps: 2}
					want := advance(t, load(t, open(1), p), stride)

					b := load(t, open(1), p)
					const margin = 512
					nans := slices.Repeat([]float64{math.NaN()}, margin)
					room := slices.Concat(nans, b.meshes[0].arenas[0], nans)
					b.meshes[0].arenas[0] = room[margin : len(room)-margin]
					if got := advance(t, b, stride); !slices.Equal(got, want) {
						t.Fatalf("%s, %v, %d nodes: the result depends on memory outside the arena", m.Name(), s, nodes)
					}
					if slices.ContainsFunc(slices.Concat(room[:margin], room[len(room)-margin:]), func(v float64) bool { return !math.IsNaN(v) }) {
						t.Fatalf("%s, %v, %d nodes: a kernel wrote outside the arena", m.Name(), s, nodes)
					}
				}
			}
		}
	})
}

func TestSteppingDoesNotAllocate(t *testing.T) {
	eachBackend(t, func(t *testing.T, open func(int) *backend) {
		b := open(2)
		b.tileBytes = 20_000
		var problems []kernels.Problem
		for _, m := range allTestModels() {
			problems = append(problems, wavy(m, scheme.Scheme{Order: 6, RK: 4}, scheme.Fixed, 2500), wavy(m, scheme.Scheme{Order: 6, RK: 6}, scheme.Periodic, 50))
		}
		loaded, bounds := load(t, b, problems...), make([]model.Bounds, len(problems))
		strides := slices.Repeat([]kernels.Stride{{Dt: 0.02, Steps: 1}}, len(problems))
		allocations := testing.AllocsPerRun(5, func() {
			if loaded.Advance(strides) != nil || loaded.Bounds(bounds) != nil {
				t.Error("the batch failed")
			}
		})
		if allocations > 0 {
			t.Errorf("%v allocations in a stride", allocations)
		}
	})
}

func TestMemoryPerNode(t *testing.T) {
	const nodes, constant = 1 << 19, 8 << 20
	b, err := New(Available()[0], 2)
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range allTestModels() {
		p := wavy(m, scheme.Scheme{Order: 10, RK: 8}, scheme.Periodic, 1)
		for f := range p.State {
			p.State[f] = make([]float64, nodes)
		}
		perNode := BytesPerNode(m, p.Scheme, p.H, nodes)
		// A solve in tiles may count for either, by the size of its factors.
		if tail, plain := formOf(p).tail, perNode == float64(16*len(p.State)); tail == 0 && !plain || tail >= endless && plain {
			t.Errorf("%s is said to take %v bytes a node", m.Name(), perNode)
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		load(t, b.(*backend), p)
		runtime.ReadMemStats(&after)
		if used, allowed := after.TotalAlloc-before.TotalAlloc, uint64(perNode*nodes+constant); used > allowed {
			t.Errorf("%s takes %d bytes, more than %d", m.Name(), used, allowed)
		}
	}
}

// The vector functions are ours, so they are held to package math over their whole range.
func TestElementaryFunctions(t *testing.T) {
	inputs := []float64{0, 1, -1, math.Inf(1), math.Inf(-1), math.NaN(), 709, -700, -800, 800, 1e300, 1e-300, math.Pi, math.Pi / 2}
	for x := 1e-12; x < 700; x *= 1.037 {
		inputs = append(inputs, x, -x, 1+x)
	}
	eachBackend(t, func(t *testing.T, open func(int) *backend) {
		for _, name := range []string{"exp", "log", "tanh", "cosh", "sqrt", "abs", "sin", "cos"} {
			law := formula.Must(name+"(u)", "u", nil)
			set := open(1).set.kernels()
			p := &plan{layout: newLayout(len(inputs), set.lanes), set: set, problem: kernels.Problem{Model: model.ViscousDispersive.Model(law, 0, 0)}}
			p.clock = p.reserve(2)
			in := p.newArray()
			out := p.lawEvaluator()(in)
			arena, got := p.newArena(), make([]float64, len(inputs))
			p.scatter(arena[in:], 0, inputs)
			p.advance(arena, kernels.Stride{Steps: 1})
			p.gather(got, arena[out:], 0)
			for i, x := range inputs {
				want, periodic := law.At(x), name == "sin" || name == "cos"
				allowed := 1e-15 * math.Abs(want)
				if periodic {
					allowed += 1e-17 * min(math.Abs(x), 1)
				}
				// No mesh resolves a sine at such an argument.
				if periodic && x == 1e300 {
					continue
				}
				if got[i] != want && !(math.IsNaN(got[i]) && math.IsNaN(want)) && !(math.Abs(got[i]-want) <= allowed && !math.IsInf(want, 0)) {
					t.Errorf("%s(%v) = %v, want %v", name, x, got[i], want)
				}
			}
		}
	})
}

func TestSubnormalsSurviveOutsideAStride(t *testing.T) {
	eachBackend(t, func(t *testing.T, open func(int) *backend) {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		state := advance(t, load(t, open(1), wavy(testModels()[0], scheme.Scheme{Order: 6, RK: 4}, scheme.Fixed, 50)), kernels.Stride{Dt: 0.02, Steps: 1})
		if tiny := state[0] * 1e-310; math.Float64bits(tiny) == 0 {
			t.Error("the thread still flushes subnormal numbers to zero")
		}
	})
}

// Every assembly build flushes, whichever of its backends runs.
func TestSubnormalsAreFlushedInAStride(t *testing.T) {
	if len(instructionSets) == 1 {
		t.Skip("this build has no assembly")
	}
	eachBackend(t, func(t *testing.T, open func(int) *backend) {
		p := wavy(testModels()[0], scheme.Scheme{Order: 6, RK: 4}, scheme.Periodic, 50)
		for i := range p.State[0] {
			p.State[0][i] *= 1e-310
		}
		for i, v := range advance(t, load(t, open(1), p), kernels.Stride{Dt: 0.02, Steps: 1}) {
			if v != 0 {
				t.Fatalf("node %d holds %v", i, v)
			}
		}
	})
}

// NEON is part of every arm64 system that Go runs on, so missing it would be a fault of the detection.
func TestNEONComesFirstOnARM(t *testing.T) {
	if runtime.GOARCH != "arm64" || len(instructionSets) == 1 {
		t.Skip("this build has no NEON")
	}
	b, err := New(Available()[0], 1)
	if err != nil || b.Name() != "neon" || MultiplyAdds(b) == 0 {
		t.Errorf("the first of %v is not a working NEON backend: %v", Available(), err)
	}
}
