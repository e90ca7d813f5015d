package model

import (
	"math"
	"slices"
	"sync"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/scheme"
)

// Shape names a pattern of terms for which backends have fused kernels. It is found from the terms, however they
// were typed. Each is differenced at the nodes alone, as by LeFloch and Mohammadian (2008), and has a sharper step.
type Shape int

// The shapes, whose equations are in shapes. Each holds any flux or pressure f, and the constants ε and β.
const (
	General Shape = iota // none of the others
	ViscousDispersive
	Lubrication
	CamassaHolm
	ViscousCapillary
)

// Terms holds what a Shape leaves open.
type Terms struct {
	Law  *formula.Formula // the flux or pressure f of a model that is a [Law] in standard form, or nil
	Eps  float64          // viscosity ε; without a shape, the parameter eps
	Beta float64          // capillarity αε²; without a shape, 0
}

// Shape returns the pattern that the model's terms have.
func (m *Model) Shape() Shape { return m.shape }

// Parts returns the law and the coefficients of the model's Shape.
func (m *Model) Parts() Terms { return m.parts }

type shapeFacts struct {
	equations []string
	// differenced, if set, is another form of the equations, which is differenced as it is written.
	differenced []string
	admits      func(eps, beta float64) bool
	step        func(m *Model, s scheme.Scheme, h float64, b Bounds) float64
	leastOrder  int
	degenerate  bool // the regularisation vanishes with the first field, which may not be negative
}

var shapes = [...]shapeFacts{
	ViscousDispersive: {
		equations: []string{"u_t + f(u)_x = eps*u_xx + beta*u_xxx"},
		admits:    func(eps, _ float64) bool { return eps >= 0 },
		step:      dispersiveStep,
	},
	Lubrication: {
		equations: []string{"u_t + f(u)_x = eps*(u^3*u_x)_x - beta*(u^3*u_xxx)_x"},
		admits:    func(eps, beta float64) bool { return eps >= 0 && beta > 0 },
		step:      filmStep, leastOrder: 6, degenerate: true,
	},
	CamassaHolm: {
		equations: []string{"u_t + f(u)_x = eps*u_xx + beta*(u_xxt + 2*u_x*u_xx + u*u_xxx)"},
		// This skew-symmetric form conserves mass, since D₁ is odd and D₂ even. The plain products are unstable.
		differenced: []string{"u_t + f(u)_x = eps*u_xx + beta*(u_xxt + u_x*u_xx + (u*u_xx)_x)"},
		admits:      func(eps, beta float64) bool { return eps >= 0 && beta > 0 },
		step:        camassaHolmStep,
	},
	ViscousCapillary: {
		equations: []string{"tau_t = u_x", "u_t + p(tau)_x = eps*u_xx - beta*tau_xxx"},
		admits:    func(eps, beta float64) bool { return eps >= 0 && beta >= 0 },
		step:      fluidStep,
	},
}

// Model returns the shape's equations with a law and coefficients. It panics for General.
// The first field of ViscousCapillary is then a volume, and so positive.
func (s Shape) Model(law *formula.Formula, eps, beta float64) *Model {
	t := Terms{law, eps, beta}
	d := s.definition(t)
	d.Positive = s == ViscousCapillary
	return rebuilt(s.build(d, mustRead(d).fields, t))
}

func (s Shape) definition(t Terms) Definition {
	return Definition{
		Equations: shapes[s].equations,
		Params:    map[string]float64{"eps": t.Eps, "beta": t.Beta},
		Functions: map[string]*formula.Formula{"f": t.Law, "p": t.Law},
	}
}

func mustRead(d Definition) system {
	sys, err := readSystem(d)
	if err != nil {
		panic("model: a shape cannot be read: " + err.Error())
	}
	return sys
}

func (s Shape) balances(t Terms) []Balance {
	balances, err := mustRead(s.definition(t)).balances()
	if err != nil {
		panic("model: a shape is not supported: " + err.Error())
	}
	return balances
}

// build returns a model of this shape, whatever its coefficients are.
func (s Shape) build(d Definition, fields []string, t Terms) (*Model, error) {
	m := &Model{definition: d, fields: fields, balances: s.balances(t), shape: s, parts: t}
	return m, m.analyse()
}

// differenced returns the shape's equations in the form in which they are differenced.
func (s Shape) differenced(t Terms, balances []Balance) []Balance {
	d := s.definition(t)
	if d.Equations = shapes[s].differenced; d.Equations == nil {
		return balances
	}
	sys := mustRead(d)
	whole := formula.Number(0)
	for _, term := range sys.terms[0] {
		e, _ := sys.withRates(term.Expr, []*formula.Expr{formula.Var(Jet(Rate, 0))})
		whole = whole.Plus(e)
	}
	flux, rest := asTyped(whole)
	return []Balance{{flux, sum(rest)}}
}

