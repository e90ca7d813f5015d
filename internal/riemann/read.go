package riemann

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/model"
)

// Run is a solution that grew from one jump.
type Run struct {
	Model  model.Model
	Domain [2]float64
	// Origin is where the jump was at time zero, inside the domain, and Spread how far from there the data varied.
	Origin, Spread float64
	// Stepped says that the data may have had more than one step, whose waves then met.
	Stepped bool
	// Ends holds the states beyond the two ends. If it is empty, those at the ends of the solution are taken.
	Ends [2][]float64
	// Late holds profiles of one size from the last part of the run, in order of time.
	Late []Profile
}

// Reading is the structure of a solution at its last profile.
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
	physics physics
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

// Read finds the plateaus of a run, and between each two the waves that would join them.
// It reports those only if the solution was seen to move as they would.
func Read(run Run) Reading {
	const fewestProfiles = 4
	if len(run.Late) < fewestProfiles || len(run.Late[0].State[0]) < FewestCells {
		return Reading{Unread: [][2]float64{run.Domain}}
	}
	r := &reader{Run: run, physics: physicsOf(run.Model), cells: len(run.Late[0].State[0]), end: run.Late[len(run.Late)-1].T}
	r.cell, r.span = (run.Domain[1]-run.Domain[0])/float64(r.cells), r.end-run.Late[0].T
	r.origin = min(max((run.Origin-run.Domain[0])/r.cell-0.5, 0), float64(r.cells-1))

	r.mean = r.averageRays()
	mean, ends := r.mean, run.Ends
	if ends[0] == nil {
		ends = [2][]float64{hannMean(mean, 0, 3), hannMean(mean, r.cells-4, r.cells-1)}
	}
	for f, values := range mean {
		lo, hi := min(slices.Min(values), ends[0][f], ends[1][f]), max(slices.Max(values), ends[0][f], ends[1][f])
		// The floor keeps rounding errors in a constant field from looking like waves.
		r.size = append(r.size, max(hi-lo, 1e-8*max(-lo, hi), 1e-100))
		if f > 0 {
			const least = 0.1
			r.size[f] = max(r.size[f], least*r.size[0]*min(r.physics.characteristic(ends[0][0], 1), r.physics.characteristic(ends[1][0], 1)))
		}
		r.slack = append(r.slack, weakShare*r.size[f])
	}

	plateaus, groups := r.prune(r.findPlateaus(ends))
	var reading Reading
	for i, group := range groups {
		if group = r.vet(group, plateaus[i], plateaus[i+1]); group != nil {
			reading.Waves = append(reading.Waves, group...)
			if i > 0 && groups[i-1] != nil && r.drifts(plateaus[i]) {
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
	return reading
}

// prune drops the plateaus that do not stand between two separate waves, narrowest
// first. It returns the rest, and the waves between each two, or nil where none fit.
func (r *reader) prune(plateaus []plateau) ([]plateau, [][]Wave) {
	explained := map[[4]int][]Wave{}
	for {
		groups, worst := make([][]Wave, len(plateaus)-1), 0
		for i := range groups {
			left, right := plateaus[i], plateaus[i+1]
			key := [4]int{left.from, left.to, right.from, right.to}
			if _, done := explained[key]; !done {
				explained[key] = r.explain(left, right)
			}
			groups[i] = explained[key]
			if i > 0 && !r.stands(left, groups[i-1], groups[i]) && (worst == 0 || left.width() < plateaus[worst].width()) {
				worst = i
			}
		}
		if worst == 0 {
			return plateaus, groups
		}
		plateaus = r.drop(plateaus, worst)
	}
}

// drop removes an inner plateau, and joins its neighbours if it was only a small bump between them.
func (r *reader) drop(plateaus []plateau, i int) []plateau {
	before, after := plateaus[i-1], plateaus[i+1]
	if !r.same(before, after) || !r.narrow(before.to, after.from, after) && !r.calm(before, after) {
		return slices.Delete(plateaus, i, i+1)
	}
	joined := plateau{before.from, after.to, before.state}
	if i+2 == len(plateaus) || i > 1 && after.width() > before.width() {
		joined.state = after.state
	}
	return slices.Replace(plateaus, i-1, i+2, joined)
}

func (r *reader) same(a, b plateau) bool {
	for f, slack := range r.slack {
		if math.Abs(a.state[f]-b.state[f]) > slack {
			return false
		}
	}
	return true
}

func (r *reader) narrow(from, to int, p plateau) bool {
	return float64(to-from)*r.cell < 4*r.physics.blur(p.state[0], r.end)+8*r.cell
}

// stands reports whether a plateau is more than the crest of a ripple, or a slow part of a fan.
func (r *reader) stands(p plateau, before, after []Wave) bool {
	if before == nil || after == nil {
		return !r.narrow(p.from, p.to, p)
	}
	left, right := before[len(before)-1], after[0]
	reach := func(w Wave) float64 {
		blur := r.physics.blur(p.state[0], r.end)
		if w.Kind == Rarefaction {
			return blur
		}
		return min(blur, 2*width(r.physics, w))
	}
	return (right.Speeds[0]-left.Speeds[1])*r.end > reach(left)+reach(right)
}
