package formula

import "math"

// At returns the value of e, given that of each variable.
func (e *Expr) At(values []float64) float64 {
	switch e.op {
	case Variable:
		return values[e.index]
	case Const:
		return e.value
	case Add:
		return e.a.At(values) + e.b.At(values)
	case Mul:
		return e.a.At(values) * e.b.At(values)
	case Call:
		return e.function.At(e.a.At(values))
	}
	if e.b == nil {
		return e.op.Apply(e.a.At(values), 0)
	}
	return e.op.Apply(e.a.At(values), e.b.At(values))
}

// Apply returns the result of an operation other than Const and Call. One of a single operand ignores b.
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
	case Power:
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
	case Step:
		return math.Ceil(min(max(a, 0), 1))
	case Floor:
		return math.Floor(a)
	case Atan:
		return math.Atan(a)
	case erf:
		return math.Erf(a)
	case Erfc:
		return math.Erfc(a)
	case Mask:
		if a == 0 {
			return 0
		}
		return b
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

func (e *Expr) jet(x float64) Jet {
	switch {
	case e.op == Variable:
		return Jet{Value: x, Slope: 1}
	case e.op == Const:
		return Jet{Value: e.value}
	case e.op == Call:
		a := e.a.jet(x)
		f := e.function.Jet(a.Value)
		return a.chain(f.Value, f.Slope, f.Curvature)
	case e.b == nil:
		return unaryJet(e.op, e.a.jet(x))
	}
	a, b := e.a.jet(x), e.b.jet(x)
	switch e.op {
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
	case Mask:
		if a.Value == 0 {
			return Jet{}
		}
		return b
	case Min, Max:
		if chosen := e.op.Apply(a.Value, b.Value); chosen == a.Value || math.IsNaN(a.Value) {
			return a
		}
		return b
	default:
		if e.b.op != Const {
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
	case cosh:
		return a.chain(value, math.Sinh(x), value)
	case Atan:
		slope := 1 / (1 + x*x)
		return a.chain(value, slope, -2*x*slope*slope)
	case erf, Erfc:
		slope := 2 / math.SqrtPi * math.Exp(-x*x)
		if op == Erfc {
			slope = -slope
		}
		return a.chain(value, slope, -2*x*slope)
	default:
		return Jet{Value: value}
	}
}
