// Package plot draws figures for print, as PNG, SVG or PDF.
//
// Mathematics in any text is set as in print, whether it is typed as on the command line, as in
// eps*u_xx + u^2, or with characters such as ε, ₋ and ². A letter that stands alone is set in italics.
package plot

import (
	"image/color"
	"math"

	"github.com/nonclassical/kinetic"
)

// Figure is a grid of panels.
type Figure struct {
	Title   string
	Panels  []Panel
	Columns int // 0 for two, or one if there is one panel
	// Source says what made the figure. It goes into the file's metadata and is not drawn.
	Source string

	// caveat follows the title, even one that the user gives.
	caveat string
	// frames are the states of a run on a domain, for a movie.
	frames []kinetic.Snapshot
	domain [2]float64
}

// Panel is one pair of axes. Its legend goes where it hides no data,
// and is left out if other panels show all of its entries.
type Panel struct {
	Title  string
	X, Y   Axis
	Series []Series
	Bands  []Band
	Notes  []Note
	// At most one of the two maps lies under the rest.
	Heat       *HeatMap
	Categories *CategoryMap
}

// Axis fits the data unless Min < Max.
type Axis struct {
	Label    string
	Log      bool
	Min, Max float64
	Ticks    []float64 // nil for round numbers
}

// Series is a curve or a set of points. A value that the axis cannot show, such as NaN, leaves a gap.
type Series struct {
	Label  string // empty for none in the legend
	X, Y   []float64
	Line   Line
	Marker Marker
	Colour Colour
	// Guide marks a thin reference curve, which the axes do not stretch to hold.
	Guide bool
	// Key puts the series in the legend even if it has no points.
	Key bool
}

// Band shades a range of x. A band too thin to see is widened.
type Band struct {
	Label    string
	From, To float64
	Colour   Colour
}

// Note is a few words beside a point. It is left out if there is no room.
type Note struct {
	X, Y float64
	Text string
}

// HeatMap interpolates Values[row of Y][column of X], which are given at evenly rising X and at rising Y.
type HeatMap struct {
	Label  string
	X, Y   []float64
	Values [][]float64
}

// CategoryMap colours the cells centred on increasing X and Y by Cells[row of Y][column of X],
// an index into Names. A negative index leaves the cell blank.
type CategoryMap struct {
	Names []string
	// Colours gives each name its colours, which are drawn as stripes: for a structure, the
	// [WaveColour] of each wave from left to right. A name with none takes the next of the palette.
	Colours [][]Colour
	X, Y    []float64
	Cells   [][]int
}

// Line is how a series' points are joined.
type Line int

// The lines.
const (
	Solid Line = iota
	Dashed
	Dotted
	DashDot
	NoLine
)

// Marker is the symbol at each point of a series.
type Marker int

// The markers.
const (
	NoMarker Marker = iota
	Circle
	Square
	Triangle
	Diamond
	Cross
	Dot
)

// NthMarker cycles through the open markers.
func NthMarker(i int) Marker { return Circle + Marker(i%4) }

// Colour is one of a set that readers with colour blindness can tell apart.
type Colour int

// The colours. Auto takes the next one in the panel.
const (
	Auto Colour = iota
	Blue
	Red
	Green
	Purple
	Orange
	Sky
	Brown
	Black
	Grey
)

// NthColour cycles through the colours but grey.
func NthColour(i int) Colour { return Blue + Colour(i%int(Black)) }

// The first six are Okabe and Ito's.
var palette = [...]color.NRGBA{
	Blue:   {0, 114, 178, 255},
	Red:    {213, 94, 0, 255},
	Green:  {0, 158, 115, 255},
	Purple: {204, 121, 167, 255},
	Orange: {230, 159, 0, 255},
	Sky:    {86, 180, 233, 255},
	Brown:  {120, 80, 40, 255},
	Black:  {0, 0, 0, 255},
	Grey:   {120, 120, 120, 255},
}

// blend returns the colour a share t of the way from a to b.
func blend(a, b color.NRGBA, t float64) color.NRGBA {
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a)*(1-t) + float64(b)*t)) }
	return color.NRGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}

var white = color.NRGBA{255, 255, 255, 255}
