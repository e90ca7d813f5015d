package main

import "fmt"

// The kernels from which the planner builds a stage of any equation.
//
// A stencil takes two places in its input, right and left, and sums w_k·(right[k] ∓ left[-k]) for k from 0. One
// kernel thus serves centred and staggered differences. An odd derivative is such a sum of differences, and an
// even one is the change in such a sum from the row before. Both keep a constant state exactly, and conserve
// mass however the weights were rounded.
//
// Arrays: out; base, if the kernel adds to one; then right and left for each stencil. Constants: the weights.

const (
	maxPairs            = maxRadius + 1 // of a fifth derivative
	maxUsualPairs       = 5             // of a first or second derivative
	maxJointPairs       = 3             // beyond which two stencils in one pass run out of registers, and gain nothing
	maxProducts         = 2
	maxSummands         = 3
	maxCoefficientPower = 4
)

func generalKernels() []kernel {
	var all []kernel
	add := func(field string, from, to int, adds bool, stencils ...stencil) {
		for pairs := from; pairs <= to; pairs++ {
			all = append(all, kernel{field: field, index: pairs, body: func(r *row) {
				r.keepsRowsBefore = true
				out := r.array("out")
				var base *array
				if adds {
					base = r.array("base")
				}
				var sum *value
				for i, stencil := range stencils {
					sum = stencil(r, sum, string(rune('a'+i)), pairs)
				}
				if adds {
					sum = r.add(sum, r.at(base, 0))
				}
				r.store(out, sum)
			}})
		}
	}
	add("interpolate", minRadius, maxUsualPairs, false, interpolation)
	add("odd", minRadius, maxUsualPairs, false, oddDerivative)
	add("addOdd", minRadius, maxPairs, true, oddDerivative)
	add("addEven", 1, maxRadius, true, evenDerivative)
	add("addOddOdd", minRadius, maxJointPairs, true, oddDerivative, oddDerivative)
	add("addEvenOdd", minRadius, maxJointPairs, true, evenDerivative, oddDerivative)
	add("addOddOfProduct", minRadius, maxUsualPairs, true, oddOfProduct)
	add("addEvenOfSum", minRadius, maxUsualPairs, true, evenOfSum)

	for products := range maxProducts + 1 {
		for summands := range maxSummands + 1 {
			if products > 0 || summands > 1 {
				all = append(all, pointwise(fmt.Sprint("sumWith", products, "Products"), summands,
					func(r *row, a *value) *value { return sumOfProducts(r, a, products, summands) }))
			}
		}
	}
	for degree := 1; degree <= maxCoefficientPower; degree++ {
		all = append(all, pointwise("polynomialTimes", degree, func(r *row, a *value) *value {
			return r.mul(r.horner(a, r.constantList(degree+1)), r.at(r.array("b"), 0))
		}))
	}
	for degree := 2; degree <= maxCoefficientPower; degree++ {
		all = append(all, pointwise("polynomialTimesPlus", degree, func(r *row, a *value) *value {
			coefficient := r.horner(a, r.constantList(degree+1))
			return r.fma(coefficient, r.at(r.array("b"), 0), r.horner(a, r.constantList(degree+1)))
		}))
	}
	return append(all, pointwise("expTimes", -1, func(r *row, a *value) *value {
		return r.mul(exp(r, r.horner(a, r.constantList(2))), r.at(r.array("b"), 0))
	}, vectorTargets...))
}

// stencil declares its arrays and weights, and adds itself to sum, which may be nil.
type stencil func(r *row, sum *value, name string, pairs int) *value

func pairSum(r *row, sum *value, name string, pairs int, sign op) *value {
	right, left := r.keep(r.at(r.array(name+"Right"), pairs-1)), r.keep(r.at(r.array(name+"Left"), 0))
	r.warmUp = max(r.warmUp, pairs-1)
	for k, weight := range r.constantList(pairs) {
		sum = r.accumulate(sum, r.apply(sign, r.ago(right, pairs-1-k), r.ago(left, k)), weight)
	}
	return sum
}

func interpolation(r *row, sum *value, name string, pairs int) *value {
	return pairSum(r, sum, name, pairs, opAdd)
}

func oddDerivative(r *row, sum *value, name string, pairs int) *value {
	return pairSum(r, sum, name, pairs, opSub)
}

// evenDerivative comes first in its kernel, and so has no sum to add to.
func evenDerivative(r *row, _ *value, name string, pairs int) *value {
	r.warmUp = max(r.warmUp, pairs)
	return difference(r, oddDerivative(r, nil, name, pairs))
}

// oddOfProduct is a centred difference of a·b, as of a flux. Its arrays are those two.
func oddOfProduct(r *row, sum *value, _ string, pairs int) *value {
	r.warmUp = 2 * pairs
	product := r.keep(r.mul(r.at(r.array("a"), pairs), r.at(r.array("b"), pairs)))
	return nodeSum(r, sum, product, r.constantList(pairs))
}

// evenOfSum is a centred difference of a + c·b, as of a matrix of viscosities. The constant c follows the weights.
func evenOfSum(r *row, _ *value, _ string, pairs int) *value {
	r.warmUp = 2 * pairs
	weights, a, b := r.constantList(pairs), r.at(r.array("a"), pairs), r.at(r.array("b"), pairs)
	return difference(r, faceSum(r, r.keep(r.fma(b, r.constant(), a)), opSub, weights))
}

// sumOfProducts returns c₀ + Σ c_i·a_i·b_i + Σ c_j·a_j, where first is the first of all those operands.
func sumOfProducts(r *row, first *value, products, summands int) *value {
	sum := r.constant()
	for i := range products + summands {
		term := first
		if i > 0 {
			term = r.at(r.array(fmt.Sprint("a", i)), 0)
		}
		if i < products {
			term = r.mul(term, r.at(r.array(fmt.Sprint("b", i)), 0))
		}
		sum = r.fma(term, r.constant(), sum)
	}
	return sum
}
