package travel

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/bisect"
	"github.com/nonclassical/kinetic/model"
)

// maxBlur is the share of a jump that rounding may hide before a search that finds nothing cannot tell.
const maxBlur = 0.02

// noiseGrowth is how many times a chord's blur a wave may be off, since the steps of a shot each err by the blur.
const noiseGrowth = 4

// ErrRounding is wrapped by the error of a search that could not tell the law from a straight line.
var ErrRounding = errors.New("the law's curvature is lost in its rounding error")

// family is a curve of chords that share a state or a speed.
type family struct {
	grid []float64 // rising values of the parameter, close enough to show the law's features
	at   func(parameter float64) chord
}

// separated adds points until neighbours differ in one trait at most. Otherwise a
// stretch of admitted chords could begin and end between two of them, unseen.
func (f family) separated() family {
	const maxHalvings = 24
	var (
		grid    []float64
		between func(a, b float64, atA, atB uint, halvings int)
	)
	between = func(a, b float64, atA, atB uint, halvings int) {
		if bits.OnesCount(atA^atB) > 1 && halvings > 0 {
			mid := (a + b) / 2
			atMid := f.at(mid).traits()
			between(a, mid, atA, atMid, halvings-1)
			grid = append(grid, mid)
			between(mid, b, atMid, atB, halvings-1)
		}
	}
	var before uint
	for i, parameter := range f.grid {
		now := f.at(parameter).traits()
		if i > 0 {
			between(f.grid[i-1], parameter, before, now, maxHalvings)
		}
		grid, before = append(grid, parameter), now
	}
	return family{grid, f.at}
}

// search scans families of chords, and bisects wherever the fate of the orbit changes.
type search struct {
	model *model.Model
	eq    equation
	land  *survey
	known Known
	value float64

	waves    []Wave
	blind    bool   // rounding hides an inflection
	admitted bool   // some chord was
	doubt    string // why there may be a wave that was not found
}

func newSearch(m *model.Model, known Known, value float64) *search {
	s := &search{model: m, eq: equationOf(m), known: known, value: value}
	law := lawOf(m)
	if known == Speed {
		s.land = surveyOfSlope(law, s.eq.slope(value)-law.tilt, s.eq.floor())
	} else if s.land = newSurvey(law, value, s.eq.floor()); s.land.blurred(value) {
		s.blind = true
	}
	size := math.Abs(value)
	if size > 1e30 || known != Speed && (size != 0 && size < 1e-30 || math.Abs(law.At(value)) > hugeValue/1e9) {
		s.doubt = "its numbers are too near the limits of floating point"
	}
	return s
}

// run looks among the families whose chords jump in a wanted direction.
func (s *search) run(wanted func(left, right float64) bool) {
	families := s.throughState
	if s.known == Speed {
		families = s.parallel
	}
	for _, f := range families() {
		if len(f.grid) == 0 {
			continue
		}
		if c := f.at(f.grid[len(f.grid)/2]); wanted(c.left, c.right) {
			s.scan(f.separated())
		}
	}
}

func (s *search) admits(c chord) bool {
	return !math.IsNaN(c.speed) && s.eq.admits(c) && s.land.unbroken(c.left, c.right)
}

// throughState has the other end as its parameter.
func (s *search) throughState() []family {
	directions := []float64{1}
	if s.eq.reversible() {
		directions = []float64{1, -1}
	}
	below, above := s.land.sides(s.value)
	if len(below)+len(above) < len(s.land.u) {
		s.doubt = fmt.Sprintf("the search looks past %d inflections each way, and the law has more", maxInflections)
	}
	var families []family
	for _, direction := range directions {
		at := func(other float64) chord {
			left, right := s.value, other
			if s.known == Right {
				left, right = right, left
			}
			c := newChord(s.land.law, left, right)
			c.speed = direction * s.eq.speed(c.fullSlope())
			return c
		}
		families = append(families, family{below, at}, family{above, at})
	}
	return families
}

// parallel slides a line of the known slope over each pair of stretches that it cuts the same way.
func (s *search) parallel() []family {
	const samples, maxFolds = 16, 40
	law, slope := s.land.law, s.eq.slope(s.value)-s.land.law.tilt
	height := func(u float64) float64 { return law.At(u) - slope*u }
	falls := func(stretch []float64) bool { return height(stretch[0]) > height(stretch[1]) }
	meet := func(stretch []float64, level float64) float64 {
		above := falls(stretch)
		return bisect.Edge(stretch[0], stretch[1], func(u float64) bool { return (height(u) > level) == above })
	}
	cuts := s.land.folds(slope)
	if len(cuts) > maxFolds {
		s.doubt = fmt.Sprintf("the law has that slope at over %d places", maxFolds)
		return nil
	}
	if slices.ContainsFunc(cuts, func(u float64) bool { return s.land.inside(u) && s.land.blurred(u) }) {
		s.blind = true
	}
	grid := make([]float64, samples+1)
	for i := range grid {
		grid[i] = math.Pi * float64(i) / samples
	}
	var families []family
	for i := range len(cuts) - 1 {
		for j := range len(cuts) - 1 {
			a, b := cuts[i:i+2], cuts[j:j+2]
			lo := max(min(height(a[0]), height(a[1])), min(height(b[0]), height(b[1])))
			hi := min(max(height(a[0]), height(a[1])), max(height(b[0]), height(b[1])))
			if i == j || !(lo < hi) || falls(a) != falls(b) || !s.land.unbroken(min(a[0], b[0]), max(a[1], b[1])) {
				continue
			}
			// The cosine moves an end evenly through a fold, where it goes as the root of the level.
			families = append(families, family{grid, func(angle float64) chord {
				level := lo + (hi-lo)*(1-math.Cos(angle))/2
				c := newChord(law, meet(a, level), meet(b, level))
				c.speed = s.value
				return c
			}})
		}
	}
	return families
}

