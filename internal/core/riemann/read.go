package riemann

import (
	"cmp"
	"slices"

	"github.com/nonclassical/kinetic/internal/core/exact"
	"github.com/nonclassical/kinetic/internal/core/physics"
	"github.com/nonclassical/kinetic/model"
)

// Run is a solution that grew from one jump. Its model must be a [model.Law].
type Run struct {
	Model  *model.Model
	Domain [2]float64
	// Origin is where the jump was at time zero, inside the domain, and Spread how far from there the data varied.
	Origin, Spread float64
	// Ends holds the states beyond the two ends. If it is empty, those at the ends of the solution are taken.
	Ends [2][]float64
	// Late holds profiles of one size from the last part of the run, in order of time.
	Late []Profile
}

// Wave is one wave of a solution.
type Wave = physics.Wave

// Reading is the structure of a solution at its last profile. Its states are in the standard form of the model's law.
type Reading struct {
	// Waves holds the waves that were read, left to right.
	Waves []Wave
	// Unread holds the intervals of x in which the solution changes, but not in a way that could be read.
	Unread [][2]float64
	// Drifting holds the first field's value on each plateau between waves that is still on its way to another.
	Drifting []float64
}

// FewestCells is the size of the smallest mesh that can be read.
const FewestCells = 16

// weakShare is the share of a solution's size under which a wave is not reported.
const weakShare = 2e-3

type reader struct {
	Run
	physics physics.Law
	exact   *exact.Solver
	cells   int
	cell    float64     // the length of one
	origin  float64     // in cells
	end     float64     // the last time
	span    float64     // the time that the profiles cover
	mean    [][]float64 // the ray average
	size    []float64   // the range of each field
	slack   []float64   // the least difference in each field that counts
}

func (r *reader) x(place float64) float64 { return r.Domain[0] + (place+0.5)*r.cell }

func (r *reader) diffusionLength(value float64) float64 {
	// Where the equation spreads nothing, the scheme still does, over about this many cells.
	const schemes = 3
	return cmp.Or(r.physics.DiffusionLength(value, r.end), schemes*r.cell)
}

func (run Run) inStandardForm() Run {
	law := physics.Of(run.Model)
	if law.Model == run.Model {
		return run
	}
	run.Model, run.Late = law.Model, slices.Clone(run.Late)
	for k, p := range run.Late {
		run.Late[k].State = standardFields(law, p.State)
	}
	if run.Ends[0] != nil {
		run.Ends = [2][]float64{law.ToStandard(run.Ends[0]), law.ToStandard(run.Ends[1])}
	}
	return run
}

// standardFields returns a typed model's fields in the standard form of its law.
func standardFields(law physics.Law, fields [][]float64) [][]float64 {
	if !law.System {
		return fields
	}
	standard := [][]float64{make([]float64, len(fields[0])), make([]float64, len(fields[0]))}
	for i := range fields[0] {
		state := law.ToStandard([]float64{fields[0][i], fields[1][i]})
		standard[0][i], standard[1][i] = state[0], state[1]
	}
	return standard
}

// Read finds the plateaus of a run, and between each two the waves that would join them.
// It reports those only if the solution was seen to move as they would.
func Read(run Run) Reading {
	const fewestProfiles = 4 // to fit a speed, and to see how well it fits
	if len(run.Late) < fewestProfiles || len(run.Late[0].State[0]) < FewestCells {
		return Reading{Unread: [][2]float64{run.Domain}}
	}
	r, ends := newReader(run.inStandardForm())
	plateaus, groups := r.prune(r.findPlateaus(ends))
	var reading Reading
	for i, group := range groups {
		group = r.admissible(group, plateaus[i], plateaus[i+1])
		if group != nil && !r.mayHideAnotherFamily(group, plateaus[i], plateaus[i+1]) {
			reading.Waves = append(reading.Waves, group...)
			if i > 0 && groups[i-1] != nil && r.stillRelaxing(plateaus[i]) {
				reading.Drifting = append(reading.Drifting, plateaus[i].state[0])
			}
			continue
		}
		from, to := r.x(float64(plateaus[i].to)), r.x(float64(plateaus[i+1].from))
		if n := len(reading.Unread); n > 0 && groups[i-1] == nil {
			reading.Unread[n-1][1] = to
		} else {
			reading.Unread = append(reading.Unread, [2]float64{from, to})
		}
		groups[i] = nil
	}
	for _, p := range plateaus {
		if interval, found := r.pulseOn(p); found {
			reading.Unread = append(reading.Unread, interval)
		}
	}
	return reading
}

// newReader averages the profiles of a run and measures their size. It also returns the states at the two ends.
func newReader(run Run) (r *reader, ends [2][]float64) {
	last := run.Late[len(run.Late)-1]
	r = &reader{Run: run, physics: physics.Of(run.Model), cells: len(last.State[0]), end: last.T}
	r.exact = exact.New(run.Model, exact.Rules{})
	r.cell, r.span = (run.Domain[1]-run.Domain[0])/float64(r.cells), r.end-run.Late[0].T
	r.origin = min(max((run.Origin-run.Domain[0])/r.cell-0.5, 0), float64(r.cells-1))

	r.mean = r.averageRays()
	mean := r.mean
	ends = run.Ends
	if ends[0] == nil {
		ends = [2][]float64{hannMean(mean, 0, 3), hannMean(mean, r.cells-4, r.cells-1)}
	}
	for f, values := range mean {
		lo, hi := min(slices.Min(values), ends[0][f], ends[1][f]), max(slices.Max(values), ends[0][f], ends[1][f])
		// The floor keeps rounding errors in a constant field from looking like waves.
		r.size = append(r.size, max(hi-lo, 1e-8*max(-lo, hi), 1e-100))
		if f > 0 {
			// Across a standing jump a later field is constant, so its size comes from a sound wave in the first.
			const least = 0.1
			sound := min(r.physics.Characteristic(ends[0][0], 1), r.physics.Characteristic(ends[1][0], 1))
			r.size[f] = max(r.size[f], least*r.size[0]*sound)
		}
		r.slack = append(r.slack, weakShare*r.size[f])
	}
	return r, ends
}
