package plot

import (
	"fmt"

	"github.com/nonclassical/kinetic"
)

// Waves draws the profiles of travelling waves, and their phase portrait.
func Waves(model kinetic.Model, waves []kinetic.TravellingWave, profiles []kinetic.WaveProfile) Figure {
	shown := 0
	if len(waves) > 0 {
		shown = waves[0].StateField()
	}
	field := symbol(model.Fields()[shown])
	shape := Panel{Title: "profile", X: Axis{Label: "x − s t"}, Y: Axis{Label: field}}
	portrait := Panel{Title: "phase portrait", X: Axis{Label: field}, Y: Axis{Label: field + "′"}}
	if model.EpsIsOpen() {
		shape.X.Label, portrait.Y.Label = "(x − s t)/ε", "ε "+field+"′"
	}
	figure := Figure{Title: Describe(model)}
	for i, w := range waves {
		p, colour := profiles[i], travellingWaveColour(i)
		label := fmt.Sprintf("%s → %s, s = %s", Number(w.Left[shown]), Number(w.Right[shown]), Number(w.Speed))
		shape.Series = append(shape.Series, Series{Label: label, X: p.X, Y: p.Fields[shown], Colour: colour})
		portrait.Series = append(portrait.Series,
			Series{X: p.Fields[shown], Y: p.Slope, Colour: colour},
			Series{X: p.Equilibria, Y: make([]float64, len(p.Equilibria)), Line: NoLine, Marker: Dot, Colour: colour})
	}
	switch len(waves) {
	case 0:
		figure.Title += ": no undercompressive wave"
	case 1:
		portrait.Series[0].Label = "the wave"
		portrait.Series[1].Label, portrait.Series[1].Colour = "equilibria", Black
		for _, curve := range profiles[0].Separatrices {
			s := Series{Label: "separatrices", Colour: Grey, Guide: true}
			for _, point := range curve {
				s.X, s.Y = append(s.X, point[0]), append(s.Y, point[1])
			}
			portrait.Series = append(portrait.Series, s)
		}
		portrait.X = widen(portrait.X, profiles[0].Fields[shown], profiles[0].Equilibria)
		portrait.Y = widen(portrait.Y, profiles[0].Slope)
	}
	figure.Panels = []Panel{shape, portrait}
	return figure
}

// widen leaves room around the values, for the guides.
func widen(axis Axis, values ...[]float64) Axis {
	s := fit(axis, 0.25, values...)
	axis.Min, axis.Max = s.lo, s.hi
	return axis
}
