package adaptive

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

const (
	film  = "u_t + (u^2 - u^3)_x = -(u^3*u_xxx)_x"
	cubic = "u_t + (u^3)_x = eps*u_xx + 4*eps^2*u_xxx"
)

type solution func(field int, x, t float64) float64

// problemOf takes its data from a solution. An end is "fixed", "outflow", "periodic", "wall", or conditions with
// semicolons between them.
func problemOf(
	t *testing.T, equations string, eps float64, u solution, domain [2]float64, end float64, ends ...string,
) *Problem {
	t.Helper()
	m, err := model.New(model.Definition{Equations: strings.Split(equations, ";"), Params: map[string]float64{"eps": eps}})
	if err != nil {
		t.Fatal(err)
	}
	p := &Problem{Model: m, Domain: domain, Stops: []float64{end}, Tolerance: 1e-4, Budget: 1 << 21}
	p.Initial = func(field int, x float64) float64 { return u(field, x, 0) }
	for side := range p.Ends {
		text := ends[side%len(ends)]
		if text == "periodic" {
			p.Ends[side].Rule = scheme.Periodic
			continue
		}
		site := boundary.Site{Side: boundary.Side(side), X: domain[side], Until: end}
		for f := range m.Fields() {
			site.State = append(site.State, p.Initial(f, site.X))
			site.Min[f], site.Max[f] = site.State[f], site.State[f]
		}
		rule, conditions := boundary.Rule(text), []string(nil)
		if strings.Contains(text, "=") {
			rule, conditions = boundary.Given, strings.Split(text, ";")
		}
		given, err := boundary.New(m, site, rule, conditions)
		if err != nil {
			t.Fatal(err)
		}
		p.Ends[side] = EndOf(&given, len(m.Fields()))
	}
	return p
}

func step(left, right, width float64) solution {
	return func(_ int, x, _ float64) float64 { return left + (right-left)*(1+math.Tanh(x/max(width, 1e-300)))/2 }
}

