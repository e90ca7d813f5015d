package plot

import (
	"math"
	"strconv"
	"strings"
)

// scale maps an axis' values to the range from 0 to 1.
type scale struct {
	log    bool
	lo, hi float64 // after the logarithm, if there is one
}

func (s scale) warp(v float64) float64 {
	if s.log {
		return math.Log10(v)
	}
	return v
}

func (s scale) unwarp(v float64) float64 {
	if s.log {
		return math.Pow(10, v)
	}
	return v
}

// share is not finite for a value that the axis cannot show.
func (s scale) share(v float64) float64 { return (s.warp(v) - s.lo) / (s.hi - s.lo) }

func (s scale) value(share float64) float64 { return s.unwarp(s.lo + share*(s.hi-s.lo)) }

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// fit returns the scale that holds the values, with a margin on each side as a share of their range.
func fit(axis Axis, margin float64, values ...[]float64) scale {
	s := scale{log: axis.Log, lo: math.Inf(1), hi: math.Inf(-1)}
	if lo, hi := s.warp(axis.Min), s.warp(axis.Max); lo < hi && finite(hi-lo) {
		return scale{axis.Log, lo, hi}
	}
	for _, list := range values {
		for _, v := range list {
			if v = s.warp(v); math.Abs(v) < 1e300 {
				s.lo, s.hi = min(s.lo, v), max(s.hi, v)
			}
		}
	}
	if s.lo > s.hi {
		return scale{axis.Log, 0, 1}
	}
	pad := margin * (s.hi - s.lo)
	if size := max(-s.lo, s.hi); s.hi-s.lo <= 1e-12*size+1e-300 {
		pad = 0.1 * size
		if size < 1e-290 || s.log {
			pad = 1
		}
	}
	return scale{axis.Log, s.lo - pad, s.hi + pad}
}

// tick is a minor one if it has no text.
type tick struct {
	share float64
	text  string
}

// ticks returns at most about count labelled ticks, unless the axis gives its own.
func (s scale) ticks(given []float64, count int) []tick {
	var ticks []tick
	add := func(v float64, text string) {
		if share := s.share(v); share > -1e-9 && share < 1+1e-9 {
			ticks = append(ticks, tick{share, text})
		}
	}
	switch {
	case given != nil:
		for _, v := range given {
			add(v, Number(v))
		}
	case s.log && s.hi-s.lo > 0.8:
		s.decadeTicks(count, add)
	default:
		evenTicks(s.value(0), s.value(1), count, add)
	}
	return ticks
}

func (s scale) decadeTicks(count int, add func(float64, string)) {
	decades := s.hi - s.lo
	every := int(math.Ceil(decades / float64(count+1)))
	for e := int(math.Floor(s.lo)); float64(e) <= s.hi; e++ {
		for m := 1; m < 10; m++ {
			v := float64(m) * math.Pow10(e)
			switch {
			case decades < 2.2 && (m == 1 || m == 2 || m == 5):
				add(v, Number(v))
			case m == 1 && e%every == 0:
				add(v, powerOfTen(e))
			case m == 1 || every == 1:
				add(v, "")
			}
		}
	}
}

func evenTicks(lo, hi float64, count int, add func(float64, string)) {
	// Labels with many digits need more room.
	if hi-lo < 1e-4*max(-lo, hi) {
		count = min(count, 4)
	}
	rough := (hi - lo) / float64(count)
	exponent := int(math.Floor(math.Log10(rough)))
	unit, multiple := math.Pow10(exponent), 1.0
	for _, multiple = range []float64{1, 2, 5, 10} {
		if multiple*unit >= rough {
			break
		}
	}
	if multiple == 10 {
		exponent++
	}
	step, size := multiple*unit, max(-lo, hi)
	first := math.Floor(lo / step)
	for i := range count + 3 {
		v := (first + float64(i)) * step
		switch {
		case v == 0 && (size < 1e-3 || size >= 1e6):
			add(0, "0")
		case size < 1e-3 || size >= 1e6:
			add(v, formatNumber(v, 13))
		default:
			add(v+0, strings.Replace(strconv.FormatFloat(v+0, 'f', max(-exponent, 0), 64), "-", "−", 1))
		}
		add(v+step/2, "")
	}
}

// Number writes v to five digits as print does, with a true minus sign and powers of ten.
func Number(v float64) string { return formatNumber(v, 5) }

func formatNumber(v float64, digits int) string {
	text := strconv.FormatFloat(v, 'g', digits, 64)
	if size := math.Abs(v); size > 0 && size < 1e-3 || size >= 1e6 && finite(v) {
		text = strconv.FormatFloat(v, 'e', digits-1, 64)
	}
	mantissa, exponent, found := strings.Cut(text, "e")
	mantissa = strings.Replace(mantissa, "-", "−", 1)
	if !found {
		return mantissa
	}
	e, _ := strconv.Atoi(exponent) // strconv wrote it
	mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	if mantissa == "1" {
		return powerOfTen(e)
	}
	return mantissa + "×" + powerOfTen(e)
}

func powerOfTen(exponent int) string {
	return "10" + strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return superscripts[r-'0']
	}, strconv.Itoa(exponent))
}
