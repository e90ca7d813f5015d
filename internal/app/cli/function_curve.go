package cli

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/nonclassical/kinetic"
)

// waveSamples holds the travelling waves at each input.
type waveSamples map[float64][]kinetic.Point

// exactCurve finds enough travelling waves, over the range of the points, to draw a smooth
// curve through. It adds them only where the curve bends or ends, since each takes milliseconds.
func exactCurve(
	ctx context.Context, solver *kinetic.Solver, request kinetic.FunctionRequest, points []kinetic.Point,
) ([]kinetic.Point, error) {
	const rounds = 8
	samples := waveSamples{}
	var ends []float64
	// For a speed, the library gives the waves in which τ rises. The others are their mirror images.
	mirror := 1.0
	for _, p := range points {
		switch {
		case request.Jumps == nil:
			if ends = append(ends, p.Input); p.Method == kinetic.MethodWave {
				samples[p.Input] = append(samples[p.Input], p)
			}
		case p.Kind == kinetic.PointUndercompressive:
			mirror = math.Copysign(1, p.Plus-p.Minus)
			ends = append(ends, mirror*p.Speed)
		}
	}
	if ends == nil {
		return nil, nil
	}
	missing := []float64{slices.Min(ends), slices.Max(ends)}
	if lone := missing[0]; lone == missing[1] {
		missing = slices.Compact([]float64{0.9 * lone, lone, 1.1 * lone})
	}
	missing = slices.DeleteFunc(missing, func(input float64) bool { return samples[input] != nil })
	for range rounds {
		if err := samples.add(ctx, solver, request, missing); err != nil {
			return nil, err
		}
		missing = samples.gaps()
	}
	var exact []kinetic.Point
	for _, input := range slices.Sorted(maps.Keys(samples)) {
		for _, p := range samples[input] {
			// Where no wave rises, the library gives those that fall, which belong to another curve.
			if request.States == nil && falls(p) && (request.Jumps != nil || !slices.ContainsFunc(points, falls)) {
				p = kinetic.Point{Input: p.Input, Kind: kinetic.PointUnresolved, Minus: math.NaN(), Plus: math.NaN()}
			}
			if mirror < 0 {
				p.Minus, p.Plus, p.Speed = p.Plus, p.Minus, -p.Speed
			}
			exact = append(exact, p)
		}
	}
	return exact, nil
}

func falls(p kinetic.Point) bool { return p.Minus > p.Plus }

func (s waveSamples) add(
	ctx context.Context, solver *kinetic.Solver, like kinetic.FunctionRequest, inputs []float64,
) error {
	if len(inputs) == 0 {
		return nil
	}
	request := kinetic.FunctionRequest{Model: like.Model, Method: kinetic.MethodWave, States: inputs, Side: like.Side}
	if like.States == nil {
		request.States, request.Speeds = nil, inputs
	}
	points, err := solver.Function(ctx, request)
	// The range may span a state that the law does not allow.
	if _, ok := errors.AsType[*kinetic.InputError](err); ok {
		return nil
	}
	for _, p := range points {
		s[p.Input] = append(s[p.Input], p)
	}
	return err
}

// gaps returns the middle of each interval that is too long to draw as a straight line.
func (s waveSamples) gaps() []float64 {
	const (
		longest, shortest = 1.0 / 12, 1.0 / 300 // of the range
		mostBend          = 0.008               // of each quantity's range
	)
	inputs := slices.Sorted(maps.Keys(s))
	if len(inputs) < 2 {
		return nil
	}
	bends := make([]float64, len(inputs))
	for _, of := range []func(kinetic.Point) float64{
		func(p kinetic.Point) float64 { return p.Minus }, func(p kinetic.Point) float64 { return p.Plus },
		func(p kinetic.Point) float64 { return p.Dissipation },
	} {
		least, greatest := math.Inf(1), math.Inf(-1)
		for _, points := range s {
			if v := of(points[0]); !math.IsNaN(v) {
				least, greatest = min(least, v), max(greatest, v)
			}
		}
		for i := 1; i < len(inputs)-1; i++ {
			before, at, after := of(s[inputs[i-1]][0]), of(s[inputs[i]][0]), of(s[inputs[i+1]][0])
			chord := before + (after-before)*(inputs[i]-inputs[i-1])/(inputs[i+1]-inputs[i-1])
			if bend := math.Abs(at-chord) / (greatest - least); bend > bends[i] {
				bends[i] = bend
			}
		}
	}
	alike := func(a, b kinetic.Point) bool {
		return a.Kind == b.Kind && a.Branch == b.Branch && math.IsNaN(a.Speed) == math.IsNaN(b.Speed)
	}
	var gaps []float64
	for i := 1; i < len(inputs); i++ {
		from, to := inputs[i-1], inputs[i]
		length := (to - from) / (inputs[len(inputs)-1] - inputs[0])
		isRough := max(bends[i-1], bends[i]) > mostBend || !slices.EqualFunc(s[from], s[to], alike)
		if middle := from + (to-from)/2; (length > longest || length > shortest && isRough) && s[middle] == nil {
			gaps = append(gaps, middle)
		}
	}
	return gaps
}
