package plateau

import (
	"errors"
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/scheme"
)

// resolvedShare is the error, as a share of the jump, up to which a mesh counts as resolved by default.
const resolvedShare = 2e-4

// leastNodes is the width, in nodes, below which a shock cannot be taken for the model's without a wave to check it by.
const leastNodes = 1.5

// Verdict says how a result differs from the model. It is zero if the result is the model's.
type Verdict struct {
	Fault   string
	Spacing float64 // that should settle it
}

// Judge holds a result against the model's nearest wave, or against the error from the search for one.
// A difference counts if it is above tol, or above a small share of the jump if tol is 0.
func (p *Problem) Judge(result Result, s scheme.Scheme, tol float64, wave travel.Wave, searchErr error) Verdict {
	shock := result.expected
	if result.Kind != Unresolved {
		shock = result.Shock
	}
	if tol == 0 {
		tol = resolvedShare * shock.jump()
	}
	core := scalesOf(p.law, shock).core
	// The error follows its order only on meshes finer than this.
	regular := scalesOf(p.law, result.expected).core / p.firstNodes(p.folds(tol))
	finer := min(result.H/2, regular/1.5, core/(1.2*leastNodes))
	distance := wave.Distance(shock[left][0], shock[right][0])
	none, noWave := errors.AsType[*travel.NoWaveError](searchErr)
	switch {
	case result.Kind == Undercompressive && noWave:
		const fault = "the scheme made this undercompressive shock, and the model does not have it (%s)"
		return Verdict{fmt.Sprintf(fault, none.Reason), finer}
	case result.Kind == Unresolved || searchErr != nil:
		if result.H > core/leastNodes {
			return Verdict{fmt.Sprintf("under-resolved: the shock is only %.2g nodes wide", core/result.H), finer}
		}
		return Verdict{}
	case distance <= tol+result.Estimate/2:
		return Verdict{}
	}
	spacing := min(0.75*min(result.H, 2*regular)*math.Pow(tol/distance, 1/p.convergence(s)), regular)
	if result.Kind == Classical {
		const fault = "under-resolved: the scheme lost the model's undercompressive shock %.6g → %.6g"
		return Verdict{fmt.Sprintf(fault, wave.Left, wave.Right), spacing}
	}
	const fault = "under-resolved: this is the scheme's shock, %.1e from the model's %.6g → %.6g"
	return Verdict{fmt.Sprintf(fault, distance, wave.Left, wave.Right), spacing}
}
