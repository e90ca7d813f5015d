package kinetic_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
)

func TestMeshTooCoarseToReadIsNotResolved(t *testing.T) {
	for _, nodes := range []int{2, 4, 15, 16, 20} {
		jump := bare(kinetic.Model{Equation: kinetic.Cubic}, state(1), state(0))
		jump.Nodes = nodes
		if r := mustSolve(t, jump); r.Resolved || r.WavesComplete || r.NodesToResolve <= nodes {
			t.Error(describe(r))
		}
	}
	bump := kinetic.Problem{Model: kinetic.Model{Equation: kinetic.Cubic}, Initial: []string{"exp(-x^2)"}, Nodes: 8}
	if r := mustSolve(t, bump); r.Resolved {
		t.Error(describe(r))
	}
}

func TestLongStepNeverPassesSilently(t *testing.T) {
	p := smallCubic()
	stable := mustSolve(t, p).Dt
	for _, factor := range []float64{0.9, 1.1, 1.3, 2, 10} {
		p.Dt = factor * stable
		p.TEnd = 3 * p.Dt
		r, err := oneThread(t).Solve(t.Context(), p, kinetic.Monitor{})
		_, blewUp := errors.AsType[*kinetic.BlowUpError](err)
		if doubted := blewUp || err == nil && !r.Resolved && strings.Contains(describe(r), "known to be stable"); doubted != (factor > 1) {
			t.Errorf("%g times the stable step: doubted is %t, and the error %v", factor, doubted, err)
		}
	}
}

func TestNoMeshIsPromisedForAViscousPhaseBoundary(t *testing.T) {
	skipIfShort(t)
	if r := mustSolve(t, paperPiecewise(1, 8)); r.Resolved || r.NodesToResolve != 0 || !strings.Contains(describe(r), "no mesh is known") {
		t.Error(describe(r))
	}
}

func TestDriftingPlateauIsNotTrusted(t *testing.T) {
	skipIfShort(t)
	// The middle state is still off by 1.1% of the range.
	p := bare(kinetic.Model{Equation: kinetic.VanDerWaals, Eps: 0.01}, state(0.76285, 0.53162), state(0.78151, 0.65578))
	p.Domain, p.Nodes, p.TEnd = [2]float64{-5.59, 5.465}, 2335, 1.015
	if r := mustSolve(t, p); r.WavesComplete || !strings.Contains(describe(r), "has not settled") {
		t.Error(describe(r))
	}
}

func openCamassaHolm(end float64) kinetic.Problem {
	p := bare(kinetic.Model{Equation: kinetic.CamassaHolm, Eps: 1, Alpha: 1000}, state(1), state(-0.5))
	p.Domain, p.Nodes, p.TEnd, p.Boundary = [2]float64{-100, 200}, 600, end, kinetic.Outflow
	return p
}

func TestSolitaryWavesAreNotReadAsAShock(t *testing.T) {
	skipIfShort(t)
	if r := mustSolve(t, openCamassaHolm(40)); len(r.Waves) > 0 || r.WavesComplete {
		t.Error(describe(r))
	}
}

func TestBlowUpNamesItsCauseAndTheCureWorks(t *testing.T) {
	skipIfShort(t)
	step := bare(kinetic.Model{Equation: kinetic.VanDerWaals, Eps: 0.01, Alpha: 10}, state(0.4, 0), state(5, 0))
	step.TEnd = 0.005
	pistons := bare(kinetic.Model{Equation: kinetic.VanDerWaals, Eps: 1}, state(0.8, 4), state(1.5, 0))
	pistons.Domain, pistons.Nodes, pistons.TEnd = [2]float64{-30, 30}, 60, 5000
	for cause, c := range map[string]struct {
		problem kinetic.Problem
		cure    func(*kinetic.Problem)
	}{
		"outflow boundary": {openCamassaHolm(400), func(p *kinetic.Problem) { p.Boundary = kinetic.Fixed }},
		"width of 0.032":   {step, func(p *kinetic.Problem) { p.Width = 0.032 }},
		"crush the fluid":  {pistons, func(p *kinetic.Problem) { p.TEnd = 3 }},
	} {
		var steps int64
		_, err := oneThread(t).Solve(t.Context(), c.problem, kinetic.Monitor{Progress: func(p kinetic.Progress) { steps = p.Steps }})
		if b, ok := errors.AsType[*kinetic.BlowUpError](err); !ok || !strings.Contains(b.Cause, cause) || steps > 100_000 {
			t.Errorf("want %q, got %v after %d steps", cause, err, steps)
		}
		c.cure(&c.problem)
		mustSolve(t, c.problem)
	}
}

func TestAutomaticStepSurvivesAHarshStart(t *testing.T) {
	// The ends of the periodic domain make a sharp step, whose first step strains the fluid from rest.
	p := bare(kinetic.Model{Equation: kinetic.VanDerWaals, Temperature: 1.1, Eps: 0.71, Alpha: 100}, state(1.01, -1.12), state(3.3, 0))
	p.Domain, p.Nodes, p.Width, p.Boundary, p.TEnd = [2]float64{-150, 150}, 300, 1, kinetic.Periodic, 15
	mustSolve(t, p)
}

// The sawtooth of a sharp step runs upstream, and moves an outflow end for good.
func TestOutflowEndStatesAreMeasured(t *testing.T) {
	skipIfShort(t)
	r := mustSolve(t, kinetic.Problem{
		Model: kinetic.Model{Equation: kinetic.Cubic, Eps: 0.025, Alpha: 4}, Left: state(2), Right: state(-2),
		Domain: [2]float64{-1, 9}, Nodes: 2000, TEnd: 0.3, Boundary: kinetic.Outflow, Wide: true,
	})
	plateau := r.State[0][100]
	if len(r.Waves) == 0 || math.Abs(plateau-2) < 1e-3 || math.Abs(r.Waves[0].Left[0]-plateau) > 1e-6 {
		t.Errorf("the left plateau is at %v, and the waves are %s", plateau, describeWaves(r.Waves))
	}
}
