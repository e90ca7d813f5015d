package formula

import "math"

// function is one that users can call by name. Most are written in terms of a few operations.
type function struct {
	arguments int
	build     func(args []*Expr) *Expr
}

func ofOne(build func(a *Expr) *Expr) function {
	return function{1, func(args []*Expr) *Expr { return build(args[0]) }}
}

func unary(op Op) function { return ofOne(func(a *Expr) *Expr { return Unary(op, a) }) }

func binary(op Op) function {
	return function{2, func(args []*Expr) *Expr { return Binary(op, args[0], args[1]) }}
}

var functions = map[string]function{
	"abs": unary(Abs), "sqrt": unary(Sqrt), "exp": unary(Exp), "log": unary(Log), "floor": unary(Floor),
	"sin": unary(Sin), "cos": unary(Cos), "atan": unary(Atan), "cosh": unary(cosh), "tanh": unary(Tanh),
	"erf": unary(erf), "erfc": unary(Erfc),
	"min": binary(Min), "max": binary(Max), "pow": binary(Power),
	"sign": ofOne(sign), "sinh": ofOne(sinh),
	"sech":      ofOne(func(a *Expr) *Expr { return Number(1).Over(Unary(cosh, a)) }),
	"tan":       ofOne(func(a *Expr) *Expr { return Unary(Sin, a).Over(Unary(Cos, a)) }),
	"log10":     ofOne(func(a *Expr) *Expr { return Unary(Log, a).Over(Number(math.Ln10)) }),
	"log2":      ofOne(func(a *Expr) *Expr { return Unary(Log, a).Over(Number(math.Ln2)) }),
	"ceil":      ofOne(func(a *Expr) *Expr { return Unary(Floor, a.Scaled(-1)).Scaled(-1) }),
	"heaviside": ofOne(func(a *Expr) *Expr { return sign(a).Plus(Number(1)).Scaled(0.5) }),
	"mod": {2, func(args []*Expr) *Expr {
		return args[0].Minus(args[1].Times(Unary(Floor, args[0].Over(args[1]))))
	}},
	"where": {3, func(args []*Expr) *Expr { return choose(isTrue(args[0]), args[1], args[2]) }},
}

// synonyms gives our name for what NumPy, MATLAB, Julia, Fortran or Mathematica call a function, in lower case.
var synonyms = map[string]string{
	"ln": "log", "arctan": "atan", "power": "pow", "minimum": "min", "maximum": "max", "fabs": "abs", "absolute": "abs",
	"sgn": "sign", "ceiling": "ceil", "ifelse": "where", "if": "where", "heavisidetheta": "heaviside",
}

var constants = map[string]float64{"pi": math.Pi, "π": math.Pi, "Pi": math.Pi, "PI": math.Pi, "e": math.E}

func sign(a *Expr) *Expr { return Unary(Step, a).Minus(Unary(Step, a.Scaled(-1))) }

func sinh(a *Expr) *Expr { return Unary(Tanh, a).Times(Unary(cosh, a)) }

// Conditions are 1 where they hold, and 0 elsewhere.

func not(condition *Expr) *Expr { return Number(1).Minus(condition) }

func isTrue(a *Expr) *Expr {
	if a.op == Step {
		return a
	}
	return Unary(Step, Unary(Abs, a))
}

// choose is not a weighted sum, so that the branch which is not taken may be undefined.
func choose(condition, then, otherwise *Expr) *Expr {
	return Binary(Mask, condition, then).Plus(Binary(Mask, not(condition), otherwise))
}

var comparisons = map[string]func(a, b *Expr) *Expr{
	">":  func(a, b *Expr) *Expr { return Unary(Step, a.Minus(b)) },
	"<":  func(a, b *Expr) *Expr { return Unary(Step, b.Minus(a)) },
	">=": func(a, b *Expr) *Expr { return not(Unary(Step, b.Minus(a))) },
	"<=": func(a, b *Expr) *Expr { return not(Unary(Step, a.Minus(b))) },
	"==": func(a, b *Expr) *Expr { return not(isTrue(a.Minus(b))) },
	"!=": func(a, b *Expr) *Expr { return isTrue(a.Minus(b)) },
}
