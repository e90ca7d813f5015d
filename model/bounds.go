package model

import (
	"math"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/base/bulk"
	"github.com/nonclassical/kinetic/scheme"
)

// Bounds is what choosing a step needs to know about a state.
type Bounds struct {
	Finite   bool // false if any value is NaN or infinite; the rest then means nothing
	Min, Max [MaxFields]float64
	// Strain is the largest |u[i+1]-u[i]| / (h·(τ[i]-floor)) over the nodes but the last
	// that have τ above its floor. It is zero unless the model is a p-system whose pressure has a pole.
	Strain float64
	// Steepest[f][k-1] is the largest k-th divided difference of a field, in size.
	// It is zero unless the stable step depends on it, which for a model with a [Shape] it does not.
	Steepest [MaxFields][scheme.MaxDerivative]float64
}

// Measure returns the bounds of a state, given as one slice of nodes for each field.
func Measure(m *Model, h float64, fields [][]float64) Bounds {
	b := Bounds{Finite: true}
	for f, values := range fields {
		least, greatest := bulk.Extremes(values)
		b.Min[f], b.Max[f] = least, greatest
		b.Finite = b.Finite && least >= -math.MaxFloat64 && greatest <= math.MaxFloat64
	}
	if m.floor.pole {
		b.Strain = strain(fields[0], fields[1], m.floor.value) / h
	}
	if m.shape != General {
		return b
	}
	var needed formula.Variables
	for _, mode := range m.modes {
		needed |= mode.coefficient.Variables() & jetVariables
	}
	for f, values := range fields {
		for k := 1; k <= scheme.MaxDerivative; k++ {
			if needed.Has(Jet(f, k)) {
				b.Steepest[f][k-1] = largestDifference(values, k) / math.Pow(h, float64(k))
			}
		}
	}
	return b
}

func largestDifference(values []float64, order int) (largest float64) {
	// last[k] is the k-th backward difference at the node before.
	var last [scheme.MaxDerivative]float64
	for i, difference := range values {
		for k := range order {
			difference, last[k] = difference-last[k], difference
		}
		if size := math.Abs(difference); i >= order && size > largest {
			largest = size
		}
	}
	return largest
}

func strain(tau, u []float64, floor float64) float64 {
	greatest := 0.0
	for i := range len(u) - 1 {
		jump, room := math.Abs(u[i+1]-u[i]), tau[i]-floor
		// The product spares most divisions; its slack keeps the result the exact maximum.
		if jump > 0.999*greatest*room && room > 0 {
			greatest = max(greatest, jump/room)
		}
	}
	return greatest
}

// overshoot is the share of its range by which a field may leave it before the step is chosen again.
const overshoot = 0.1

// widened returns a field's range with room for an overshoot.
func (b *Bounds) widened(field int) (lo, hi float64) {
	margin := overshoot * (b.Max[field] - b.Min[field])
	return b.Min[field] - margin, b.Max[field] + margin
}
