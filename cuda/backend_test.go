//go:build cuda

package cuda

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/kernels/conformance"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// The tests in this file run on a GPU as well as on the stand-in.

var (
	usual  = scheme.Scheme{Order: 6, RK: 4}
	cubic  = model.ViscousDispersive.Model(model.CubicFlux, 0.4, 0.3)
	models = []*model.Model{
		cubic,
		model.Lubrication.Model(model.FilmFlux, 0.4, 0.3),
		model.CamassaHolm.Model(model.CubicFlux, 0.4, 0.3),
		model.ViscousCapillary.Model(model.RTPressure(1.005), 0.4, 0.3),
	}
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func visible(t *testing.T) []Device {
	t.Helper()
	devices, err := Devices()
	check(t, err)
	return devices
}

func open(t *testing.T, devices []Device) kernels.Backend {
	t.Helper()
	backend, err := New(devices)
	check(t, err)
	t.Cleanup(func() { check(t, backend.Close()) })
	return backend
}

// rough returns a problem with random data, on which a wrong weight, halo or ghost value shows.
func rough(m *model.Model, s scheme.Scheme, boundary scheme.Boundary, nodes int) kernels.Problem {
	random := rand.New(rand.NewPCG(uint64(nodes), uint64(s.Order)))
	value := func() float64 { return 0.6 + 0.4*random.Float64() }
	p := kernels.Problem{Model: m, Scheme: s, Boundary: boundary, H: 0.7}
	for f := range m.Fields() {
		p.State = append(p.State, make([]float64, nodes))
		for i := range nodes {
			p.State[f][i] = value()
		}
		p.SetGhosts(f, value(), value())
	}
	return p
}

func stable(problems []kernels.Problem, steps int) []kernels.Stride {
	strides := make([]kernels.Stride, len(problems))
	for i, p := range problems {
		strides[i] = kernels.Stride{Dt: p.Step(model.Measure(p.Model, p.H, p.State)) / 2, Steps: steps}
	}
	return strides
}

// run loads the problems, takes each list of strides, and returns each one's fields end to end.
func run(backend kernels.Backend, problems []kernels.Problem, calls ...[]kernels.Stride) (states [][]float64, err error) {
	batch, err := backend.Load(problems)
	if err != nil {
		return nil, err
	}
	defer func() {
		if closeErr := batch.Close(); err == nil {
			err = closeErr
		}
	}()
	for _, strides := range calls {
		if err := batch.Advance(strides); err != nil {
			return nil, err
		}
	}
	bounds := make([]model.Bounds, len(problems))
	if err := batch.Bounds(bounds); err != nil {
		return nil, err
	}
	for i, p := range problems {
		state := make([]float64, len(p.State)*p.Nodes())
		fields := slices.Collect(slices.Chunk(state, p.Nodes()))
		if err := batch.Read(i, fields); err != nil {
			return nil, err
		}
		if want := model.Measure(p.Model, p.H, fields); bounds[i] != want && (want.Finite || bounds[i].Finite) {
			return nil, fmt.Errorf("%s: the bounds are %+v, want %+v", label(p), bounds[i], want)
		}
		states = append(states, state)
	}
	return states, nil
}

func label(p kernels.Problem) string {
	return fmt.Sprintf("%s with beta %g, %v, %v, %d nodes", p.Model.Name(), p.Model.Parts().Beta, p.Scheme, p.Boundary, p.Nodes())
}

func agree(t *testing.T, problems []kernels.Problem, strides []kernels.Stride, tolerance float64) {
	t.Helper()
	got, err := run(open(t, visible(t)), problems, strides)
	check(t, err)
	want, err := run(kernels.Reference(), problems, strides)
	check(t, err)
	for i, p := range problems {
		for node := range got[i] {
			if !(math.Abs(got[i][node]-want[i][node]) <= tolerance) {
				t.Errorf("%s: value %d is %v, want %v", label(p), node, got[i][node], want[i][node])
				break
			}
		}
	}
}

func TestConformance(t *testing.T) {
	devices := visible(t)
	// Devices take the place of threads.
	conformance.Run(t, func(threads int) kernels.Backend {
		backend, err := New(devices[:min(threads, len(devices))])
		check(t, err)
		return backend
	})
}

func typed(t testing.TB, equations ...string) *model.Model {
	t.Helper()
	m, err := model.New(model.Definition{Name: strings.Join(equations, ", "), Equations: equations})
	if err != nil {
		t.Fatal(err)
	}
	return m.Over([2]float64{0, 100}, 100)
}

func planOf(t *testing.T, p kernels.Problem) *kernel.Plan {
	t.Helper()
	plan, err := kernel.Outline(&p)
	check(t, err)
	return plan
}

// Kernels run the largest mesh of one tile and the smallest of two, until a halo is used up and more.
func TestKernelsAtTheEdgeOfTiling(t *testing.T) {
	var (
		problems []kernels.Problem
		strides  []kernels.Stride
	)
	for _, m := range slices.Concat(models, []*model.Model{
		typed(t, "u_t + ((1 + sin(x)/2)*u)_x = ((2 + cos(x - t))*u*u_x)_x/5"),
		typed(t, "u_t = u*(1 - u) + cos(t)"),
		typed(t, "u_t + u*u_x = (u*(u_x + u_xt))_x"),
		typed(t, "a_t + (a*b)_x = a_xx + a_xxt", "b_t + c_x = 2*b_xxt + t", "c_t + b_x = (a*c_x)_x"),
	}) {
		for i, order := range scheme.Orders {
			for j, boundary := range scheme.Boundaries {
				s := scheme.Scheme{Order: order, RK: scheme.RKOrders[(i+j)%3], Wide: j == 1}
				if m.CheckScheme(s) != nil || m.Shape() == model.General && (i+2*j)%4 > 1 {
					continue
				}
				tiled := sort.Search(3000, func(n int) bool { return n > 20 && planOf(t, rough(m, s, boundary, n)).Tiles > 1 })
				for _, nodes := range []int{tiled - 1, tiled} {
					p := []kernels.Problem{rough(m, s, boundary, nodes)}
					steps := planOf(t, rough(m, s, boundary, tiled)).FusedSteps%16 + 1
					problems, strides = append(problems, p...), append(strides, stable(p, steps)...)
				}
			}
		}
	}
	agree(t, problems, strides, 2e-13)
}

func TestStrideOfSeveralResidentLaunches(t *testing.T) {
	for _, m := range []*model.Model{cubic.With(0.001, 0.3), typed(t, "u_t + u*u_x = u_xx + sin(t)/9")} {
		problems := []kernels.Problem{rough(m, usual, scheme.Periodic, 20)}
		agree(t, problems, stable(problems, 2*planOf(t, problems[0]).FusedSteps+1), 1e-12)
	}
}

func TestEveryNamedModel(t *testing.T) {
	var problems []kernels.Problem
	for i, named := range model.Catalogue() {
		params := map[string]float64{"eps": 0.4, "beta": 0.3}
		for name := range named.Params {
			params[name] = 1.5
		}
		m, err := model.New(model.Definition{
			Name: named.Name, Equations: named.Equations, Params: params, Positive: named.Positive,
			Functions: map[string]*formula.Formula{
				"f": formula.Must(cmp.Or(named.Flux, "u"), "u", params), "p": model.RTPressure(0.9),
			},
		})
		check(t, err)
		problems = append(problems, rough(m, usual, scheme.Boundaries[i%3], 300), rough(m, usual, scheme.Fixed, 5000))
	}
	agree(t, problems, stable(problems, 3), 2e-13)
}

// With a large β, a node's rate depends on nodes many tiles away.
func TestCamassaHolmCouplesAnyDistance(t *testing.T) {
	for _, beta := range []float64{1e-12, 0.15, 30, 1e4, 1e7} {
		var problems []kernels.Problem
		for i, order := range scheme.Orders {
			for j, boundary := range scheme.Boundaries {
				for _, nodes := range []int{1, 3, 500, []int{2200, 4700, 9300}[(i+j)%3]} {
					problems = append(problems, rough(models[2].With(0.4, beta), scheme.Scheme{Order: order, RK: 4}, boundary, nodes))
				}
			}
		}
		strides := stable(problems, 1)
		for i, p := range problems {
			if p.Boundary == scheme.Outflow {
				strides[i].Dt /= 1 + beta // rough data at the ends moves the mean at a rate of about β
			}
		}
		// Both solves lose as many digits as the condition number has.
		agree(t, problems, strides, 1e-14*(1+beta))
	}
}

func TestCamassaHolmWithMoreTilesThanThreads(t *testing.T) {
	problems := []kernels.Problem{rough(models[2].With(0.4, 1e6), scheme.Scheme{Order: 4, RK: 4}, scheme.Periodic, 851_001)}
	if pl := planOf(t, problems[0]); pl.Tiles <= 256 || pl.Tiles%2 == 0 {
		t.Fatalf("%d tiles do not make uneven pieces", pl.Tiles)
	}
	agree(t, problems, stable(problems, 1), 1e-9)
}

func TestElementaryFunctions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	sample := func(least, greatest float64, special ...float64) []float64 {
		for range 60 {
			size := math.Exp(math.Log(least) + random.Float64()*(math.Log(greatest)-math.Log(least)))
			special = append(special, size, -size)
		}
		return append(special, math.NaN(), math.Inf(1), math.Inf(-1))
	}
	backend := open(t, visible(t))
	for _, c := range []struct {
		law      string
		root     float64 // where the law is zero
		points   []float64
		absolute float64
	}{
		{"exp(tau)/8", -1e4, sample(1e-3, 700, 0, 709, 720, -740, -800), 2e-323},
		{"log(tau)", 1, sample(1e-300, 1e300, 0, 0.7071, 0.7072, 1-1e-9, 1+1e-9, 1.4142, 1.4143), 0},
		{"tanh(tau)", 0, sample(1e-9, 40, 0, 0.17, 0.18), 0},
		{"sin(tau)", 0, sample(1e-9, 1e13, 0, math.Pi), 3e-16},
		{"cos(tau) - 1", 0, sample(1e-3, 1e13, math.Pi/2), 3e-16},
		{"atan(tau)", 0, sample(1e-3, 1e3, 0, 1, 0.999, 1.001, 1e-300, 1e300), 0},
		{"erfc(tau)", 1e3, sample(1e-2, 26, 0, 1e-20, 6.28, 6.29, 27, 30), 2e-323},
		{"floor(tau)", 0, sample(1e-3, 1e17, 0, 1, -1, 0.5, 1.5, 2.5, -0.5), 0},
		{"tau > 0 ? sqrt(tau) : 0", 0, sample(1e-300, 1e3, 0), 0},
	} {
		// With one node, one step of 1 makes its velocity a multiple of the pressure on the right.
		m := model.ViscousCapillary.Model(formula.Must(c.law, "tau", nil), 0, 0)
		var problems []kernels.Problem
		for _, x := range c.points {
			problems = append(problems, kernels.Problem{
				Model: m, Scheme: usual, H: 1, State: [][]float64{{c.root}, {0}}, Left: [2]float64{c.root}, Right: [2]float64{x},
			})
		}
		strides := slices.Repeat([]kernels.Stride{{Dt: 1, Steps: 1}}, len(problems))
		got, err := run(backend, problems, strides)
		check(t, err)
		for i, x := range c.points {
			got, want := got[i][1], -floats.Sum(usual.Stencils().D1)*m.Parts().Law.At(x)
			bothLost := !(math.Abs(got) <= math.MaxFloat64) && !(math.Abs(want) <= math.MaxFloat64)
			if !bothLost && !(math.Abs(got-want) <= 1e-15*math.Abs(want)+c.absolute) {
				t.Errorf("%s at %g gives %g, want %g", c.law, x, got, want)
			}
		}
	}
}