// scan finds each stretch of admitted chords, out to its very ends, and shoots along it.
func (s *search) scan(f family) {
	admitted := func(parameter float64) bool { return s.admits(f.at(parameter)) }
	var stretch []float64
	for i, parameter := range f.grid {
		inside := admitted(parameter)
		switch {
		case inside && stretch == nil && i > 0:
			stretch = []float64{bisect.Edge(parameter, f.grid[i-1], admitted), parameter}
		case inside:
			stretch = append(stretch, parameter)
		case stretch != nil:
			stretch = append(stretch, bisect.Edge(f.grid[i-1], parameter, admitted))
		}
		if stretch != nil && (!inside || i == len(f.grid)-1) {
			s.admitted = true
			parameters := resample(stretch)
			s.shootAlong(f, parameters)
			s.lookBeyond(f, parameters[0], parameters[1])
			s.lookBeyond(f, parameters[len(parameters)-1], parameters[len(parameters)-2])
			stretch = nil
		}
	}
}

// lookBeyond casts doubt if a stretch ends only because the survey does, unless going farther would change no fate.
func (s *search) lookBeyond(f family, end, before float64) {
	last, previous := f.at(end), f.at(before)
	for _, state := range [...]float64{last.left, last.right} {
		if s.land.atLimit(state) && !s.settled(last, previous) {
			s.doubt = fmt.Sprintf("a wave could have a state beyond %.2g, where the search ends", state)
		}
	}
}

// settled reports whether the orbit of the last chord of a family stands for those of all longer ones. It does
// if they lack ever more energy to connect, or if they creep ever more slowly, and so forget how far they came.
func (s *search) settled(last, previous chord) bool {
	if !s.admits(last) || !s.admits(previous) {
		return false
	}
	far, near := s.eq.orbit(last, s.land), s.eq.orbit(previous, s.land)
	if near.shortfall() > 0 && far.shortfall() >= near.shortfall() {
		return true
	}
	// A longer chord still turns by about a thousandth, which could tip a fate that this share of the viscosity tips.
	const margin = 0.01
	fate := func(factor float64) shot {
		terms := s.model.Parts()
		return equationOf(s.model.With(factor*terms.Eps, terms.Beta)).orbit(last, s.land).shoot(nil)
	}
	if !(far.inertia() < min(near.inertia(), 1)) {
		return false
	}
	weaker, stronger := fate(1-margin), fate(1+margin)
	return weaker.passes == stronger.passes && !weaker.undecided && !stronger.undecided
}

// resample keeps a stretch's ends and its spacing, but bounds the number of points.
func resample(stretch []float64) []float64 {
	const fewest, most = 12, 96
	last := len(stretch) - 1
	count := min(max(last, fewest), most)
	points := make([]float64, count+1)
	for i := range points {
		whole, part := i*last/count, i*last%count
		if points[i] = stretch[whole]; part > 0 {
			points[i] += (stretch[whole+1] - stretch[whole]) * float64(part) / float64(count)
		}
	}
	// Waves crowd towards a sonic or a standing end.
	first, second, penultimate, end := points[0], points[1], points[count-1], points[count]
	for _, share := range []float64{0.3, 0.05, 0.005} {
		points = append(points, first+share*(second-first), end+share*(penultimate-end))
	}
	slices.Sort(points)
	return points
}

// trial is a shot at one value of a family's parameter.
type trial struct {
	shot
	parameter float64
	chord     chord
}

func (s *search) try(f family, parameter float64) trial {
	t := trial{parameter: parameter, chord: f.at(parameter)}
	if s.admits(t.chord) {
		t.shot = s.eq.orbit(t.chord, s.land).shoot(nil)
		if t.chord.blur() > maxBlur*t.chord.jump() {
			s.doubt = ErrRounding.Error()
		}
	}
	if t.undecided {
		s.doubt = "an orbit took too many steps to follow"
	} else if t.passes > maxTurns {
		s.doubt = fmt.Sprintf("there may be one with over %d turning points, which is beyond the search", maxTurns)
	}
	return t
}

