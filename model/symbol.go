package model

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/nonclassical/kinetic/formula"
)

// point holds a value for each variable.
type point [formula.MaxVariables]float64

func pointAt(state []float64, x, t float64) *point {
	var p point
	copy(p[:MaxFields], state)
	p[X], p[T] = x, t
	return &p
}

type symbol [MaxFields][MaxFields]complex128

// symbolAt returns the matrix A for which a ripple exp(ikx) on a constant state follows U_t = A·U.
func (m *Model) symbolAt(at *point, k float64) symbol { return m.symbolOf(m.modes, at, k) }

func (m *Model) symbolOf(modes []mode, at *point, k float64) (a symbol) {
	var left [MaxFields]complex128
	for _, mode := range modes {
		term := complex(mode.coefficient.At(at[:]), 0)
		for range mode.order() {
			term = complex(-k*imag(term), k*real(term))
		}
		if mode.implicit {
			left[mode.row] += term
		} else {
			a[mode.row][mode.column] += term
		}
	}
	for row := range m.fields {
		for column := range m.fields {
			a[row][column] /= 1 + left[row]
		}
	}
	return a
}

// eigenvalues returns those of the first n rows and columns, which are NaN if an entry is not finite.
func (a *symbol) eigenvalues(n int) []complex128 {
	switch n {
	case 1:
		return []complex128{a[0][0]}
	case 2:
		mean, half := (a[0][0]+a[1][1])/2, (a[0][0]-a[1][1])/2
		root := cmplx.Sqrt(half*half + a[0][1]*a[1][0])
		// The smaller one comes from the determinant, since the difference would cancel.
		large := mean + root
		if cmplx.Abs(mean-root) > cmplx.Abs(large) {
			large = mean - root
		}
		if large == 0 {
			return []complex128{0, 0}
		}
		return []complex128{large, a[0][0]*(a[1][1]/large) - a[0][1]*(a[1][0]/large)}
	}
	// The real matrix [Re −Im; Im Re] has the eigenvalues and their conjugates.
	embedded := mat.NewDense(2*n, 2*n, nil)
	for i := range n {
		for j, entry := range a[i][:n] {
			if cmplx.IsNaN(entry) || cmplx.IsInf(entry) {
				return []complex128{cmplx.NaN()}
			}
			embedded.Set(i, j, real(entry))
			embedded.Set(n+i, n+j, real(entry))
			embedded.Set(i, n+j, -imag(entry))
			embedded.Set(n+i, j, imag(entry))
		}
	}
	var eigen mat.Eigen
	if !eigen.Factorize(embedded, mat.EigenNone) {
		return []complex128{cmplx.NaN()}
	}
	return eigen.Values(nil)
}

// Dispersion returns the rates λ of the ripples exp(ikx + λt) on a constant state, at a place and a time.
// With more than two fields the list also holds their conjugates.
func (m *Model) Dispersion(state []float64, x, t, k float64) []complex128 {
	a := m.symbolAt(pointAt(state, x, t), k)
	return a.eigenvalues(len(m.fields))
}

// SmallScaleRate returns how far the derivatives above the first, and those on u_t, move the rates of [Model.Dispersion].
func (m *Model) SmallScaleRate(state []float64, x, t, k float64) (rate float64) {
	low := slices.DeleteFunc(slices.Clone(m.modes), func(mode mode) bool { return mode.implicit || mode.order() > 1 })
	a := m.symbolOf(low, pointAt(state, x, t), k)
	inviscid := a.eigenvalues(len(m.fields))
	for _, full := range m.Dispersion(state, x, t, k) {
		nearest := math.Inf(1)
		for _, plain := range inviscid {
			nearest = min(nearest, cmplx.Abs(full-plain))
		}
		rate = max(rate, nearest)
	}
	return rate
}

// Speeds returns the slowest and fastest characteristic speeds at a state, from the terms of first order.
// They are equal for a scalar law, and NaN where a system is elliptic.
func (m *Model) Speeds(state []float64) (slowest, fastest float64) {
	if m.law != nil && m.law.Model == m {
		return m.law.speeds(state[0])
	}
	n, at := len(m.fields), pointAt(state, (m.extent.from+m.extent.to)/2, 0)
	jacobian := mat.NewDense(n, n, nil)
	for _, mode := range m.modes {
		if c := mode.coefficient.At(at[:]); mode.order() == 1 && !mode.implicit {
			jacobian.Set(mode.row, mode.column, jacobian.At(mode.row, mode.column)-c)
		}
	}
	var eigen mat.Eigen
	size := mat.Norm(jacobian, 1)
	if !finite(mat.Sum(jacobian)) || !eigen.Factorize(jacobian, mat.EigenNone) {
		return math.NaN(), math.NaN()
	}
	slowest, fastest = math.Inf(1), math.Inf(-1)
	for _, speed := range eigen.Values(nil) {
		if math.Abs(imag(speed)) > eigenvalueNoise*size {
			return math.NaN(), math.NaN()
		}
		slowest, fastest = min(slowest, real(speed)), max(fastest, real(speed))
	}
	return slowest, fastest
}

