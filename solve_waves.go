package kinetic

import "github.com/nonclassical/kinetic/internal/riemann"

// readWaves fills in the waves of a result, and whether to trust them.
func (r *solveRun) readWaves(result *Result) {
	spacing := riemann.Estimate(r.model, r.scheme(), r.outline.left, r.outline.right).Spacing
	if result.Resolved = r.spacing() <= 1.5*spacing; !result.Resolved {
		result.NodesToResolve = int(min((r.Domain[1]-r.Domain[0])/spacing, maxNodes))
		result.warn(WarnUnderResolved, "the run is under-resolved; about %d nodes would resolve it", result.NodesToResolve)
	}
}
