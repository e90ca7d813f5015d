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
	maxProducts         = 2
	maxSummands         = 3
	maxCoefficientPower = 4
)

func generalKernels() []kernel {
	var all []kernel
	add := func(field string, from, to int, adds bool, stencils ...func(r *row, name string, pairs int) *value) {
		for pairs := from; pairs <= to; pairs++ {
			all = append(all, kernel{field: field, index: pairs, body: func(r *row) {
				r.keepsRowsBefore = true
				out := r.array("out")
				var base *array
				if adds {
					base = r.array("base")
				}
				sum := stencils[0](r, "a", pairs)
				if len(stencils) > 1 {
					sum = r.add(sum, stencils[1](r, "b", pairs))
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
	add("addOddOdd", minRadius, maxUsualPairs, true, oddDerivative, oddDerivative)
	add("addOddEven", minRadius, maxUsualPairs, true, oddDerivative, evenDerivative)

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
	}, avx512, avx2))
}

func pairSum(r *row, name string, pairs int, sign op) (sum *value) {
	right, left := r.keep(r.at(r.array(name+"Right"), pairs-1)), r.keep(r.at(r.array(name+"Left"), 0))
	r.warmUp = max(r.warmUp, pairs-1)
	for k, weight := range r.constantList(pairs) {
		sum = r.accumulate(sum, r.apply(sign, r.ago(right, pairs-1-k), r.ago(left, k)), weight)
	}
	return sum
}

func interpolation(r *row, name string, pairs int) *value { return pairSum(r, name, pairs, opAdd) }
func oddDerivative(r *row, name string, pairs int) *value { return pairSum(r, name, pairs, opSub) }

func evenDerivative(r *row, name string, pairs int) *value {
	r.warmUp = max(r.warmUp, pairs)
	return difference(r, oddDerivative(r, name, pairs))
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
