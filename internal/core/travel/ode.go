package travel

import (
	"math"
	"slices"
	"sync"

	"github.com/nonclassical/kinetic/scheme"
)

// point is a value, its slope and, for a third-order equation, its curvature.
type point struct{ u, v, w float64 }

func (p point) plus(scale float64, q point) point {
	return point{p.u + scale*q.u, p.v + scale*q.v, p.w + scale*q.w}
}

// weight is an entry of a Butcher tableau that is not zero.
type weight struct {
	stage int
	value float64
}

// pair is an embedded Runge-Kutta pair of Tsitouras and Papakostas (SIAM J. Sci. Comput. 20, 1999):
// a method of package scheme, and one more stage that gives a second result of the next lower order.
type pair struct {
	order          int
	stages         [][]weight
	result, defect []weight // defect is the difference of the two results
}

func newPair(order int, lastStage, embedded []float64) *pair {
	sparse := func(row []float64) (weights []weight) {
		for stage, value := range row {
			if value != 0 {
				weights = append(weights, weight{stage, value})
			}
		}
		return weights
	}
	method := scheme.Scheme{RK: order}.Tableau()
	p, defect := &pair{order: order, result: sparse(method.B)}, slices.Clone(embedded)
	for _, row := range append(slices.Clone(method.A), lastStage) {
		p.stages = append(p.stages, sparse(row))
	}
	for stage, value := range method.B {
		defect[stage] -= value
	}
	p.defect = sparse(defect)
	return p
}

// The pairs that reach a shot's tolerance and a glance's most cheaply.
var (
	shotPair = sync.OnceValue(func() *pair {
		return newPair(8, []float64{
			-1.4847063081291894, 0, 0, -2.390723588981498, -11.184306772840532, 8.720804667459817, 7.33673830753461,
			0.01289874999394761, 0.042583289842657704, -0.05328834487981156, 0, 0,
		}, []float64{
			0.044484201850329544, 0, 0, 0, 0, 0.35502352274458154, 0.24825530158391707, -2.4242252962684616,
			1.5999301534099692, -1.8107646286929684, 0, 0, 2.9872967453726327,
		})
	})
	glancePair = sync.OnceValue(func() *pair {
		return newPair(6, []float64{
			-0.7416591216234262, 0.5799691120619201, 2.0908987018806116, -2.271921815407291, 1.3427131230881857, 0, 0,
		}, []float64{
			0.06740777338603425, 0, 0.3173175783394898, 0.12907113440798212, 0.23367129748239457, 0.169053955514534,
			0.04, 0.043478260869565216,
		})
	})
)

// flow follows y′ = rate(y) with steps of its own choice.
type flow struct {
	rate      func(point) point
	method    *pair
	scale     point // the size of each component
	tolerance float64
	x, step   float64 // a negative step runs backwards
	y         point
	tried     int    // steps, rejected ones too
	pen       *Curve // if not nil, gets enough points to draw the orbit

	// peak is the largest |u′| at the end of a step. The true largest lies in that step or the next.
	peak      float64
	peakSteps [2]stride
}

// stride is a step that was taken.
type stride struct {
	from   point
	length float64
}

func (f *flow) record(pen *Curve) *flow {
	if f.pen = pen; pen != nil {
		pen.add(f.x, f.y)
	}
	return f
}

// advance takes one step. It reports false at a singularity, where no step is short enough.
func (f *flow) advance() bool {
	const (
		maxRejections, pointsPerStep = 40, 8
		// The usual bounds and safety factor of step control (Hairer, Nørsett and Wanner, Solving ODEs I, II.4).
		shrink, grow, safety = 0.2, 3, 0.85
	)
	for range maxRejections {
		h := f.step
		f.tried++
		next, miss := f.leap(f.y, h)
		if math.IsNaN(miss) {
			miss = math.Inf(1)
		}
		f.step *= min(grow, max(shrink, safety/f.method.root(miss)))
		if miss > 1 {
			continue
		}
		if f.x+h == f.x {
			return false
		}
		for i := 1.0; f.pen != nil && i <= pointsPerStep; i++ {
			between, _ := f.leap(f.y, h*i/pointsPerStep)
			f.pen.add(f.x+h*i/pointsPerStep, between)
		}
		if slope := math.Abs(next.v); slope > f.peak {
			f.peak, f.peakSteps = slope, [2]stride{{f.y, h}}
		} else if f.peakSteps[1].length == 0 {
			f.peakSteps[1] = stride{f.y, h}
		}
		f.x, f.y = f.x+h, next
		return true
	}
	return false
}

// root returns about the root of an error that its order gives, from square roots, which are quick.
func (p *pair) root(miss float64) float64 {
	eighth := math.Sqrt(math.Sqrt(math.Sqrt(miss)))
	if p.order < 8 {
		return eighth * math.Sqrt(eighth)
	}
	return eighth
}

// steepest returns the largest |u′| so far, to about four digits.
func (f *flow) steepest() float64 {
	const samples = 6
	steepest := f.peak
	for _, s := range f.peakSteps {
		for i := 1.0; i < samples; i++ {
			y, _ := f.leap(s.from, s.length*i/samples)
			steepest = max(steepest, math.Abs(y.v))
		}
	}
	return steepest
}

// leap returns the point a distance h on, and its error as a share of the tolerance.
func (f *flow) leap(y point, h float64) (next point, miss float64) {
	var slopes [16]point // a power of two spares the checks of bounds
	combine := func(weights []weight) (sum point) {
		for _, w := range weights {
			sum = sum.plus(w.value, slopes[w.stage&15])
		}
		return sum
	}
	for i, weights := range f.method.stages {
		slopes[i&15] = f.rate(y.plus(h, combine(weights)))
	}
	change, defect := point{}.plus(h, combine(f.method.result)), point{}.plus(h, combine(f.method.defect))
	miss = max(math.Abs(defect.u)/(f.scale.u+math.Abs(change.u)),
		math.Abs(defect.v)/(f.scale.v+math.Abs(y.v)), math.Abs(defect.w)/(f.scale.w+math.Abs(y.w)))
	return y.plus(1, change), miss / f.tolerance
}
