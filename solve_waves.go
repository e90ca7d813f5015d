package kinetic

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nonclassical/kinetic/internal/core/physics"
	"github.com/nonclassical/kinetic/internal/core/riemann"
	"github.com/nonclassical/kinetic/model"
)

// readWaves fills in the waves of a result, and whether to trust them.
func (r *solveRun) readWaves(result *Result) {
	reading, readable := r.read(result)
	result.Resolved = true
	r.warnOfDrift(result)
	r.judgeStep(result)
	law, _ := r.waveLaw()
	var spread float64
	for _, w := range reading.Waves {
		for _, state := range [][]float64{w.Left, w.Right} {
			if slowest, fastest := law.Model.Speeds(state); finite(fastest) {
				spread = max(spread, -slowest, fastest)
			}
		}
		spread = max(spread, math.Abs(w.Speed()), math.Abs(w.Seen))
	}
	for _, w := range reading.Waves {
		result.Waves = append(result.Waves, Wave{
			Kind: WaveKind(w.Kind), Left: law.FromStandard(w.Left), Right: law.FromStandard(w.Right),
			Speed: w.Speed(), Speeds: w.Speeds, Positions: w.Positions,
			Mismatch: math.Abs(w.Seen-w.Speed()) / max(spread, math.SmallestNonzeroFloat64),
		})
	}
	if r.Tol > 0 {
		r.judgeSettling(result, reading.Waves)
	} else if r.judgeShocks(result, reading.Waves); result.Resolved {
		r.judgeProfile(result, !readable || len(reading.Unread) > 0)
	}
	if result.Resolved && r.Tol == 0 {
		r.judgeMesh(result, len(reading.Unread) > 0)
	}
	if len(reading.Unread) > 0 {
		r.warnUnread(result, reading.Unread)
	}
	if len(reading.Drifting) > 0 && result.Resolved && !result.warned(WarnUnread) {
		result.warn(WarnUnread, "the plateau at %s = %.5g has not settled; try a later t-end", r.waveField(),
			reading.Drifting[0])
	}
	constant := r.isRiemann() && slices.Equal(r.Left, r.Right)
	result.WavesComplete = (readable || constant) && !result.warned(WarnUnread) && !result.warned(WarnBoundary)
}

// waveField names the field whose values the reader speaks of.
func (r *solveRun) waveField() string { return physics.Of(r.model).Model.Fields()[0] }

// judgeStep warns of a given step that may be unstable, since a run can end before its noise overflows.
func (r *solveRun) judgeStep(result *Result) {
	if r.Dt == 0 {
		return
	}
	stable := math.Inf(1)
	for _, bounds := range []model.Bounds{r.outline.bounds, model.Measure(r.model, r.spacing(), result.State)} {
		stable = min(stable, r.stableStep(bounds))
	}
	if result.Dt > stable {
		result.Resolved = false
		result.warn(WarnStep, "the step %g is longer than is known to be stable, "+
			"so the result may hold growing noise; leave dt out, or try %g",
			r.Dt, twoDigits(min(stable, result.Dt), math.Floor))
	}
}

// judgeMesh refuses a mesh that is too small to show a fault, or too coarse for the shocks that could not be read.
func (r *solveRun) judgeMesh(result *Result, unread bool) {
	if !unread && r.Nodes >= riemann.FewestCells {
		return
	}
	reason, coarsest := "the mesh is too coarse for the shocks that the data can make", r.estimate().Coarsest
	if r.Nodes < riemann.FewestCells {
		reason = fmt.Sprintf("%d nodes are too few to read", r.Nodes)
	} else if r.spacing() <= coarsest {
		return
	}
	result.Resolved = false
	result.warn(WarnUnderResolved, "the run is under-resolved: %s; %s", reason,
		r.refinement(result, min(physics.Comfort*coarsest, (r.Domain[1]-r.Domain[0])/fewestDefaultNodes)))
}

// read reads the waves, if the data is a jump between two constant states.
func (r *solveRun) read(result *Result) (reading riemann.Reading, readable bool) {
	o := r.outline
	run := riemann.Run{Model: r.model, Domain: r.Domain, Origin: (o.from + o.to) / 2, Spread: (o.to - o.from) / 8,
		Ends: r.ends}
	differs := false
	for f := range r.ends[0] {
		differs = differs || math.Abs(r.ends[1][f]-r.ends[0][f]) > 0.01*(o.bounds.Max[f]-o.bounds.Min[f])
	}
	switch _, hasWaves := r.waveLaw(); {
	case r.inlet != nil && hasWaves:
	case !differs, !hasWaves, !r.isRiemann() && (r.Boundary == Periodic || o.to-o.from > (r.Domain[1]-r.Domain[0])/2):
		return reading, false
	case r.Boundary == Periodic:
		result.warn(WarnUnread, "the waves are not read, since on a periodic domain the states also meet at its ends")
		return reading, false
	}
	if r.sides != nil {
		return r.readBetweenEnds(result, run)
	}
	if r.Boundary == Outflow {
		// Nothing holds these ends to the data, so their states are measured.
		run.Ends = [2][]float64{}
		if _, left := r.disturbedEnd(result.State, model.Measure(r.model, r.spacing(), result.State), Outflow); left {
			result.warn(WarnUnread, "waves have left the domain, so those reported are not all; "+
				"use a wider domain or an earlier t-end")
		}
	}
	for _, profile := range r.late {
		run.Late = append(run.Late, riemann.Profile{T: profile.T, State: profile.State})
	}
	return riemann.Read(run), true
}

