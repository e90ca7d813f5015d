package travel

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/base/bisect"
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
	// sketch, if not nil, is a quick at(grid[i]) that knows only the least rounding error, and so admits no less.
	sketch func(i int, c *chord)
}

// stations calls visit at each point of a family's grid, and at more until neighbours differ in one
// trait at most. Otherwise a stretch of admitted chords could begin and end between two of them, unseen.
func (s *search) stations(f family, visit func(parameter float64, admitted bool)) {
	const maxHalvings = 24
	var between func(a, b float64, atA, atB uint, halvings int)
	between = func(a, b float64, atA, atB uint, halvings int) {
		if bits.OnesCount(atA^atB) > 1 && halvings > 0 {
			mid := (a + b) / 2
			c := f.at(mid)
			atMid := s.eq.traits(&c, &s.scratch)
			between(a, mid, atA, atMid, halvings-1)
			visit(mid, s.admits(c))
			between(mid, b, atMid, atB, halvings-1)
		}
	}
	var (
		before uint
		c      chord
	)
	for i, parameter := range f.grid {
		if f.sketch != nil {
			f.sketch(i, &c)
		} else {
			c = f.at(parameter)
		}
		now := s.eq.traits(&c, &s.scratch)
		if i > 0 && now != before {
			between(f.grid[i-1], parameter, before, now, maxHalvings)
		}
		before = now
		visit(parameter, s.eq.admits(&c, &s.scratch) && s.land.unbroken(c.left, c.right) &&
			(f.sketch == nil || s.admits(f.at(parameter))))
	}
}

// search scans families of chords, and bisects wherever the fate of the orbit changes.
type search struct {
	eq      *equation
	land    *survey
	known   Known
	value   float64
	scratch jet

	waves    []Wave
	blind    bool   // rounding hides an inflection
	steps    int    // of all its shots
	misled   bool   // a glance gave a wrong fate
	admitted bool   // some chord was
	doubt    string // why there may be a wave that was not found
}

func newSearch(eq *equation, known Known, value float64) *search {
	s, law := &search{eq: eq, known: known, value: value}, eq.flux
	if known == Speed {
		s.land = surveyOfSlope(law, eq.Slope(value)-law.tilt, eq.floor)
	} else if s.land = newSurvey(law, value, s.eq.floor); s.land.blurred(value) {
		s.blind = true
	}
	size := math.Abs(value)
	if size > 1e30 || known != Speed && (size != 0 && size < 1e-30 || math.Abs(law.At(value)) > hugeValue/1e9) {
		s.doubt = "its numbers are too near the limits of floating point"
	}
	return s
}

// run looks among the families whose chords jump in a wanted direction.
func (s *search) run(wanted direction) {
	families := s.throughState
	if s.known == Speed {
		families = s.parallel
	}
	for _, f := range families() {
		if len(f.grid) == 0 {
			continue
		}
		if c := f.at(f.grid[len(f.grid)/2]); wanted&directionOf(c.left, c.right) != 0 {
			s.scan(f)
		}
	}
}

func (s *search) admits(c chord) bool {
	return s.eq.admits(&c, &s.scratch) && s.land.unbroken(c.left, c.right)
}

// throughState has the other end as its parameter.
func (s *search) throughState() []family {
	directions := []float64{1}
	if s.eq.System {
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
		for _, grid := range [][]float64{below, above} {
			f := family{grid: grid, at: at}
			// A table's samples lie on its kinks, where the slope depends on the side.
			if len(grid) > 0 && s.land.law.Table() == nil {
				f.sketch = s.sketcher(grid[0], direction)
			}
			families = append(families, f)
		}
	}
	return families
}