// patterns holds, for each shape, the parts of its regularisation that ε and β multiply.
var patterns = sync.OnceValue(func() (patterns [len(shapes)][2]polynomial) {
	none := formula.Must("0", "u", nil)
	for s := General + 1; int(s) < len(shapes); s++ {
		for i, t := range []Terms{{none, 1, 0}, {none, 0, 1}} {
			balances := s.balances(t)
			patterns[s][i], _ = expandInJets(balances[len(balances)-1].Flux)
		}
	}
	return patterns
})

// findShape matches the regularisation of a law in standard form, monomial by monomial.
func (m *Model) findShape() {
	typed, ok := expandInJets(m.law.regulariser)
	for s := General + 1; ok && int(s) < len(shapes); s++ {
		left, coefficients := typed, [2]float64{}
		for i, pattern := range patterns()[s] {
			if at := slices.IndexFunc(typed, func(t monomial) bool { return t.key() == pattern[0].key() }); at >= 0 {
				coefficients[i] = typed[at].coefficient / pattern[0].coefficient
			}
			left = slices.Concat(left, pattern.scaled(-coefficients[i]))
		}
		eps, beta := coefficients[0], coefficients[1]
		if len(shapes[s].equations) == len(m.fields) && len(left.collected()) == 0 && shapes[s].admits(eps, beta) {
			m.shape, m.parts = s, Terms{m.law.Flux, eps, beta}
			return
		}
	}
}

// writtenShape returns the shape whose very equations a definition has, if its coefficients have the right signs.
// A named model thus keeps its scheme when a coefficient is 0.
func (d Definition) writtenShape() (Shape, Terms) {
	for s := General + 1; int(s) < len(shapes); s++ {
		t := Terms{d.Functions["f"], d.Params["eps"], d.Params["beta"]}
		if len(d.Equations) == 2 {
			t.Law = d.Functions["p"]
		}
		if slices.Equal(d.Equations, shapes[s].equations) && t.Law != nil && finite(t.Eps+t.Beta) &&
			(t.Beta == 0 && t.Eps >= 0 || shapes[s].admits(t.Eps, t.Beta)) {
			return s, t
		}
	}
	return General, Terms{}
}

// The steps below are von Neumann limits from the stencils' symbols K₁, K₂ and K₃, with frozen coefficients.

func (m *Model) topSpeed(b Bounds) float64 {
	least, greatest := m.parts.Law.SlopeRange(b.widened(0))
	return max(-least, greatest)
}

func dispersiveStep(m *Model, s scheme.Scheme, h float64, b Bounds) float64 {
	t, speed, rate := m.parts, m.topSpeed(b), 0.0
	for _, k := range s.Stencils().Symbols {
		rate = max(rate, math.Hypot(t.Eps*k.K2/(h*h), speed*k.K1/h+math.Abs(t.Beta)*k.K3/(h*h*h)))
	}
	return s.Tableau().DiscLimit / rate
}

func camassaHolmStep(m *Model, s scheme.Scheme, h float64, b Bounds) float64 {
	lo, hi := b.widened(0)
	t, speed, size, rate := m.parts, m.topSpeed(b), max(-lo, hi), 0.0
	for _, k := range s.Stencils().Symbols {
		explicit := math.Hypot(t.Eps*k.K2/(h*h), speed*k.K1/h+size*t.Beta*k.K3/(h*h*h))
		rate = max(rate, explicit/(1+t.Beta*k.K2/(h*h)))
	}
	// Freezing leaves out the terms in u_x, which are as large as those that it keeps.
	return s.Tableau().DiscLimit / rate / 2
}

func filmStep(m *Model, s scheme.Scheme, h float64, b Bounds) float64 {
	// A ridge may grow by a twentieth within a stride, and advection moves the symbol a little off the real axis.
	const ridge, realShare = 1.05, 0.85
	t, height, rate := m.parts, ridge*max(-b.Min[0], b.Max[0]), 0.0
	for _, k := range s.Stencils().Symbols {
		rate = max(rate, t.Beta*k.K1*k.K3/(h*h*h*h)+t.Eps*k.K1*k.K1/(h*h))
	}
	return min(realShare*s.Tableau().RealLimit/(height*height*height*rate), h/(2*max(m.topSpeed(b), 0.5)))
}

func fluidStep(m *Model, s scheme.Scheme, h float64, b Bounds) float64 {
	lo, hi := b.widened(0)
	if m.floor.pole {
		lo = max(lo, m.floor.value+(1-overshoot)*(b.Min[0]-m.floor.value))
	}
	least, greatest := m.parts.Law.SlopeRange(lo, hi)
	t, growth, stiffness, rate := m.parts, math.Sqrt(max(greatest, 0)), max(-least, 0), 0.0
	for _, k := range s.Stencils().Symbols {
		damping := t.Eps*k.K2/(h*h) + growth*k.K1/h
		ringing := math.Sqrt(max(stiffness*k.K1*k.K1/(h*h)+t.Beta*k.K1*k.K3/(h*h*h*h), 0))
		rate = max(rate, damping, ringing)
	}
	return s.Tableau().DiscLimit / rate
}
