package formula

import "fmt"

// Tilted returns scale·(f(x) − slope·x): a flux as seen from a moving frame, with time in other units.
func (f *Formula) Tilted(slope, scale float64) *Formula {
	tilted := &Formula{text: fmt.Sprintf("%s, in a frame of speed %g", f.text, slope)}
	if f.table == nil {
		tilted.root = f.root.Minus(Var(0).Scaled(slope)).Scaled(scale)
		return tilted
	}
	tilted.table = &Table{X: f.table.X}
	for i, x := range f.table.X {
		tilted.table.Y = append(tilted.table.Y, scale*(f.table.Y[i]-slope*x))
	}
	for _, s := range f.table.Slopes {
		tilted.table.Slopes = append(tilted.table.Slopes, scale*(s-slope))
	}
	return tilted
}