// sketcher returns the sketch of the chords from the given state to the survey's samples, from one of them on.
func (s *search) sketcher(first, direction float64) func(int, *chord) {
	land, law := s.land, s.land.law
	offset, _ := slices.BinarySearch(land.u, first)
	given := chordEnd{u: s.value, value: law.at(s.value), slope: law.slope(math.Nextafter(s.value, first))}
	given.noise = law.noise(given.u, formula.Jet{Value: given.value, Slope: given.slope})
	return func(i int, c *chord) {
		u, value, slope := land.u[offset+i], land.value[offset+i], land.slope[offset+i]
		if other := (chordEnd{u, value, slope, leastNoise(u, value, slope)}); s.known == Right {
			c.join(law, other, given)
		} else {
			c.join(law, given, other)
		}
		c.speed = direction * s.eq.speed(c.fullSlope())
	}
}

// parallel slides a line of the known slope over each pair of stretches that it cuts the same way.
func (s *search) parallel() []family {
	const samples, maxFolds = 16, 40
	law, slope := s.land.law, s.eq.Slope(s.value)-s.land.law.tilt
	height := func(u float64) float64 { return law.at(u) - slope*u }
	falls := func(stretch []float64) bool { return height(stretch[0]) > height(stretch[1]) }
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
			families = append(families, family{grid: grid, at: func(angle float64) chord {
				level := lo + (hi-lo)*(1-math.Cos(angle))/2
				c := newChord(law, s.land.meet(a[0], a[1], slope, level), s.land.meet(b[0], b[1], slope, level))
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
	finish := func() {
		parameters := resample(stretch)
		switch {
		case !slices.ContainsFunc(parameters, func(p float64) bool { return s.wellPosed(f.at(p)) }):
		case s.eq.Order > 3:
			s.seekFronts(f, parameters)
		default:
			s.admitted = true
			s.shootAlong(f, parameters)
			s.lookBeyond(f, parameters[0], parameters[1])
			s.lookBeyond(f, parameters[len(parameters)-1], parameters[len(parameters)-2])
		}
		stretch = nil
	}
	before := math.NaN()
	s.stations(f, func(parameter float64, inside bool) {
		switch {
		case inside && stretch == nil && !math.IsNaN(before):
			stretch = []float64{bisect.Edge(parameter, before, admitted), parameter}
		case inside:
			stretch = append(stretch, parameter)
		case stretch != nil:
			stretch = append(stretch, bisect.Edge(before, parameter, admitted))
			finish()
		}
		before = parameter
	})
	if stretch != nil {
		finish()
	}
}

// wellPosed reports whether the model can be solved near both ends of a chord.
func (s *search) wellPosed(c chord) bool {
	return s.eq.uniform || s.eq.Model.CheckRange(c.left) == nil && s.eq.Model.CheckRange(c.right) == nil
}

// lookBeyond casts doubt if a stretch ends only because the survey does, unless going farther would change no fate.
// It does so too if a wave may lie between the stretch's end and a barrier.
func (s *search) lookBeyond(f family, end, before float64) {
	last, previous := f.at(end), f.at(before)
	for _, state := range [...]float64{last.left, last.right} {
		if s.land.atLimit(state) && !s.settled(last, previous) {
			s.doubt = fmt.Sprintf("a wave could have a state beyond %.2g, where the search ends", state)
		}
		if s.eq.barriers == nil || s.eq.Order != 2 || s.eq.room(state, state) > 2*barrierMargin*last.jump() {
			continue
		}
		// Where the mass vanishes the force acts ever more strongly: it stops an orbit that comes, and hurls one
		// that goes.
		if o := s.eq.oscillator(last, s.land); (o.shoot().passes > 0) == (state == o.to) {
			s.doubt = fmt.Sprintf("a wave could end at %s = %.6g, where the regularisation vanishes",
				s.eq.field(), s.eq.nearestBarrier(state))
		}
	}
}

// settled reports whether the orbit of the last chord of a family stands for those of all longer ones. It does
// if they lack ever more energy to connect, or if they creep ever more slowly, and so forget how far they came.
func (s *search) settled(last, previous chord) bool {
	if s.eq.Order != 2 || !s.admits(last) || !s.admits(previous) {
		return false
	}
	far, near := s.eq.oscillator(last, s.land), s.eq.oscillator(previous, s.land)
	if near.shortfall() > 0 && far.shortfall() >= near.shortfall() {
		return true
	}
	if !(far.inertia() < min(near.inertia(), 1)) {
		return false
	}
	// A longer chord still turns by about a thousandth, which could tip a fate that this share of the viscosity tips.
	const margin = 0.01
	weaker, stronger := far.damped(1-margin).shoot(), far.damped(1+margin).shoot()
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

// distinct drops the later copies of a wave. An orbit that all but rests on its target may pass it again by rounding
// alone, so a copy can seem to have more turning points. Copies that lie apart show how well the wave is known.
func distinct(waves []Wave) (kept []Wave) {
	for _, w := range waves {
		i := slices.IndexFunc(kept, func(v Wave) bool {
			share := 1e-9 // of the jump
			// Beside a fold, two slow waves of a p-system may differ in little but their speeds.
			if v.Turns == w.Turns && (math.Abs(v.Speed-w.Speed) < 1e-4*math.Abs(v.Speed) || v.Speed == 0) {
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
	switch {
	case len(s.waves) > 0:
		for i := range s.waves {
			s.waves[i].Unsearched = s.doubt
		}
		slices.SortFunc(s.waves, func(a, b Wave) int {
			return cmp.Or(cmp.Compare(a.Turns, b.Turns),
				cmp.Compare(math.Abs(a.Right-a.Left), math.Abs(b.Right-b.Left)))
		})
		return distinct(s.waves), nil
	case s.blind || s.doubt != "":
		cause := ErrRounding
		if !s.blind {
			cause = errors.New(s.doubt)
		}
		return nil, &doubtError{query{known: s.known, value: s.value}, cause}
	case s.admitted:
		return nil, noWave("at this %v, no orbit joins the end states, %s%s", s.known, s.verdict(), s.scope())
	}
	return nil, noWave("at this %v, %s%s", s.known, s.obstacle(), s.scope())
}

// verdict says what follows if no orbit joins the ends of an admitted chord.
func (s *search) verdict() string {
	if s.eq.Order == 2 && s.eq.changesType() {
		return "so the shocks are classical, unless one has a peaked profile, which is not sought"
	}
	return "so the shocks are classical"
}

// obstacle says why no chord is admitted.
func (s *search) obstacle() string {
	e := s.eq
	lead := func(speed float64) float64 { return e.leading(s.land.centre, speed) }
	switch {
	case e.Order > 2 && (e.floor == 0 || slices.Equal(e.barriers, []float64{0})):
		return "no shock between positive heights is undercompressive"
	case e.Order > 2:
		return "no shock is undercompressive"
	case e.changesType():
		return "no smooth profile gets past the singularity where the coefficient of its highest derivative vanishes"
	case e.System && lead(1) > 0:
		return "no shock is slower than sound on both sides"
	case !e.System && lead(1) > 0 && lead(-1) > 0:
		return "negative dispersion needs a shock faster than its characteristics, and the flux has none"
	case !e.System && lead(1) < 0 && lead(-1) < 0:
		return "positive dispersion needs a shock slower than its characteristics, and the flux has none"
	}
	return "no shock has a saddle of the travelling-wave equation at both ends"
}

// scope says which states were searched, if the law itself goes on beyond them.
func (s *search) scope() string {
	if floor := s.eq.floor; !math.IsInf(floor, 0) && math.Abs(s.land.law.At(floor)) < hugeValue {
		return fmt.Sprintf(" (only %s > %g was searched)", s.eq.field(), floor)
	}
	if s.known != Speed && s.eq.barriers != nil {
		return fmt.Sprintf(" (no smooth profile crosses %s = %.6g, where the regularisation vanishes)",
			s.eq.field(), s.eq.nearestBarrier(s.value))
	}
	return ""
}
