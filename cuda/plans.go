//go:build cuda

package cuda

import (
	"sync"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// plans remembers how problems are run, since a batch is loaded again whenever others join it.
type plans struct {
	mu sync.Mutex
	// A plan moves to recent when it is used. When that is full, what is left in older is forgotten.
	recent, older map[planKey]*kernel.Plan
}

// recentPlans is more than the problems that any device runs at once.
const recentPlans = 2048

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
	ps.mu.Lock()
	defer ps.mu.Unlock()
	key := planKey{p.Model, p.Ends, p.Scheme, p.Boundary, p.H, p.Nodes()}
	if plan := ps.recent[key]; plan != nil {
		return plan, nil
	}
	plan := ps.older[key]
	if plan == nil {
		var err error
		if plan, err = kernel.Prepare(p); err != nil {
			return nil, refusal{err}
		}
	}
	if ps.recent == nil || len(ps.recent) == recentPlans {
		ps.older, ps.recent = ps.recent, map[planKey]*kernel.Plan{}
	}
	ps.recent[key] = plan
	return plan, nil
}
