package bench

import (
	"context"
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// FullDomain is one Riemann problem of the cubic model, solved from end to end with no moving window.
type FullDomain struct {
	State float64 `json:"state"`
	Order int     `json:"order"`
	// Resolution is the shock's width in nodes.
	Resolution float64 `json:"resolution"`
	Nodes      int     `json:"nodes"`
	Steps      int     `json:"steps"`
	// Error is that of its plateau.
	Error float64 `json:"error"`
}

func exactPlateau(state float64) float64 { return -state + math.Sqrt(2/(9*functionAlpha)) }

// planFullDomain sizes the usual run from u₋ | −u₋: the shock travels 150 nodes or 25 of
// its widths, and the domain goes on for 3.5 times that. The data is smooth, which spares ripples.
func planFullDomain(state float64, order int, resolution float64) (run FullDomain, job march.Job, plateau [2]float64) {
	eps, exact := resolution*state/math.Sqrt(2*functionAlpha), exactPlateau(state)
	m := model.ViscousDispersive.Model(model.CubicFlux, eps, functionAlpha*eps*eps)
	travel, margin := max(150, 25*resolution), 10*resolution
	u := make([]float64, int(margin+3.5*travel))
	for i := range u {
		u[i] = -state * math.Tanh((float64(i)-margin)/resolution)
	}
	job.Problem = kernels.Problem{Model: m, Scheme: scheme.Scheme{Order: order, RK: 4}, H: 1, State: [][]float64{u}}
	job.Problem.PinEnds()
	job.End = travel / m.ShockSpeed([]float64{state}, []float64{exact})
	job.Dt = m.Step(job.Problem.Scheme, 1, model.Measure(m, 1, job.Problem.State))

	shock, fan := margin+travel, margin+m.Parts().Law.Slope(exact)*job.End
	run = FullDomain{State: state, Order: order, Resolution: resolution, Nodes: len(u), Steps: int(math.Ceil(job.End / job.Dt))}
	return run, job, [2]float64{shock + 0.15*(fan-shock), shock + 0.5*(fan-shock)}
}

// solveFullDomain runs the problem on a backend, which computes what the C program does, for its error.
func solveFullDomain(ctx context.Context, backend kernels.Backend, state float64, order int, resolution float64) (FullDomain, error) {
	run, job, plateau := planFullDomain(state, order, resolution)
	outcome, _ := march.Direct(backend, 1).Run(ctx, job)
	if outcome.Err != nil {
		return run, outcome.Err
	}
	var sum, total float64
	for i := int(plateau[0]) + 1; float64(i) < plateau[1]; i++ {
		weight := math.Pow(math.Sin(math.Pi*(float64(i)-plateau[0])/(plateau[1]-plateau[0])), 2)
		sum, total = sum+weight*outcome.State[0][i], total+weight
	}
	run.Error = math.Abs(sum/total - exactPlateau(state))
	return run, nil
}

// cheapestFullDomain returns the run that reaches the tolerance at a state in the least time, at the given
// node-steps a second for each order. It uses the exact answer to find it, which no user could.
func cheapestFullDomain(ctx context.Context, backend kernels.Backend, state float64, rates map[int]float64) (FullDomain, error) {
	const coarsest, finest, step = 2.0, 40.0, 1.04
	seconds := func(run FullDomain) float64 { return float64(run.Nodes) * float64(run.Steps) / rates[run.Order] }
	var best FullDomain
	for _, order := range []int{10, 8, 6, 4} {
		// A run counts only if the next finer one is good too, since an error may pass through zero by luck.
		var good *FullDomain
		for resolution := coarsest; resolution < finest; resolution *= step {
			if plan, _, _ := planFullDomain(state, order, resolution); good == nil && best.Order != 0 && seconds(plan) >= seconds(best) {
				break
			}
			run, err := solveFullDomain(ctx, backend, state, order, resolution)
			if err != nil {
				return run, err
			}
			if run.Error > functionTol {
				good = nil
				continue
			}
			if good != nil {
				best = *good
				break
			}
			good = &run
		}
	}
	if best.Order == 0 {
		return best, fmt.Errorf("no run on a full domain reaches %g at the state %g", functionTol, state)
	}
	return best, nil
}
