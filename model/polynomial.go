package model

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/nonclassical/kinetic/formula"
)

// polynomial is an expression in jets, multiplied out as far as is needed to compare and integrate it.
// What is not a sum, a product or a power is an atom, as is a power of a sum without derivatives.
type polynomial []monomial

type monomial struct {
	coefficient float64
	factors     []factor // in the order of their keys
}

type factor struct {
	atom  *formula.Expr
	key   string
	power float64
}

const (
	// maxMonomials bounds the work on a term. One that has more is left as it was typed.
	maxMonomials = 400
	// cancellation is the share of its parts below which a sum is rounding error.
	cancellation = 1e-13
)

// expand is false if the result would pass maxMonomials.
func expand(e *formula.Expr) (p polynomial, ok bool) {
	a, b := e.Operands()
	switch op := e.Op(); {
	case op == formula.Const:
		return polynomial{{coefficient: e.Value()}}.collected(), true
	case op == formula.Add, op == formula.Sub, op == formula.Mul, op == formula.Div:
		switch op {
		case formula.Sub:
			b = b.Scaled(-1)
		case formula.Div:
			b = b.Raised(-1)
		}
		p, okA := expand(a)
		q, okB := expand(b)
		if op == formula.Add || op == formula.Sub {
			return slices.Concat(p, q).collected(), okA && okB && len(p)+len(q) <= maxMonomials
		}
		p, ok = p.times(q)
		return p, ok && okA && okB
	case op == formula.Sqrt:
		return atom(a, 0.5), true
	case op == formula.Power && b.Op() == formula.Const:
		return expandPower(a, b.Value())
	}
	return atom(e, 1), true
}

func atom(e *formula.Expr, power float64) polynomial {
	return polynomial{{1, []factor{{e, e.Key(), power}}}}
}

func expandPower(base *formula.Expr, exponent float64) (polynomial, bool) {
	const highestMultipliedOut = 4
	p, ok := expand(base)
	switch {
	case !ok || exponent != math.Trunc(exponent):
	case len(p) == 1:
		raised := monomial{math.Pow(p[0].coefficient, exponent), slices.Clone(p[0].factors)}
		for i := range raised.factors {
			raised.factors[i].power *= exponent
		}
		return polynomial{raised}, true
	case base.Variables()&jetVariables != 0 && exponent > 1 && exponent <= highestMultipliedOut:
		product := p
		for i := 1.0; i < exponent && ok; i++ {
			product, ok = product.times(p)
		}
		return product, ok
	}
	return atom(base, exponent), true
}

func (p polynomial) times(q polynomial) (polynomial, bool) {
	if len(p)*len(q) > maxMonomials {
		return nil, false
	}
	var product polynomial
	for _, a := range p {
		for _, b := range q {
			product = append(product, a.times(b))
		}
	}
	return product.collected(), true
}

func (m monomial) times(n monomial) monomial {
	factors := slices.Clone(m.factors)
	for _, f := range n.factors {
		i, found := slices.BinarySearchFunc(factors, f, func(a, b factor) int { return cmp.Compare(a.key, b.key) })
		if !found {
			factors = slices.Insert(factors, i, f)
		} else if factors[i].power += f.power; factors[i].power == 0 {
			factors = slices.Delete(factors, i, i+1)
		}
	}
	return monomial{m.coefficient * n.coefficient, factors}
}

func (p polynomial) scaled(factor float64) polynomial {
	scaled := slices.Clone(p)
	for i := range scaled {
		scaled[i].coefficient *= factor
	}
	return scaled
}

// key is the same for monomials that differ only in their coefficients.
func (m monomial) key() string {
	var key strings.Builder
	for _, f := range m.factors {
		key.WriteString(f.key + "^" + strconv.FormatFloat(f.power, 'g', -1, 64) + " ")
	}
	return key.String()
}

// split parts a monomial into the factors that pass a test, and the others with the coefficient.
func (m monomial) split(test func(factor) bool) (passed, others monomial) {
	passed.coefficient, others.coefficient = 1, m.coefficient
	for _, f := range m.factors {
		if test(f) {
			passed.factors = append(passed.factors, f)
		} else {
			others.factors = append(others.factors, f)
		}
	}
	return passed, others
}

// groupBy gathers the items that share a key, in the order in which the keys first occur.
func groupBy[Item any, Key comparable](items []Item, key func(Item) Key) (groups [][]Item) {
	places := map[Key]int{}
	for _, item := range items {
		k := key(item)
		if _, found := places[k]; !found {
			places[k], groups = len(groups), append(groups, nil)
		}
		groups[places[k]] = append(groups[places[k]], item)
	}
	return groups
}

// collected sums like monomials.
func (p polynomial) collected() (collected polynomial) {
	for _, like := range groupBy(p, monomial.key) {
		var total, size float64
		for _, m := range like {
			total, size = total+m.coefficient, size+math.Abs(m.coefficient)
		}
		if !(math.Abs(total) <= cancellation*size) {
			collected = append(collected, monomial{total, like[0].factors})
		}
	}
	return collected
}

// reduced also drops the monomials that cancel through an identity, such as (1 + u)/(1 + u)² − 1/(1 + u).
func (p polynomial) reduced() (reduced polynomial) {
	derivatives := func(m monomial) string {
		part, _ := m.split(func(f factor) bool {
			return f.atom.Op() == formula.Variable && jetVariables.Has(f.atom.Index())
		})
		return part.key()
	}
	for _, like := range groupBy(p.collected(), derivatives) {
		if len(like) == 1 || !polynomial(like).vanishes() {
			reduced = append(reduced, like...)
		}
	}
	return reduced
}

// vanishes is a randomised identity test. It trusts no sum with a kink, which could differ where it did not look.
func (p polynomial) vanishes() bool {
	const trials, fewestDefined, tolerance = 48, 8, 1e-11
	whole := p.expr()
	for _, op := range []formula.Op{formula.Min, formula.Max, formula.Step, formula.Floor, formula.Call} {
		if whole.Holds(op) {
			return false
		}
	}
	var terms []*formula.Expr
	for _, m := range p {
		terms = append(terms, m.expr())
	}
	random, defined := rand.New(rand.NewPCG(1, 2)), 0
	for trial := range trials {
		var values [formula.MaxVariables]float64
		for _, v := range whole.Variables().All() {
			// Half the points lie in (0, 1), where most laws are defined.
			if values[v] = random.Float64(); trial%2 == 1 {
				values[v] = 5 * random.NormFloat64()
			}
		}
		var total, size float64
		for _, term := range terms {
			value := term.At(values[:])
			total, size = total+value, size+math.Abs(value)
		}
		if math.Abs(total) > tolerance*size {
			return false
		}
		if size > 0 && finite(size) {
			defined++
		}
	}
	return defined >= fewestDefined
}

func (m monomial) expr() *formula.Expr {
	product := formula.Number(1)
	for _, f := range m.factors {
		product = product.Times(f.atom.Raised(f.power))
	}
	return product.Scaled(m.coefficient)
}

func (p polynomial) expr() *formula.Expr {
	total := formula.Number(0)
	for _, m := range p {
		total = total.Plus(m.expr())
	}
	return total
}

// expandInJets is InJets and then expand.
func expandInJets(e *formula.Expr) (polynomial, bool) {
	jets, ok := InJets(e.Inlined())
	if !ok {
		return nil, false
	}
	return expand(jets)
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
