package cpu

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

// form is what this backend knows about a model.
type form struct {
	reach  int // of the explicit stencils, in nodes
	tail   int // how far beyond that a banded solve carries more than rounding error
	stages func(*plan) (stages, error)
}

// stages appends a model's calls to a plan. The input's ghost rows are filled already.
type stages struct {
	// stage sets out = base + fraction·dt·R(in).
	stage func(out, base, in fieldSet, fraction float64)
	// close, if there is a kernel for it, sets u = (y1 + 2·y2 + y3 - u)/3 + fraction·dt·R(y3).
	close func(u, y1, y2, y3 fieldSet, fraction float64)
}

func formOf(p kernels.Problem) form {
	radius := p.Scheme.Radius()
	switch p.Model.Shape() {
	case model.ViscousDispersive:
		return form{reach: radius, stages: cubicStages}
	case model.Lubrication:
		return form{reach: 2 * radius, stages: filmStages}
	case model.CamassaHolm:
		return form{reach: 2 * radius, tail: solveTail(p.H, 0, p.Model.Parts().Beta), stages: camassaHolmStages}
	case model.ViscousCapillary:
		return form{reach: radius, stages: fluidStages}
	}
	return generalForm(p)
}

// explicit describes a stage without a solve.
type explicit struct {
	stage, close kernel
	scale        float64 // of the kernel's rate
	constants    []float64
	// before, if set, appends the passes that fill the kernel's last array, and returns that.
	before func(in int) int
	// after, if set, appends a pass that adds to the output.
	after func(out, in fieldSet, fraction float64)
}

func (e explicit) stages(p *plan) stages {
	add := func(k kernel, fraction float64, out fieldSet, sets ...fieldSet) {
		var arrays []int
		for f := range out {
			for _, set := range sets {
				arrays = append(arrays, set[f])
			}
		}
		in := sets[0]
		if e.before != nil {
			arrays = append(arrays, e.before(in[0]))
		}
		p.overRows(k, p.stepConstants(fraction*e.scale, e.constants...), arrays...)
		if e.after != nil {
			e.after(out, in, fraction)
		}
	}
	return stages{
		stage: func(out, base, in fieldSet, fraction float64) { add(e.stage, fraction, out, in, base, out) },
		close: func(u, y1, y2, y3 fieldSet, fraction float64) { add(e.close, fraction, u, y3, u, y1, y2) },
	}
}

// faceWeights are those of the flux at a face, from the nearest node out, for
// -D₁ + ε·D₂ + β·D₃. All are divided by scale, which makes the first of law one.
type faceWeights struct {
	scale                   float64
	law, viscous, capillary []float64
}

func (p *plan) faceWeights() faceWeights {
	st, terms, h := p.problem.Scheme.Stencils(), p.problem.Model.Parts(), p.problem.H
	// A stencil's weight at offset k is the difference of the face weights k and k+1.
	atFaces := func(weights []float64, factor float64) []float64 {
		faces, sum := make([]float64, len(weights)-1), 0.0
		for k := len(faces); k >= 1; k-- {
			sum += weights[k]
			faces[k-1] = factor * sum
		}
		return faces
	}
	scale := atFaces(st.D1, -1/h)[0]
	return faceWeights{
		scale:     scale,
		law:       atFaces(st.D1, -1/h/scale),
		viscous:   atFaces(st.D2, terms.Eps/(h*h)/scale),
		capillary: atFaces(st.D3, terms.Beta/(h*h*h)/scale),
	}
}

func cubicStages(p *plan) (stages, error) {
	w, radius := p.faceWeights(), p.problem.Scheme.Radius()
	// linear returns the weights of u from left to right, with shift·u moved into the flux.
	linear := func(shift float64) []float64 {
		weights := make([]float64, 2*radius)
		for k := range radius {
			even := w.capillary[k] - shift*w.law[k]
			weights[radius-1-k], weights[radius+k] = even-w.viscous[k], even+w.viscous[k]
		}
		return weights
	}
	if !p.problem.Model.Parts().Law.IsPolynomial(0, 0, 0, 1) {
		return explicit{
			stage: p.set.cubicStoredStage[radius], close: p.set.cubicStoredClose[radius], scale: w.scale,
			constants: slices.Concat(w.law[1:], linear(0)), before: p.lawEvaluator(),
		}.stages(p), nil
	}
	// This shift clears the weight just left of the face, which saves an operation.
	shift := w.capillary[0] - w.viscous[0]
	return explicit{
		stage: p.set.cubicStage[radius], close: p.set.cubicClose[radius], scale: w.scale,
		constants: slices.Concat([]float64{shift}, w.law[1:], slices.Delete(linear(shift), radius-1, radius)),
	}.stages(p), nil
}

func filmStages(p *plan) (stages, error) {
	st, terms, h, radius := p.problem.Scheme.Stencils(), p.problem.Model.Parts(), p.problem.H, p.problem.Scheme.Radius()
	var inner, outer []float64
	for k := 1; k <= radius; k++ {
		inner, outer = append(inner, terms.Beta*st.D3[k]/(h*h*h)-terms.Eps*st.D1[k]/h), append(outer, st.D1[k]/st.D1[1])
	}
	flux, evaluate, scale := p.set.filmFlux[radius], func(in int) int { return in }, -st.D1[1]/h
	// The usual flux's kernels divide g by the first weight, which must leave room to spare.
	if first := inner[0]; terms.Law.IsPolynomial(0, 0, 1, -1) && math.Abs(first) > 1e-100 {
		floats.Scale(1/first, inner)
		inner[0], scale = 1/first, scale*first
		if whole := p.set.wholeFilmStage[radius]; whole.run != nil {
			return explicit{stage: whole, close: p.set.wholeFilmClose[radius], scale: scale, constants: slices.Concat(inner, outer[1:])}.stages(p), nil
		}
	} else {
		flux, evaluate = p.set.filmStoredFlux[radius], p.lawEvaluator()
	}
	g, weights := p.newArray(), p.constants(inner...)
	return explicit{
		stage: p.set.filmStage[radius], close: p.set.filmClose[radius], scale: scale, constants: outer[1:],
		before: func(in int) int {
			p.addFrom(flux, -radius-flux.warmUp, p.rows+2*radius+flux.warmUp, weights, []int{in, g, evaluate(in)})
			return g
		},
	}.stages(p), nil
}

func fluidStages(p *plan) (stages, error) {
	w, radius, evaluate := p.faceWeights(), p.problem.Scheme.Radius(), p.lawEvaluator()
	for k := range radius {
		w.capillary[k], w.viscous[k] = -w.capillary[k], -w.viscous[k]
	}
	if whole := p.set.wholeFluidStage[radius]; whole.run != nil {
		return explicit{
			stage: whole, close: p.set.wholeFluidClose[radius], scale: -w.scale,
			constants: slices.Concat(w.law[1:], w.viscous, w.capillary), before: evaluate,
		}.stages(p), nil
	}
	return explicit{
		stage: p.set.fluidStage[radius], close: p.set.fluidClose[radius], scale: -w.scale, constants: slices.Concat(w.law[1:], w.viscous),
		after: func(out, in fieldSet, fraction float64) {
			constants := p.stepConstants(fraction*w.scale, slices.Concat(w.law[1:], w.capillary)...)
			p.overRows(p.set.fluidStress[radius], constants, in[0], evaluate(in[0]), out[1])
		},
	}.stages(p), nil
}
