package cpu

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/scheme"
)

// pass is a kernel's result, or an array that is given.
type pass struct {
	kernel    kernel
	constants []constant
	reads     []read
	uniform   *formula.Expr // if set, its value at the stage's time is the one constant
	static    bool          // it depends on x alone

	home home
	// place is the slot, the array or the number of the scratch array, as home says.
	place int
	// above and below count the rows beyond a strip on which its value is needed.
	above, below int
}

type home int

const (
	inScratch home = iota // an array as long as a strip
	inSlot                // an array that each stage names
	inArray               // an array of its own, as long as the window
	inZeros               // a strip of zeros
)

// constant is a kernel's. If stepped, it is multiplied by the stage's share of dt.
type constant struct {
	value   float64
	stepped bool
}

func constants(stepped bool, values ...float64) []constant {
	list := make([]constant, len(values))
	for i, value := range values {
		list[i] = constant{value, stepped}
	}
	return list
}

// read is an array argument of a kernel. It points shift rows from the output, and the kernel looks
// at the rows from above before the output's to below after it.
type read struct {
	*pass
	shift, above, below int
}

// selector covers a graph with kernels, greedily: a sum takes in each product and stencil that nothing else uses.
type selector struct {
	*plan
	passes []*pass // each after those that it reads
	done   map[*node]read
	uses   map[*node]int
}

func (s *selector) countUses(n *node) {
	if s.uses[n]++; s.uses[n] == 1 || n.kind == powerNode || n.kind == shiftNode {
		for _, operand := range n.operands {
			s.countUses(operand)
		}
	}
}

func (s *selector) pass(k kernel, constants []constant, reads ...read) read {
	static := len(reads) > 0 && !slices.ContainsFunc(constants, func(c constant) bool { return c.stepped }) &&
		!slices.ContainsFunc(reads, func(r read) bool { return !r.static && r.home != inZeros })
	s.passes = append(s.passes, &pass{kernel: k, constants: constants, reads: reads, static: static})
	return read{pass: s.passes[len(s.passes)-1]}
}

// value returns where a node's value is, after choosing the passes that work it out.
func (s *selector) value(n *node) read {
	r, found := s.done[n]
	if found {
		return r
	}
	switch n.kind {
	case inputNode:
		r.pass = &pass{home: inSlot, place: n.index}
	case positionNode:
		place := scheme.Place(n.index)
		if s.positions[place] == 0 {
			s.positions[place] = s.newArray()
		}
		r.pass = &pass{home: inArray, place: s.positions[place], static: true}
	case uniformNode:
		r = s.pass(s.set.fill, constants(false, 0))
		r.uniform = n.uniform
	case sumNode:
		r = s.sum(n.sum, read{}, false)
	case productNode:
		r = s.product(n)
	case powerNode:
		r = s.polynomial(n.alone())
	case stencilNode:
		r = s.addStencils([]term{{1, n}}, read{}, false)
	case shiftNode:
		r = s.value(n.operands[0])
		r.shift, r.above, r.below = r.shift+n.index, r.above-n.index, r.below+n.index
	case kernelNode:
		var reads []read
		for _, operand := range n.operands {
			reads = append(reads, s.value(operand))
		}
		r = s.pass(n.kernel, constants(false, n.constants...), reads...)
	}
	s.done[n] = r
	return r
}

func (s *selector) polynomial(c combination) read {
	base, coefficients := c.asPolynomial()
	if base == nil {
		return s.pass(s.set.fill, constants(false, c.constant))
	}
	return s.pass(s.set.polynomial[len(coefficients)-1], constants(false, coefficients...), s.value(base))
}

// coefficient returns a factor of a product as a polynomial, if one kernel can both evaluate it and multiply by it.
func (s *selector) coefficient(product, factor *node) (base *node, coefficients []float64) {
	switch {
	case factor.static != product.static:
	case factor.kind == powerNode:
		base, coefficients = factor.alone().asPolynomial()
	case factor.kind == sumNode && s.uses[factor] == 1:
		base, coefficients = factor.sum.asPolynomial()
	}
	if len(coefficients) > len(s.set.polynomialTimes) {
		return nil, nil
	}
	return base, coefficients
}

func (s *selector) product(n *node) read {
	for i, factor := range n.operands {
		if base, coefficients := s.coefficient(n, factor); base != nil {
			k := s.set.polynomialTimes[len(coefficients)-1]
			return s.pass(k, constants(false, coefficients...), s.value(base), s.value(n.operands[1-i]))
		}
	}
	for i, factor := range n.operands {
		if k := factor.timesAnother; k.run != nil && s.uses[factor] == 1 && factor.static == n.static {
			return s.pass(k, constants(false, factor.constants...), s.value(factor.operands[0]), s.value(n.operands[1-i]))
		}
	}
	return s.pass(s.set.multiply, nil, s.value(n.operands[0]), s.value(n.operands[1]))
}

