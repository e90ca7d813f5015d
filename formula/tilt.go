package formula

import "fmt"

// Tilted returns scale·(f(x) − slope·x), less a constant: a flux as seen from a moving frame, with time in other
// units. The slope comes off f's own straight terms first, so that no digits cancel.
func (f *Formula) Tilted(slope, scale float64) *Formula {
	rest, own := f.Curved()
	tilted := *rest
	if slope != 0 {
		tilted.text = fmt.Sprintf("%s, in a frame of speed %g", f.text, slope)
	}
	if slope -= own; f.table == nil {
		tilted.root = rest.root.Minus(Var(0).Scaled(slope)).Scaled(scale)
		return &tilted
	}
	table := *rest.table
	table.Y, table.Slopes, tilted.table = nil, nil, &table
	for i, x := range table.X {
		table.Y = append(table.Y, scale*(rest.table.Y[i]-slope*x))
	}
	for _, s := range rest.table.Slopes {
		table.Slopes = append(table.Slopes, scale*(s-slope))
	}
	return &tilted
}

// WithoutConstant returns f less the constant terms of its outermost sum. As a flux it is the same law.
func (f *Formula) WithoutConstant() *Formula {
	if f.table == nil && f.root.split().constant == 0 {
		return f
	}
	return f.Tilted(0, 1)
}
