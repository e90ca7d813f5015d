package boundary

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/nonclassical/kinetic/model"
)

// needs returns how many conditions the end may have. The two differ only where the equation degenerates at
// the end's state, as a film does where it is dry, so that the count depends on the states next to it.
func (e *End) needs(m *model.Model) (least, most int) {
	times := 1
	if !e.Steady() || !m.Autonomous() {
		times = 12
	}
	degree := 0
	e.eachTime(times, func(t float64) {
		count, roots := decayingModes(m.Frozen(e.rounded(e.StateAt(t)), e.X, t), len(e.State), e.Side)
		least, degree = max(least, count), max(degree, roots)
	})
	most = least
	for _, state := range e.nearbyStates() {
		if count, roots := decayingModes(m.Frozen(state, e.X, 0), len(e.State), e.Side); roots > degree {
			most = max(most, count)
		}
	}
	return least, most
}

// rounded takes the far tail of a pulse for 0.
func (e *End) rounded(state []float64) []float64 {
	const tail = 1e-6 // of the data's range
	for f, value := range state {
		if math.Abs(value) < tail*(e.Max[f]-e.Min[f]) && value == e.State[f] {
			state[f] = 0
		}
	}
	return state
}

// nearbyStates returns states a little above and below the end's own, as far as the data goes that way.
// Data that is constant may go either way.
func (e *End) nearbyStates() (states [][]float64) {
	const little = 1e-3 // of the data's range, or of 1
	for _, sign := range []float64{1, -1} {
		state := e.StateAt(0)
		for f := range state {
			if spread := e.Max[f] - e.Min[f]; spread == 0 {
				state[f] += sign * little
			} else {
				state[f] = min(max(state[f]+sign*little*spread, min(e.Min[f], state[f])), max(e.Max[f], state[f]))
			}
		}
		states = append(states, state)
	}
	return states
}

// decayingModes counts the solutions exp(λt + κx) of frozen equations that decay away from an end, for a large λ.
// Each needs one condition (Kreiss and Lorenz, Initial-Boundary Value Problems and the Navier-Stokes Equations,
// chapter 7). It also returns the number of all the roots κ.
func decayingModes(terms []model.FrozenTerm, fields int, side Side) (count, roots int) {
	// The count is the same for every λ above the rates at which ripples grow.
	const lambda = 1e15
	var matrix [model.MaxFields][model.MaxFields]polynomial
	for f := range fields {
		matrix[f][f][0] = lambda
	}
	for _, term := range terms {
		if c := term.Coefficient; finite(c) && term.OnRate {
			matrix[term.Row][term.Row][term.Order] += lambda * c
		} else if finite(c) {
			matrix[term.Row][term.Column][term.Order] -= c
		}
	}
	p := determinant(&matrix, fields)
	// By the argument principle, each root on the left turns p(ik) by π/2 as k goes from 0 to ∞, and each on the
	// right turns it back.
	const fromDecade, toDecade, inADecade = -30, 60, 24
	turn, before := 0.0, complex(p[0], 0)
	for i := fromDecade * inADecade; i <= toDecade*inADecade; i++ {
		value := direction(p, math.Pow(10, float64(i)/inADecade))
		turn, before = turn+math.Remainder(cmplx.Phase(value)-cmplx.Phase(before), 2*math.Pi), value
	}
	roots = len(p) - 1
	if count = (roots + int(math.Round(turn/(math.Pi/2)))) / 2; side == Right {
		count = roots - count
	}
	return count, roots
}

// polynomial holds coefficients from the constant term up, with room for the determinant of the largest system.
type polynomial [model.MaxFields*6 + 1]float64

// determinant is Leibniz's sum. A coefficient that cancels to rounding is 0, and the last that it returns is not.
func determinant(matrix *[model.MaxFields][model.MaxFields]polynomial, n int) []float64 {
	const rounding = 1e-12
	var (
		sum, size polynomial
		expand    func(product polynomial, columns []int)
	)
	expand = func(product polynomial, columns []int) {
		if len(columns) == 0 {
			for k, c := range product {
				sum[k], size[k] = sum[k]+c, size[k]+math.Abs(c)
			}
		}
		for i, column := range columns {
			var next polynomial
			for j, a := range product {
				for k, b := range matrix[n-len(columns)][column][:len(next)-j] {
					next[j+k] += float64(1-i%2*2) * a * b
				}
			}
			expand(next, slices.Delete(slices.Clone(columns), i, i+1))
		}
	}
	expand(polynomial{1}, []int{0, 1, 2, 3}[:n])
	degree := 0
	for k := range sum {
		if math.Abs(sum[k]) > rounding*size[k] {
			degree = k
		} else {
			sum[k] = 0
		}
	}
	return sum[:degree+1]
}

// direction returns p(ik) times a positive number, without overflow.
func direction(p []float64, k float64) (value complex128) {
	if k <= 1 {
		for _, c := range slices.Backward(p) {
			value = value*complex(0, k) + complex(c, 0)
		}
		return value
	}
	for _, c := range p {
		value = value*complex(0, -1/k) + complex(c, 0)
	}
	for range p[1:] {
		value *= 1i
	}
	return value
}