// eigenvalueNoise is what rounding can do to a triple eigenvalue, as a share of the largest.
const eigenvalueNoise = 1e-4

// growth returns a rate at which some ripple of wavenumber k is sure to grow, or 0.
func (m *Model) growth(at *point, k float64) float64 {
	n, a := len(m.fields), m.symbolAt(at, k)
	// The trace's real part is exact, where that of an eigenvalue may drown in its imaginary part.
	var trace, growth, largest float64
	for i := range n {
		trace += real(a[i][i])
		isEigenvalue := true
		for j := range n {
			isEigenvalue = isEigenvalue && (j == i || a[i][j] == 0)
		}
		if isEigenvalue {
			growth = max(growth, real(a[i][i]))
		}
	}
	rates := a.eigenvalues(n)
	for _, rate := range rates {
		largest = max(largest, cmplx.Abs(rate))
	}
	for _, rate := range rates {
		if real(rate) > eigenvalueNoise*largest {
			growth = max(growth, real(rate))
		}
	}
	return max(growth, trace/float64(n))
}

// illPosed is Hadamard's test with frozen coefficients: ever shorter ripples must not grow ever faster.
// The operator on the time derivative must not vanish for any ripple, either.
func (m *Model) illPosed(at *point) bool {
	// These wavenumbers are beyond any scale of a problem, and their tenth powers still fit a float64.
	const short, shorter = 1e22, 1e24
	var second [MaxFields]float64
	for _, mode := range m.modes {
		if mode.implicit && mode.order() == 2 {
			second[mode.row] += mode.coefficient.At(at[:])
		}
	}
	growth := m.growth(at, shorter)
	return slices.Max(second[:]) > 0 || growth > 0 && growth > 3*m.growth(at, short)
}

func (m *Model) hasConstantCoefficients() bool {
	return !slices.ContainsFunc(m.modes, func(mode mode) bool {
		return mode.coefficient.Op() != formula.Const && (mode.order() > 1 || mode.order() == 1 && len(m.fields) > 1)
	})
}

func (m *Model) checkPosedness(state []float64, x, t float64) error {
	if at := pointAt(state, x, t); m.illPosed(at) {
		return &illPosedError{m, at}
	}
	return nil
}

// illPosedError looks for the term at fault only when it is printed, since that takes a while.
type illPosedError struct {
	model *Model
	at    *point
}

func (e *illPosedError) Error() string {
	where := ""
	if m := e.model; !m.hasConstantCoefficients() {
		var values []string
		for i, field := range m.fields {
			values = append(values, fmt.Sprintf("%s = %.6g", field, e.at[i]))
		}
		if m.holds(T) {
			values = append(values, fmt.Sprintf("t = %.6g", e.at[T]))
		}
		where = " at " + strings.Join(values, ", ")
	}
	return fmt.Sprintf("the equation is ill-posed%s: %s makes ever shorter ripples grow ever faster; check its sign",
		where, e.culprit())
}

// culprit names the term whose sign, or failing that whose absence, would make the equation well posed.
func (e *illPosedError) culprit() string {
	d := e.model.definition
	sys, err := readSystem(d)
	if err != nil {
		return "one of its terms"
	}
	type place struct{ equation, term int }
	var places []place
	for i, terms := range sys.terms {
		for j := range terms {
			places = append(places, place{i, j})
		}
	}
	// The highest derivative is the likeliest, and of two the one in the later equation.
	slices.Reverse(places)
	orderAt := func(p place) int { return order(sys.terms[p.equation][p.term].Expr, fieldVariables) }
	slices.SortStableFunc(places, func(a, b place) int { return orderAt(b) - orderAt(a) })
	const mostTried = 16
	for _, factor := range []float64{-1, 0} {
		for _, p := range places[:min(len(places), mostTried)] {
			term := &sys.terms[p.equation][p.term]
			typed := term.Expr
			term.Expr = typed.Scaled(factor)
			changed, err := sys.model(d)
			if term.Expr = typed; err == nil && orderAt(p) > 0 && !changed.illPosed(e.at) {
				return "the term " + term.Text
			}
		}
	}
	return "the term " + sys.terms[places[0].equation][places[0].term].Text
}
