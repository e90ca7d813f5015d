package formula

import "math"

// Partial returns the partial derivative of e in one variable. At a kink it is one-sided.
func (e *Expr) Partial(index int) *Expr {
	return e.Derive(func(leaf *Expr) *Expr {
		switch {
		case !leaf.variables.Has(index):
			return Number(0)
		case leaf.op == Variable:
			return Number(1)
		}
		return nil
	})
}

// Derive differentiates e by the chain rule. It offers each part to known first, which
// must return the derivative of a Variable, DerivativeX or DerivativeT, and may return nil for the rest.
func (e *Expr) Derive(known func(part *Expr) *Expr) *Expr {
	if e.op == Const {
		return Number(0)
	}
	if derivative := known(e); derivative != nil {
		return derivative
	}
	a, b, da := e.a, e.b, e.a.Derive(known)
	if b == nil {
		return e.outerDerivative().Times(da)
	}
	db := b.Derive(known)
	switch e.op {
	case Add, Sub:
		return Binary(e.op, da, db)
	case Mul:
		return da.Times(b).Plus(a.Times(db))
	case Div:
		return da.Over(b).Minus(a.Times(db).Over(b.Raised(2)))
	case Min:
		return choose(Unary(Step, a.Minus(b)), db, da)
	case Max:
		return choose(Unary(Step, b.Minus(a)), db, da)
	case Mask:
		return Binary(Mask, a, db)
	}
	if b.op == Const {
		return a.Raised(b.value - 1).Scaled(b.value).Times(da)
	}
	return e.Times(db.Times(Unary(Log, a)).Plus(b.Times(da).Over(a)))
}

// outerDerivative returns g′(a) for e = g(a).
func (e *Expr) outerDerivative() *Expr {
	a, one := e.a, Number(1)
	switch e.op {
	case Abs:
		return sign(a)
	case Sqrt:
		return Number(0.5).Over(e)
	case Exp:
		return e
	case Log:
		return one.Over(a)
	case Sin:
		return Unary(Cos, a)
	case Cos:
		return Unary(Sin, a).Scaled(-1)
	case Tanh:
		return one.Minus(e.Raised(2))
	case cosh:
		return sinh(a)
	case Atan:
		return one.Over(one.Plus(a.Raised(2)))
	case erf:
		return Unary(Exp, a.Raised(2).Scaled(-1)).Scaled(2 / math.SqrtPi)
	case Erfc:
		return Unary(Exp, a.Raised(2).Scaled(-1)).Scaled(-2 / math.SqrtPi)
	case Call:
		return e.function.derivative(a)
	}
	return Number(0)
}
