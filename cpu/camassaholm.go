package cpu

func camassaHolmStages(p *plan) (stages, error) {
	st, terms, h, radius := p.problem.Scheme.Stencils(), p.problem.Model.Parts(), p.problem.H, p.problem.Scheme.Radius()
	rateConstants := make([]float64, 2*radius, 2*radius+2)
	band := make([]float64, 2*radius+1)
	band[radius] = 1
	for k := 1; k <= radius; k++ {
		rateConstants[k-1], rateConstants[radius+k-1] = st.D1[k]/h, st.D2[k]/(h*h)
		band[radius+k] = -terms.Beta * st.D2[k] / (h * h)
		band[radius-k] = band[radius+k]
		band[radius] -= 2 * band[radius+k]
	}
	solve, err := p.constantSolver(band)
	if err != nil {
		return stages{}, err
	}
	rate, x, evaluate := p.constants(append(rateConstants, terms.Eps, terms.Beta)...), p.newArray(), p.lawEvaluator()
	return stages{stage: func(out, base, in fieldSet, fraction float64) {
		p.overRows(p.set.camassaHolmRate[radius], rate, in[0], x, evaluate(in[0]))
		solve(out[0], base[0], x, fraction)
	}}, nil
}
