package travel

import (
	"errors"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/model"
)

var errLost = errors.New("the wave's profile could not be followed to its end state")

// Curve is an orbit of the travelling-wave equation.
type Curve struct{ X, Value, Slope []float64 }

func (c *Curve) add(x float64, y point) {
	c.X, c.Value, c.Slope = append(c.X, x), append(c.Value, y.u), append(c.Slope, y.v)
}

func (c *Curve) reverse() {
	slices.Reverse(c.X)
	slices.Reverse(c.Value)
	slices.Reverse(c.Slope)
}

func (c *Curve) steepest() float64 { return max(slices.Max(c.Slope), -slices.Min(c.Slope)) }

// unmirror takes a curve from the heading's coordinate to x.
func (h *heading) unmirror(c Curve) Curve {
	if h.mirrored {
		for i := range c.X {
			c.X[i], c.Slope[i] = -c.X[i], -c.Slope[i]
		}
		c.reverse()
	}
	return c
}

// Portrait is a wave's profile, and its surroundings in the plane of value and slope.
type Portrait struct {
	Profile      Curve     // X increases, and is zero where the profile first is halfway
	Equilibria   []float64 // the constant states near the orbit, its two ends included
	Separatrices []Curve   // the other orbits that leave or enter the two ends
}

// Draw returns the portrait of a wave of m.
func Draw(m *model.Model, w Wave) (Portrait, error) {
	eq := equationOf(m)
	if w.Limit {
		w.Left, w.Right, w.Speed = w.nearby[0], w.nearby[1], w.nearby[2]
	}
	c := newChord(eq.flux, w.Left, w.Right)
	if c.speed = w.Speed; eq.Order < 2 || !eq.admits(&c, &jet{}) {
		return Portrait{}, errors.New("this shock has no smooth profile")
	}
	land := newSurvey(eq.flux, w.Left, eq.floor, w.Right)
	var (
		o       orbit
		profile Curve
		err     error
	)
	switch {
	case w.profile != nil:
		profile = Curve{slices.Clone(w.profile.X), slices.Clone(w.profile.Value), slices.Clone(w.profile.Slope)}
	case eq.Order > 3:
		err = errLost
	default:
		o = eq.orbit(c, land)
		profile, err = o.profile()
	}
	if err != nil {
		return Portrait{}, err
	}
	profile.centre((w.Left + w.Right) / 2)
	lo, hi := slices.Min(profile.Value), slices.Max(profile.Value)
	view := frame{max(lo-0.15*(hi-lo), (lo+eq.floor)/2), hi + 0.15*(hi-lo), 1.25 * profile.steepest()}
	equilibria := slices.DeleteFunc(land.zeros(c.gap), func(u float64) bool {
		return u < view.lo || u > view.hi || min(math.Abs(u-w.Left), math.Abs(u-w.Right)) < 1e-6*c.jump()
	})
	equilibria = append(equilibria, w.Left, w.Right)
	slices.Sort(equilibria)
	if o == nil {
		return Portrait{Profile: profile, Equilibria: equilibria}, nil
	}
	return Portrait{profile, equilibria, o.separatrices(w.Turns, view)}, nil
}

// centre shifts x to zero where the curve first has the given value.
func (c *Curve) centre(value float64) {
	i := max(1, slices.IndexFunc(c.Value, func(u float64) bool { return (u > value) != (c.Value[0] > value) }))
	origin := c.X[i-1] + (c.X[i]-c.X[i-1])*(value-c.Value[i-1])/(c.Value[i]-c.Value[i-1])
	for i := range c.X {
		c.X[i] -= origin
	}
}

// frame is the part of the phase plane that a portrait shows.
type frame struct{ lo, hi, steepest float64 }

// follow records an orbit until it leaves the frame, or has spiralled for long enough.
func (fr frame) follow(f *flow) Curve {
	var c Curve
	f.record(&c)
	for range 200 {
		drawn := len(c.X)
		if !f.advance() {
			break
		}
		for i := drawn; i < len(c.X); i++ {
			if c.Value[i] < fr.lo || c.Value[i] > fr.hi || math.Abs(c.Slope[i]) > fr.steepest {
				return Curve{c.X[:i], c.Value[:i], c.Slope[:i]}
			}
		}
	}
	return c
}
