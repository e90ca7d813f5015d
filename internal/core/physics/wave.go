package physics

import "math"

// Kind says what a wave is.
type Kind string

// The kinds of wave.
const (
	Rarefaction      Kind = "rarefaction"
	Classical        Kind = "classical"
	Undercompressive Kind = "undercompressive"
	Stationary       Kind = "stationary"
)

// Wave is one wave of a solution. Its states are those of the law in standard form.
type Wave struct {
	Kind        Kind
	Left, Right []float64
	// Speeds and Positions are those of its two edges, which are one for a shock.
	Speeds, Positions [2]float64
	// Seen is the speed at which it was seen to move in a run: a shock's middle, or the mean of a fan's edges.
	Seen float64
}

// Speed returns the mean of the wave's Speeds.
func (w Wave) Speed() float64 { return (w.Speeds[0] + w.Speeds[1]) / 2 }

// Strength returns the size of its jump in the first field.
func (w Wave) Strength() float64 { return math.Abs(w.Right[0] - w.Left[0]) }

// Level returns the value that lies a share of the way across the wave.
func (w Wave) Level(share float64) float64 { return w.Left[0] + share*(w.Right[0]-w.Left[0]) }

// levels returns values across a wave, its ends included. A shock with two sonic sides is sharp only between them.
func (w Wave) levels() (values [7]float64) {
	for i := range values {
		values[i] = w.Level(float64(i) / float64(len(values)-1))
	}
	return values
}
