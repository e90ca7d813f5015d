package formula

import "math"

// maxWholePower is the largest exponent that is worked out by multiplying.
const maxWholePower = 1024

func (n *node) at(x float64) float64 {
	switch {
	case n.op == variable:
		return x
	case n.op == Const:
		return n.value
	case n.b == nil:
		return n.op.Apply(n.a.at(x), 0)
	}
	return n.op.Apply(n.a.at(x), n.b.at(x))
}

// Apply returns the result of an operation other than Const. One of a single operand ignores b.
func (op Op) Apply(a, b float64) float64 {
	switch op {
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return a / b
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case power:
		return raise(a, b)
	case Abs:
		return math.Abs(a)
	case Sqrt:
		return math.Sqrt(a)
	case Exp:
		return math.Exp(a)
	case Log:
		return math.Log(a)
	case Sin:
		return math.Sin(a)
	case Cos:
		return math.Cos(a)
	case Tanh:
		return math.Tanh(a)
	case cosh:
		return math.Cosh(a)
	default:
		return math.NaN()
	}
}

// raise is math.Pow, which is slow for the small powers that fluxes are made of.
func raise(base, exponent float64) float64 {
	switch exponent {
	case 2:
		return base * base
	case 3:
		return base * base * base
	}
	return math.Pow(base, exponent)
}

// Jet is a value with its first and second derivatives.
type Jet struct{ Value, Slope, Curvature float64 }

// chain composes j with a function whose value and derivatives at j.Value are given.
func (j Jet) chain(value, slope, curvature float64) Jet {
	if j.Slope == 0 && j.Curvature == 0 {
		// A flat argument stays flat, even where the function is steep, as in sqrt(max(u, 0)).
		return Jet{Value: value}
	}
	return Jet{value, slope * j.Slope, curvature*j.Slope*j.Slope + slope*j.Curvature}
}

func (j Jet) times(k Jet) Jet {
	return Jet{
		j.Value * k.Value,
		j.Slope*k.Value + j.Value*k.Slope,
		j.Curvature*k.Value + 2*j.Slope*k.Slope + j.Value*k.Curvature,
	}
}

func (n *node) jet(x float64) Jet {
	switch {
	case n.op == variable:
		return Jet{Value: x, Slope: 1}
	case n.op == Const:
		return Jet{Value: n.value}
	case n.b == nil:
		return unaryJet(n.op, n.a.jet(x))
	}
	a, b := n.a.jet(x), n.b.jet(x)
	switch n.op {
	case Add:
		return Jet{a.Value + b.Value, a.Slope + b.Slope, a.Curvature + b.Curvature}
	case Sub:
		return Jet{a.Value - b.Value, a.Slope - b.Slope, a.Curvature - b.Curvature}
	case Mul:
		return a.times(b)
	case Div:
		value := a.Value / b.Value
		slope := (a.Slope - value*b.Slope) / b.Value
		return Jet{value, slope, (a.Curvature - 2*slope*b.Slope - value*b.Curvature) / b.Value}
	case Min, Max:
		if chosen := n.op.Apply(a.Value, b.Value); chosen == a.Value || math.IsNaN(a.Value) {
			return a
		}
		return b
	default:
		if n.b.op != Const {
			return unaryJet(Exp, b.times(unaryJet(Log, a)))
		}
		p := b.Value
		return a.chain(raise(a.Value, p), p*raise(a.Value, p-1), p*(p-1)*raise(a.Value, p-2))
	}
}

func unaryJet(op Op, a Jet) Jet {
	x := a.Value
	value := op.Apply(x, 0)
	switch op {
	case Abs:
		return a.chain(value, math.Copysign(1, x), 0)
	case Sqrt:
		return a.chain(value, 0.5/value, -0.25/(value*x))
	case Exp:
		return a.chain(value, value, value)
	case Log:
		return a.chain(value, 1/x, -1/(x*x))
	case Sin:
		return a.chain(value, math.Cos(x), -value)
	case Cos:
		return a.chain(value, -math.Sin(x), -value)
	case Tanh:
		slope := 1 - value*value
		return a.chain(value, slope, -2*value*slope)
	default:
		return a.chain(value, math.Sinh(x), value)
	}
}