func solve(t *testing.T, p *Problem) *Solution {
	t.Helper()
	s, err := Solve(context.Background(), p, &Checkpoint{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if s.Shortfall != "" || s.Estimate > p.Tolerance {
		t.Fatalf("the estimate is %g: %s", s.Estimate, s.Shortfall)
	}
	return s
}

func errorOf(p *Problem, s *Solution, exact solution) (worst float64) {
	curve := s.Stops[len(s.Stops)-1].Curve(p.Domain)
	points, lengths := Quadrature(curve)
	for f, values := range curve.Sample(points) {
		want := make([]float64, len(points))
		for i, x := range points {
			want[i] = exact(f, x, curve.T)
		}
		worst = max(worst, Distance(lengths, values, want, slices.Max(want)-slices.Min(want)))
	}
	return worst
}

func sech2(x float64) float64 { return 1 / math.Pow(math.Cosh(x), 2) }

func TestExactSolutions(t *testing.T) {
	circle := [2]float64{0, 2 * math.Pi}
	wave := func(_ int, x, t float64) float64 { return math.Sin(x - t) }
	for _, c := range []struct {
		name, equations string
		exact           solution
		domain          [2]float64
		ends            []string
	}{
		{"a shock a millionth wide", "u_t + u*u_x = 1e-6*u_xx",
			func(_ int, x, t float64) float64 { return 1 - math.Tanh((x-t)/2e-6) }, [2]float64{-1, 2}, []string{"fixed"}},
		{"a jump that diffuses", "u_t + u_x = 0.001*u_xx",
			func(_ int, x, t float64) float64 { return math.Erfc((x - t) / math.Sqrt(0.004*t+1e-300)) },
			[2]float64{-1, 2}, []string{"fixed", "outflow"}},
		{"a soliton that goes round", "u_t + 6*u*u_x + u_xxx = 0",
			func(_ int, x, t float64) float64 { return 8 * sech2(2*math.Remainder(x-16*t, 14)) },
			[2]float64{-7, 7}, []string{"periodic"}},
		{"a solitary wave of u_xxt", "u_t + u_x + u*u_x = u_xxt",
			func(_ int, x, t float64) float64 { return 3 * sech2((x-2*t)/math.Sqrt(8)) }, [2]float64{-30, 30}, []string{"fixed"}},
		{"a fifth derivative", "u_t + u*u_x + u_xxx = u_xxxxx",
			func(_ int, x, t float64) float64 {
				return 105.0 / 169 * math.Pow(sech2((x-36.0/169*t)/math.Sqrt(52)), 2)
			},
			[2]float64{-40, 40}, []string{"periodic"}},
		{"products and sources", "(2 + u^2)*u_t = (1 + u^2)*u_xx + (1 + sin(x-t)^2)*sin(x-t) - (2 + sin(x-t)^2)*cos(x-t)",
			wave, circle, []string{"periodic"}},
		{"four fields", "a_t = b_x; b_t = a_x; c_t + c_x = 0; d_t = d_xx + a",
			func(f int, x, t float64) float64 {
				return [...]float64{math.Sin(x - t), -math.Sin(x - t), math.Cos(x - t), (math.Sin(x-t) + math.Cos(x-t)) / 2}[f]
			}, circle, []string{"periodic"}},
		{"an inlet", "u_t + u_x = u_xx + sin(x-t)", wave, [2]float64{0, 3}, []string{"u = -sin(t)", "u_x = cos(3-t)"}},
		{"conditions of fourth order", "u_t + u_x + u_xxxx = sin(x-t)", wave, [2]float64{0, 3},
			[]string{"u = -sin(t); u_x = cos(t)", "u = sin(3-t); u_xx = -sin(3-t)"}},
		{"conditions of third order", "u_t + 2*u_x + u_xxx = 0", wave, [2]float64{0, 3},
			[]string{"u = -sin(t)", "u = sin(3-t); u_x = cos(3-t)"}},
		{"walls", "u_t = u_xx",
			func(_ int, x, t float64) float64 { return math.Exp(-t) * math.Cos(x) }, [2]float64{0, math.Pi}, []string{"wall"}},
		{"walls that reflect", "w_t = v_x; v_t = w_x",
			func(f int, x, t float64) float64 {
				return [...]float64{math.Cos(x) * math.Cos(t), -math.Sin(x) * math.Sin(t)}[f]
			}, [2]float64{0, math.Pi}, []string{"wall"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := problemOf(t, c.equations, 0, c.exact, c.domain, 1, c.ends...)
			if p.Tolerance = 1e-5; testing.Short() {
				p.Tolerance = 1e-3
			}
			s := solve(t, p)
			err := errorOf(p, s, c.exact)
			if t.Logf("error %.2g, estimate %.2g, work %d", err, s.Estimate, s.Work); !(err <= s.Estimate) {
				t.Error("the error is above the estimate")
			}
		})
	}
}

func TestFilmOverAThinLayer(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a tenth of a second")
	}
	p := problemOf(t, film, 0, step(0.5, 0.01, 1), [2]float64{-40, 260}, 1000, "fixed")
	p.Tolerance = 1e-5
	s := solve(t, p)
	// The limit of bench/baseline/film_cvode.c has this plateau, and u = 0.3 at x = 178.5584, where the slope is about 1.
	got := s.Stops[0].Curve(p.Domain).Sample([]float64{120, 178.5584})[0]
	if math.Abs(got[0]-0.7723903) > s.Estimate*0.77 || math.Abs(got[1]-0.3) > 1e-3 || s.Lowest[0] <= 0 {
		t.Errorf("the plateau is %.7f, the front has %.5f, and the least height was %g", got[0], got[1], s.Lowest[0])
	}
}

func TestWorkHardlyGrowsAsTheFrontSharpens(t *testing.T) {
	if os.Getenv("KINETIC_LONG_TESTS") != "1" {
		t.Skip("set KINETIC_LONG_TESTS=1")
	}
	var work []int64
	for _, eps := range []float64{1e-3, 1e-6} {
		p := problemOf(t, cubic, eps, step(2, -2, 0), [2]float64{-1, 13}, 1, "fixed")
		s := solve(t, p)
		want := -2 + math.Sqrt2/6
		if got := s.Stops[0].Curve(p.Domain).Sample([]float64{6})[0][0]; math.Abs(got-want) > 4*s.Estimate {
			t.Errorf("at eps = %g the plateau is %.7f, not %.7f", eps, got, want)
		}
		work = append(work, s.Work)
	}
	if work[0] > 3e5 || work[1] > 3*work[0] {
		t.Errorf("the work is %d", work)
	}
}

// The ripples of a dispersive jump take most of the work, and take more the less the jump is smoothed.
func TestWorkOfADispersiveJump(t *testing.T) {
	if os.Getenv("KINETIC_LONG_TESTS") != "1" {
		t.Skip("set KINETIC_LONG_TESTS=1")
	}
	for tolerance, most := range map[float64]int64{1e-4: 5e5, 1e-5: 2.5e6} {
		p := problemOf(t, cubic, 0.01, step(2, -2, 0), [2]float64{-1, 9}, 0.5, "fixed")
		p.Tolerance, p.Budget = tolerance, 0
		if s := solve(t, p); s.Work > most {
			t.Errorf("at a tolerance of %g the work is %d", tolerance, s.Work)
		}
	}
}

func TestFrontsThatMeetKeepTheMass(t *testing.T) {
	data := func(_ int, x, _ float64) float64 { return 0.5 + math.Sin(x) + 0.7*math.Sin(2*x+1) }
	p := problemOf(t, "u_t + u*u_x = 1e-3*u_xx", 0, data, [2]float64{0, 2 * math.Pi}, 12, "periodic")
	p.Tolerance, p.Frames = 1e-3, []float64{0, 1, 5, 12}
	s := solve(t, p)
	for _, profile := range slices.Concat(s.Frames, s.Stops) {
		means := profile.Curve(p.Domain).Averages(3)[0]
		if mean := (means[0] + means[1] + means[2]) / 3; math.Abs(mean-0.5) > 1e-12 {
			t.Errorf("at t = %g the mean is off by %g", profile.T, mean-0.5)
		}
	}
}

func TestResumesBitForBit(t *testing.T) {
	p := problemOf(t, film, 0, step(0.5, 0.1, 0), [2]float64{-20, 30}, 20, "fixed")
	p.Tolerance, p.Frames, p.Stops = 1e-3, []float64{0, 7}, []float64{3, 20}
	whole := solve(t, p)
	pause, c, steps := errors.New("pause"), &Checkpoint{}, 0
	for {
		s, err := Solve(context.Background(), p, c, func() error {
			if steps++; steps%7 == 0 {
				return pause
			}
			return nil
		})
		if !errors.Is(err, pause) {
			if !reflect.DeepEqual(s, whole) || steps < 21 {
				t.Errorf("after %d steps the solution differs (%v)", steps, err)
			}
			return
		}
		var stored bytes.Buffer
		read := &Checkpoint{}
		if err := errors.Join(gob.NewEncoder(&stored).Encode(c), gob.NewDecoder(&stored).Decode(read)); err != nil {
			t.Fatal(err)
		}
		c = read
	}
}

func TestSteppingAllocatesNothing(t *testing.T) {
	p := problemOf(t, film, 0, step(0.5, 0.1, 1), [2]float64{-40, 260}, 1000, "fixed")
	r, err := newRun(p)
	if err != nil {
		t.Fatal(err)
	}
	// The first pass makes the buffers as large as the run's largest mesh needs.
	var allocations float64
	for range 2 {
		st := &State{Accuracy: 1e-4, Ranges: []float64{0}}
		if err := r.take(st); err != nil {
			t.Fatal(err)
		}
		for _, values := range []*[]float64{&st.Widths, &st.Means, &st.Rates, &st.Accelerations, &st.Speeds} {
			*values = slices.Grow(*values, 1000)
		}
		st.Anchors = slices.Grow(st.Anchors, 1000)
		allocations = testing.AllocsPerRun(1, func() {
			for range 10 {
				if err := r.advance(); err != nil || r.done() {
					t.Fatal("the run is over: ", err)
				}
			}
		})
	}
	if allocations > 0 {
		t.Errorf("ten steps allocate %g times", allocations)
	}
}

func TestVerdicts(t *testing.T) {
	if os.Getenv("KINETIC_LONG_TESTS") != "1" {
		t.Skip("set KINETIC_LONG_TESTS=1")
	}
	sine := func(_ int, x, _ float64) float64 { return 1 + math.Sin(x) }
	for equation, want := range map[string]string{"u_t + u*u_x = 0": "sharper than any mesh", "u_t = u_xx + u^2": "blow up"} {
		p := problemOf(t, equation, 0, sine, [2]float64{0, 2 * math.Pi}, 2, "periodic")
		p.Tolerance = 1e-2
		// A failure is on record already, which spares the second try.
		_, err := Solve(context.Background(), p, &Checkpoint{Failures: 1}, nil)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", equation, err)
		}
	}
	p := problemOf(t, "u_t = u_xx", 0, sine, [2]float64{0, 2 * math.Pi}, 1, "periodic")
	p.Tolerance = 1e-15
	if s, err := Solve(context.Background(), p, &Checkpoint{}, nil); err != nil || s.Shortfall == "" || s.Estimate < 1e-15 {
		t.Errorf("a tolerance below rounding gives %+v, %v", s, err)
	}
}
