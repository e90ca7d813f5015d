package adaptive

import "math"

const stages = 3

// radau is the three-stage Radau IIA method, of order 5, as collocation (Hairer and Wanner, Solving Ordinary
// Differential Equations II, section IV.8). The solution over a step is the cubic through its start and its stages.
var radau = newTableau()

type tableau struct {
	nodes [stages]float64
	// slopes[i] gives the cubic's slope at stage i from the stages' changes, and startSlope that at the start.
	slopes     [stages][stages]float64
	startSlope [stages]float64
	// endCurvature gives its second derivative at the end.
	endCurvature [stages]float64
	// slopes has one real eigenvalue and a complex pair, which split Newton's equations into two systems.
	real, pair eigen
}

// eigen is an eigenvalue with its left and right vectors, whose product is 1.
type eigen struct {
	value       complex128
	left, right [stages]complex128
}

func newTableau() *tableau {
	t := &tableau{nodes: [stages]float64{(4 - math.Sqrt(6)) / 10, (4 + math.Sqrt(6)) / 10, 1}}
	for j, own := range t.nodes {
		// The basis polynomial is τ(τ − a)(τ − b)/scale.
		a, b := t.nodes[(j+1)%stages], t.nodes[(j+2)%stages]
		scale := own * (own - a) * (own - b)
		for i, at := range t.nodes {
			t.slopes[i][j] = (3*at*at - 2*(a+b)*at + a*b) / scale
		}
		t.startSlope[j], t.endCurvature[j] = a*b/scale, (6-2*(a+b))/scale
	}
	third, twoThirds := math.Cbrt(3), math.Cbrt(9)
	t.real = t.eigen(complex(3+twoThirds-third, 0))
	t.pair = t.eigen(complex(3+(third-twoThirds)/2, math.Sqrt(3)*(twoThirds+third)/2))
	return t
}

func (t *tableau) eigen(value complex128) eigen {
	var rows, columns [stages][stages]complex128
	for i := range stages {
		for j := range stages {
			if rows[i][j] = complex(t.slopes[i][j], 0); i == j {
				rows[i][j] -= value
			}
			columns[j][i] = rows[i][j]
		}
	}
	cross := func(a, b [stages]complex128) [stages]complex128 {
		return [stages]complex128{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
	}
	e := eigen{value, cross(columns[0], columns[1]), cross(rows[0], rows[1])}
	product := dot(e.left[:], e.right[:])
	for i := range e.left {
		e.left[i] /= product
	}
	return e
}

// interpolation gives the cubic's change at a share of the step from the stages' changes.
func (t *tableau) interpolation(at float64) (weights [stages]float64) {
	for j, own := range t.nodes {
		a, b := t.nodes[(j+1)%stages], t.nodes[(j+2)%stages]
		weights[j] = at * (at - a) * (at - b) / (own * (own - a) * (own - b))
	}
	return weights
}
