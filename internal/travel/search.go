package travel

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/model"
)

// family is a curve of chords that share a state or a speed.
type family struct {
	grid []float64 // rising values of the parameter, close enough to show the law's features
	at   func(parameter float64) chord
}

// search scans families of chords, and bisects wherever the fate of the orbit changes.
type search struct {
	model model.Model
	eq    equation
	land  *survey
	known Known
	value float64

	waves            []Wave
	admitted, failed bool
}

func newSearch(m model.Model, known Known, value float64) *search {
	s := &search{model: m, eq: equationOf(m), known: known, value: value}
	centre := value
	if known == Speed {
		centre = max(s.eq.floor(), 0)
	}
	s.land = newSurvey(m.Parts().Law, centre, s.eq.floor(), value)
	return s
}

// run looks among the chords whose ends are wanted.
func (s *search) run(wanted func(left, right float64) bool) {
	families := s.throughState
	if s.known == Speed {
		families = s.parallel
	}
	for _, f := range families() {
		s.scan(f, func(parameter float64) bool {
			c := f.at(parameter)
			return wanted(c.left, c.right) && s.admits(c)
		})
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
	split, _ := slices.BinarySearch(s.land.u, s.value)
	var families []family
	for _, direction := range directions {
		at := func(other float64) chord {
			left, right := s.value, other
			if s.known == Right {
				left, right = right, left
			}
			c := newChord(s.land.law, left, right)
			c.speed = direction * s.eq.speed(c.slope)
			return c
		}
		families = append(families, family{s.land.u[:split], at}, family{s.land.u[split:], at})
	}
	return families
}

// parallel slides a line of the known slope over each pair of stretches that it cuts the same way.
func (s *search) parallel() []family {
	const samples, maxFolds = 16, 40
	law, slope := s.land.law, s.eq.slope(s.value)
	height := func(u float64) float64 { return law.At(u) - slope*u }
	falls := func(stretch []float64) bool { return height(stretch[0]) > height(stretch[1]) }
	meet := func(stretch []float64, level float64) float64 {
		above := falls(stretch)
		return edge(stretch[0], stretch[1], func(u float64) bool { return (height(u) > level) == above })
	}
	cuts := s.land.folds(slope)
	if len(cuts) > maxFolds {
		s.failed = true
		return nil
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
func (s *search) scan(f family, admitted func(float64) bool) {
	var stretch []float64
	for i, parameter := range f.grid {
		inside := admitted(parameter)
		switch {
		case inside && stretch == nil && i > 0:
			stretch = []float64{edge(parameter, f.grid[i-1], admitted), parameter}
		case inside:
			stretch = append(stretch, parameter)
		case stretch != nil:
			stretch = append(stretch, edge(f.grid[i-1], parameter, admitted))
		}
		if stretch != nil && (!inside || i == len(f.grid)-1) {
			s.admitted = true
			s.shootAlong(f, resample(stretch))
			stretch = nil
		}
	}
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
	}
	s.failed = s.failed || t.undecided
	return t
}

func (s *search) shootAlong(f family, parameters []float64) {
	last := trial{shot: shot{undecided: true}}
	for _, parameter := range parameters {
		if next := s.try(f, parameter); !next.undecided {
			s.bisect(f, last, next)
			last = next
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
		return
	}
	shortest, longest := o.lengths()
	s.waves = append(s.waves, Wave{
		Left: a.chord.left, Right: a.chord.right, Speed: a.chord.speed, Turns: a.passes,
		Width: min(shortest, a.chord.jump()/(2*path.steepest())), Tail: longest,
	})
}

func (s *search) result() ([]Wave, error) {
	given := fmt.Sprintf("%s %g", [...]string{Left: "the left state", Right: "the right state", Speed: "the speed"}[s.known], s.value)
	switch {
	case len(s.waves) > 0:
		slices.SortFunc(s.waves, func(a, b Wave) int {
			return cmp.Or(cmp.Compare(a.Turns, b.Turns), cmp.Compare(math.Abs(a.Right-a.Left), math.Abs(b.Right-b.Left)))
		})
		return slices.CompactFunc(s.waves, func(a, b Wave) bool {
			return a.Turns == b.Turns && a.Distance(b.Left, b.Right) < 1e-9*math.Abs(a.Right-a.Left)
		}), nil
	case s.failed:
		return nil, fmt.Errorf("the search for a travelling wave with %s failed: the law or the equation is too irregular there to tell whether one exists", given)
	case s.admitted:
		return nil, noWave("with %s, no orbit joins the ends of a shock that the characteristics pass through, so the model's shocks there are classical", given)
	}
	return nil, noWave("with %s, %s", given, s.eq.obstacle())
}