func (r *solveRun) warnUnread(result *Result, intervals [][2]float64) {
	var places []string
	for _, interval := range intervals {
		places = append(places, fmt.Sprintf("from x = %.4g to %.4g", interval[0], interval[1]))
	}
	cure := "a later t-end or a smaller eps may separate them"
	switch {
	case result.warned(WarnBoundary):
		cure = "keep them off the boundary"
	case !result.Resolved:
		cure = "a finer mesh or a later t-end may help"
	}
	result.warn(WarnUnread, "the waves %s have not separated or cannot be read, and are not reported; %s",
		strings.Join(places, " and "), cure)
}

// judgeShocks warns of each shock that is not the model's, and once of a mesh that is too coarse for any.
func (r *solveRun) judgeShocks(result *Result, waves []riemann.Wave) {
	verdicts := make([]riemann.Verdict, len(waves))
	for i, w := range waves {
		verdicts[i] = riemann.Judge(r.model, r.scheme(), r.spacing(), w)
		result.Resolved = result.Resolved && verdicts[i].Fault <= riemann.Unsettled
	}
	cure := "the mesh is fine enough for it, so it may be a transient: try a later t-end"
	if spacing := r.spacingToSettle(waves, verdicts); spacing < r.spacing() {
		cure = r.refinement(result, spacing)
	}
	coarse := ""
	for i, v := range verdicts {
		if v.Fault == riemann.Sound {
			continue
		}
		w, nearest := waves[i], ""
		name := fmt.Sprintf("the %s shock from %s = %.5g to %.5g", w.Kind, r.waveField(), w.Left[0], w.Right[0])
		if v.Nearest != nil {
			nearest = fmt.Sprintf(" (the model's nearest is from %.5g to %.5g)", v.Nearest.Left, v.Nearest.Right)
		}
		switch v.Fault {
		case riemann.Unsettled:
			result.warn(WarnUnread, "%s has not settled%s; try a later t-end", name, nearest)
		case riemann.Spurious:
			result.warn(WarnSpurious, "%s is one that the model does not have%s; %s", name, nearest, cure)
			if v.Spacing < r.spacing() {
				coarse = "its shocks are the scheme's and not the model's"
			}
		case riemann.Inaccurate:
			coarse = name + " is the scheme's" + nearest
		default:
			coarse = cmp.Or(coarse, name+" is too sharp for the mesh")
		}
	}
	if coarse != "" {
		result.warn(WarnUnderResolved, "the run is under-resolved: %s; %s", coarse, cure)
	}
}

// spacingToSettle returns a spacing that would clear every fault, which is the run's own if none is the mesh's.
func (r *solveRun) spacingToSettle(waves []riemann.Wave, verdicts []riemann.Verdict) float64 {
	spacing := r.spacing()
	spurious := slices.ContainsFunc(verdicts, func(v riemann.Verdict) bool { return v.Fault == riemann.Spurious })
	if spurious {
		spacing = min(spacing, physics.Comfort*r.estimate().Coarsest)
	}
	for i, v := range verdicts {
		// The classical shocks beside a spurious one will go with it.
		if v.Fault == riemann.Spurious ||
			v.Fault > riemann.Unsettled && (!spurious || waves[i].Kind != physics.Classical) {
			spacing = min(spacing, v.Spacing)
		}
	}
	return spacing
}

// judgeProfile looks for ripples on the scale of the mesh. Where shocks could not be read,
// it also goes by those that the data would make.
func (r *solveRun) judgeProfile(result *Result, unread bool) {
	const slight, plain = 2e-4, 2e-2
	roughness := riemann.Roughness(result.State, r.threads)
	if roughness <= slight || !unread && roughness <= plain {
		return
	}
	sc := r.estimate()
	if r.spacing() <= sc.Coarsest && (roughness <= plain || r.isRiemann()) {
		return
	}
	result.Resolved = false
	result.warn(WarnUnderResolved, "the run is under-resolved: it has ripples on the scale of the mesh, "+
		"%.2g%% of its range, so its shocks may be the scheme's and not the model's; %s",
		100*roughness, r.refinement(result, min(physics.Comfort*sc.Coarsest, r.spacing()/2)))
}

// refinement records the mesh of a given spacing as the one that would resolve the run, and says so.
func (r *solveRun) refinement(result *Result, spacing float64) string {
	stationary := slices.ContainsFunc(result.Waves, func(w Wave) bool { return w.Kind == WaveStationary })
	switch law, hasWaves := r.waveLaw(); {
	case hasWaves && law.Order == 0 && spacing == 0:
		return "no mesh can settle it, since the equation gives a shock no width; add a viscosity, such as eps*u_xx"
	case hasWaves && !stationary && riemann.Sharpens(r.model, result.State):
		return "no mesh is known to settle it, since without capillarity a phase boundary sharpens as it slows; " +
			"give an alpha above 0"
	}
	nodes := twoDigits((r.Domain[1]-r.Domain[0])/spacing, math.Ceil)
	if !(nodes <= maxNodes) {
		return "no mesh within the limit on nodes would settle it"
	}
	result.NodesToResolve = int(nodes)
	return fmt.Sprintf("about %d nodes (a spacing of %.2g) would settle it", result.NodesToResolve, spacing)
}