func (s *search) shootAlong(f family, parameters []float64) {
	var trials []trial
	for _, parameter := range parameters {
		if t := s.try(f, parameter); !t.undecided {
			trials = append(trials, t)
		}
	}
	for i := 1; i < len(trials); i++ {
		s.bisect(f, trials[i-1], trials[i])
		if i+1 < len(trials) {
			s.probe(f, trials[i-1], trials[i], trials[i+1])
		}
	}
}

// probe looks for two waves between shots of one fate, as near the fold of a
// branch. It goes where the orbit comes nearer to its target than on either side.
func (s *search) probe(f family, a, b, c trial) {
	const halvings = 10
	if a.passes != b.passes || b.passes != c.passes || b.nearness <= max(a.nearness, c.nearness) {
		return
	}
	for range halvings {
		before, after := s.try(f, (a.parameter+b.parameter)/2), s.try(f, (b.parameter+c.parameter)/2)
		switch {
		case before.passes != b.passes || after.passes != b.passes:
			for _, pair := range [][2]trial{{a, before}, {before, b}, {b, after}, {after, c}} {
				s.bisect(f, pair[0], pair[1])
			}
			return
		case before.nearness > max(b.nearness, after.nearness):
			b, c = before, b
		case after.nearness > b.nearness:
			a, b = b, after
		default:
			a, c = before, after
		}
	}
}

func (s *search) bisect(f family, a, b trial) {
	if a.passes == b.passes || a.undecided || b.undecided {
		return
	}
	mid := (a.parameter + b.parameter) / 2
	if a.chord.differs(&b.chord) && mid != a.parameter && mid != b.parameter {
		t := s.try(f, mid)
		s.bisect(f, a, t)
		s.bisect(f, t, b)
		return
	}
	if a.passes > b.passes {
		a, b = b, a
	}
	// The fate also changes where the orbit comes to rest on some other equilibrium.
	var path Curve
	o := s.eq.orbit(a.chord, s.land)
	if !b.close || !o.shoot(&path).close {
		// Within this share of the jump, rounding cannot keep a true wave from coming close.
		const sharp = 1e-7
		if a.chord.blur() > sharp*a.chord.jump() {
			s.doubt = "rounding in the law hides where an orbit comes to rest"
		}
		return
	}
	shortest, longest := o.lengths()
	noise := noiseGrowth * a.chord.blur()
	if jump := a.chord.jump(); s.land.isLong(jump) && o.inertia() < 1 {
		// The fate is decided at the law's bend, and the far end of the chord swings on that like a lever.
		const shotError = 3e-10 // as a share of the jump
		noise = max(noise, shotError*jump*jump/s.land.extent)
	}
	s.waves = append(s.waves, Wave{
		Left: a.chord.left, Right: a.chord.right, Speed: a.chord.speed, Turns: a.passes,
		Width: min(shortest, a.chord.jump()/(2*path.steepest())), Tail: longest, Noise: noise,
	})
}

// distinct drops the later copies of a wave. An orbit that all but rests on its target may pass it again by rounding
// alone, so a copy can seem to have more turning points. Copies that lie apart show how well the wave is known.
func distinct(waves []Wave) (kept []Wave) {
	for _, w := range waves {
		i := slices.IndexFunc(kept, func(v Wave) bool {
			share := 1e-9 // of the jump
			if v.Turns == w.Turns {
				share = 1e-6
			}
			return w.Distance(v.Left, v.Right) < max(share*math.Abs(v.Right-v.Left), v.Noise) && w.Speed*v.Speed >= 0
		})
		if i < 0 {
			kept = append(kept, w)
		} else {
			kept[i].Noise = max(kept[i].Noise, w.Distance(kept[i].Left, kept[i].Right))
		}
	}
	return kept
}

func (s *search) result() ([]Wave, error) {
	given := [...]string{Left: "left state", Right: "right state", Speed: "speed"}[s.known]
	switch {
	case len(s.waves) > 0:
		for i := range s.waves {
			s.waves[i].Unsearched = s.doubt
		}
		slices.SortFunc(s.waves, func(a, b Wave) int {
			return cmp.Or(cmp.Compare(a.Turns, b.Turns), cmp.Compare(math.Abs(a.Right-a.Left), math.Abs(b.Right-b.Left)))
		})
		return distinct(s.waves), nil
	case s.blind || s.doubt != "":
		cause := ErrRounding
		if !s.blind {
			cause = errors.New(s.doubt)
		}
		return nil, fmt.Errorf("the search for a travelling wave with the %s %.8g could not tell whether one exists: %w",
			given, s.value, cause)
	case s.admitted:
		return nil, noWave("at this %s, no orbit joins the end states, %s%s", given, s.eq.verdict(), s.scope())
	}
	return nil, noWave("at this %s, %s%s", given, s.eq.obstacle(), s.scope())
}

// scope says which states were searched, if the law itself goes on beyond them.
func (s *search) scope() string {
	if floor := s.eq.floor(); !math.IsInf(floor, 0) && math.Abs(s.land.law.At(floor)) < hugeValue {
		return fmt.Sprintf(" (only %s > %g was searched)", s.model.Fields()[0], floor)
	}
	return ""
}