func TestTablesAndIntegralsInsideExpressions(t *testing.T) {
	table, u := formula.Of(model.PiecewisePressure(), formula.Var(0).Scaled(3)), formula.Var(0)
	// The data reaches the end of the last integrand's domain.
	root := formula.Unary(formula.Sqrt, u.Minus(formula.Number(0.25))).Times(formula.Unary(formula.Cos, u))
	var problems []kernels.Problem
	for _, law := range []*formula.Expr{table.Scaled(0.1), table.Partial(0).Scaled(0.01), root.Antiderivative(0)} {
		p := rough(model.ViscousDispersive.Model(law.Formula("f"), 0.4, 0.3), usual, scheme.Fixed, 200)
		p.Left[0] = 0.25
		problems = append(problems, p)
	}
	agree(t, problems, slices.Repeat([]kernels.Stride{{Dt: 0.01, Steps: 2}}, len(problems)), 2e-13)
}

// `make check-cuda-headers` runs this against NVIDIA's headers, most often where there is no driver.
func TestStartsWithOrWithoutADriver(t *testing.T) {
	if devices, err := Devices(); len(devices) == 0 && !errors.Is(err, ErrAbsent) {
		t.Error(err)
	}
}

func TestBatchesRunConcurrently(t *testing.T) {
	backend := open(t, visible(t))
	var running sync.WaitGroup
	for _, m := range models {
		problems := []kernels.Problem{rough(m, usual, scheme.Fixed, 300), rough(m, usual, scheme.Outflow, 90)}
		strides := stable(problems, 2)
		want, err := run(backend, problems, strides, strides, strides)
		check(t, err)
		running.Go(func() {
			if got, err := run(backend, problems, strides, strides, strides); err != nil || !slices.EqualFunc(got, want, slices.Equal) {
				t.Errorf("%s differs beside other batches: %v", m.Name(), err)
			}
		})
	}
	running.Wait()
}

func TestPeak(t *testing.T) {
	device := visible(t)[0]
	peak, err := device.PeakFlops()
	if device.StandIn() {
		if err == nil {
			t.Error("the stand-in was given a speed")
		}
		peak, err = device.measurePeak(3)
	}
	if err != nil || !(peak > 0) {
		t.Errorf("the peak is %g: %v", peak, err)
	}
}