// summand is a weight times one array, or times the product of two.
type summand struct {
	weight  constant
	factors []read
}

// sum returns base + c, where base may be empty. If stepped, c is multiplied by the stage's share of dt.
func (s *selector) sum(c combination, base read, stepped bool) read {
	static := !stepped && !slices.ContainsFunc(c.terms, func(t term) bool { return !t.static })
	fuses := func(n *node) bool { return s.uses[n] == 1 && n.static == static }
	local, stencils := combination{constant: c.constant}, []term{}
	for _, t := range c.terms {
		if t.kind == stencilNode && fuses(t.node) && t.difference.Derivative > 0 {
			stencils = append(stencils, t)
		} else {
			local.terms = append(local.terms, t)
		}
	}
	x, coefficients := local.asPolynomial()
	switch {
	case len(local.terms) == 0 && local.constant == 0 && len(stencils) > 0:
	case base.pass != nil || stepped:
		base = s.sumOfProducts(local, base, stepped, fuses)
	case slices.Equal(coefficients, []float64{0, 1}):
		base = s.value(x)
	case len(local.terms) == 0 || x != nil && (len(coefficients) > 2 || x.kind != productNode):
		base = s.polynomial(local)
	default:
		if base = s.quasilinear(local, fuses); base.pass == nil {
			base = s.sumOfProducts(local, base, stepped, fuses)
		}
	}
	return s.addStencils(stencils, base, stepped)
}

// quasilinear takes c in one pass if it is P(a)·b + Q(a), as a flux with a coefficient is, or else returns nothing.
func (s *selector) quasilinear(c combination, fuses func(*node) bool) read {
	at := slices.IndexFunc(c.terms, func(t term) bool { return t.kind == productNode && fuses(t.node) })
	if at < 0 {
		return read{}
	}
	product := c.terms[at]
	a, q := combination{c.constant, slices.Delete(slices.Clone(c.terms), at, at+1)}.asPolynomial()
	for i, factor := range product.operands {
		base, p := s.coefficient(product.node, factor)
		if degree := max(len(p), len(q), 3) - 1; base != nil && base == a && degree < len(s.set.polynomialTimesPlus) {
			floats.Scale(product.weight, p)
			weights := constants(false, slices.Concat(padded(p, degree), padded(q, degree))...)
			return s.pass(s.set.polynomialTimesPlus[degree], weights, s.value(a), s.value(product.operands[1-i]))
		}
	}
	return read{}
}

// summands takes the high powers of each node as one polynomial.
func (s *selector) summands(terms []term, stepped bool, fuses func(*node) bool) (products, plain []summand) {
	polynomials := map[*node]*combination{}
	var bases []*node
	for _, t := range terms {
		if base, exponent := t.asPower(); (exponent > 2 || exponent == 2 && t.static) && polynomials[base] == nil {
			polynomials[base], bases = &combination{}, append(bases, base)
		}
	}
	for _, t := range terms {
		weight := constant{t.weight, stepped}
		switch base, exponent := t.asPower(); {
		case polynomials[base] != nil:
			polynomials[base].terms = append(polynomials[base].terms, t)
		case exponent == 2:
			products = append(products, summand{weight, []read{s.value(base), s.value(base)}})
		case t.kind == productNode && fuses(t.node):
			products = append(products, summand{weight, []read{s.value(t.operands[0]), s.value(t.operands[1])}})
		default:
			plain = append(plain, summand{weight, []read{s.value(t.node)}})
		}
	}
	for _, base := range bases {
		plain = append(plain, summand{constant{1, stepped}, []read{s.polynomial(*polynomials[base])}})
	}
	return products, plain
}

func (s *selector) sumOfProducts(c combination, base read, stepped bool, fuses func(*node) bool) read {
	products, plain := s.summands(c.terms, stepped, fuses)
	family := [...][4]kernel{s.set.sumWith0Products, s.set.sumWith1Products, s.set.sumWith2Products}
	family[0][0], family[0][1] = s.set.fill, s.set.polynomial[1]
	for offset := c.constant; ; offset = 0 {
		p := min(len(products), len(family)-1)
		if p == len(products) && len(plain) < len(family[p])-1 && base.pass != nil {
			// The base comes last, so that terms which balance leave it exactly as it is.
			plain, base = append(plain, summand{constant{value: 1}, []read{base}}), read{}
		}
		q := min(len(plain), len(family[p])-1)
		weights, reads := constants(stepped, offset), []read{}
		for _, t := range slices.Concat(products[:p], plain[:q]) {
			weights, reads = append(weights, t.weight), append(reads, t.factors...)
		}
		sum := s.pass(family[p][q], weights, reads...)
		if products, plain = products[p:], plain[q:]; len(products)+len(plain) == 0 && base.pass == nil {
			return sum
		}
		plain = append([]summand{{constant{value: 1}, []read{sum}}}, plain...)
	}
}
