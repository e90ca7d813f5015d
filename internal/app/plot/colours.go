package plot

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"

	"github.com/nonclassical/kinetic"
)

// waveBands holds the one name and colour of each kind of wave.
var waveBands = map[kinetic.WaveKind]Band{
	kinetic.WaveRarefaction:      {Label: "rarefaction", Colour: Sky},
	kinetic.WaveClassical:        {Label: "classical shock", Colour: Green},
	kinetic.WaveUndercompressive: {Label: "undercompressive shock", Colour: Red},
	kinetic.WaveStationary:       {Label: "stationary shock", Colour: Purple},
}

// WaveColour returns the colour that a kind of wave has in every plot. What is no wave is grey.
func WaveColour(kind kinetic.WaveKind) Colour {
	if band, ok := waveBands[kind]; ok {
		return band.Colour
	}
	return Grey
}

// travellingWaveColour tells several undercompressive waves apart, by colours that no other kind of wave has.
func travellingWaveColour(i int) Colour {
	colours := []Colour{WaveColour(kinetic.WaveUndercompressive), Brown, Orange, Black, Grey}
	return colours[i%len(colours)]
}

// tint is a colour as an area shows it: pale enough for curves and markers to stand out.
func tint(c Colour) color.NRGBA { return blend(palette[c], white, 0.6) }

// stripeWidth lets three colours show in a legend's swatch.
const stripeWidth = 3

// pattern is the fill of an area, as the colours of upright stripes that repeat.
type pattern []color.NRGBA

func (p pattern) at(x vg.Length) color.NRGBA {
	return p[int(math.Abs(float64(x/stripeWidth)))%len(p)]
}

// pattern returns the fill of a category, or of a blank cell if the index is negative.
func (m *CategoryMap) pattern(index int) pattern {
	switch {
	case index < 0:
		return pattern{white}
	case index >= len(m.Colours) || len(m.Colours[index]) == 0:
		// Each round of the palette is another shade.
		shades := []float64{0.2, 0.65, 0.42, 0.82}
		return pattern{blend(palette[NthColour(index)], white, shades[index/int(Black)%len(shades)])}
	}
	// The first stripe is twice as wide, which tells a fan before a shock from a fan after it.
	colours := m.Colours[index]
	stripes := pattern{tint(colours[0])}
	for i, c := range colours {
		if i > 0 && c == colours[i-1] {
			stripes = append(stripes, white)
		}
		stripes = append(stripes, tint(c))
	}
	return stripes
}
