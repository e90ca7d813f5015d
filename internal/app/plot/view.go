package plot

import "slices"

// View is what a user changes in a figure.
type View struct {
	Title string
	// X and Y hold a lower and an upper limit for each different horizontal and vertical axis, in the panels' order.
	X, Y []float64
	// limits holds them by the axis' label, once they have been matched with a figure.
	limits map[string][2]float64
}

// For matches the limits with a figure's axes. In any other figure they then hold for the axes of the same names.
func (v View) For(f Figure) View {
	v.limits = map[string][2]float64{}
	match := func(limits []float64, axis func(Panel) Axis) {
		var seen []string
		for _, panel := range f.Panels {
			if label := axis(panel).Label; len(limits) >= 2 && !slices.Contains(seen, label) {
				v.limits[label], limits, seen = [2]float64(limits), limits[2:], append(seen, label)
			}
		}
	}
	match(v.X, func(p Panel) Axis { return p.X })
	match(v.Y, func(p Panel) Axis { return p.Y })
	return v
}

// With returns the figure as the user wants to see it.
func (f Figure) With(v View) Figure {
	if v.limits == nil {
		v = v.For(f)
	}
	if v.Title != "" {
		f.Title = v.Title
	}
	f.Panels = slices.Clone(f.Panels)
	for i := range f.Panels {
		for _, axis := range []*Axis{&f.Panels[i].X, &f.Panels[i].Y} {
			if limits, ok := v.limits[axis.Label]; ok {
				// Only a linear axis can reach 0.
				axis.Min, axis.Max, axis.Log = limits[0], limits[1], axis.Log && limits[0] > 0
			}
		}
	}
	return f
}
