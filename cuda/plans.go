//go:build cuda

package cuda

import (
	"cmp"
	"sync"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// plans remembers how problems are run, since one is loaded again for each run that checks it.
type plans struct {
	mu sync.Mutex
	// A plan moves to recent when it is used. When that is full, what is left in older is forgotten.
	recent, older map[planKey]*kernel.Plan
}

// recentPlans is more than the plans of all the runs that any device has at once.
const recentPlans = 4096

type planKey struct {
	model    *model.Model
	ends     *boundary.Pair
	scheme   scheme.Scheme
	boundary scheme.Boundary
	h        float64
	nodes    int
}

func (ps *plans) of(p *kernels.Problem) (*kernel.Plan, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	key := planKey{p.Model, p.Ends, p.Scheme, p.Boundary, p.H, p.Nodes()}
	ps.mu.Lock()
	plan := cmp.Or(ps.recent[key], ps.older[key])
	ps.mu.Unlock()
	if plan == nil {
		var err error
		if plan, err = kernel.Prepare(p); err != nil {
			return nil, refusal{err}
		}
	}
	ps.mu.Lock()
	defer ps.mu.Unlock()
	if ps.recent == nil || len(ps.recent) == recentPlans {
		ps.older, ps.recent = ps.recent, map[planKey]*kernel.Plan{}
	}
	ps.recent[key] = plan
	return plan, nil
}
