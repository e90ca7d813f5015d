package cpu

import (
	"time"

	"github.com/nonclassical/kinetic/kernels"
)

// arithmetic counts the instructions that the add and multiply units run. Divisions, comparisons, moves
// and whatever is done in Go between two kernels are left out, which can only raise a limit on speed.
type arithmetic struct{ sums, products, fused int }

// unitRounds makes a loop that measures a unit last about half a millisecond.
const unitRounds = 200_000

// Limit returns the floating-point operations that the kernels do in one step of a batch, ghost rows and halos
// included, and the least time in which one core could do them. It measures the core's add and multiply units
// for a few milliseconds, so on a busy machine take the least of several calls.
//
// The time is 0 for a backend without vector instructions. Both are 0 if the batch is not from this package.
func Limit(loaded kernels.Batch) (operations, seconds float64) {
	b, ok := loaded.(*batch)
	if !ok || b.crew == nil {
		return 0, 0
	}
	var sums, products, fused float64
	for _, m := range b.meshes {
		for _, c := range m.plan.calls {
			values := float64(m.tiles) * float64(c.args[0]*m.plan.lanes)
			sums += values * float64(c.arithmetic.sums)
			products += values * float64(c.arithmetic.products)
			fused += values * float64(c.arithmetic.fused)
		}
	}
	switch set, multiplies := b.set, products+fused; {
	case set.multiplyAdd == nil:
	case set.add == nil:
		seconds = (multiplies + sums) / rateOf(set.multiplyAdd)
	default:
		// The two kinds may share some of their units, which the mixed loop shows.
		seconds = max(multiplies/rateOf(set.multiplyAdd), sums/rateOf(set.add), (multiplies+sums)/rateOf(set.mixed))
	}
	return sums + products + 2*fused, seconds
}

// rateOf returns the operations a second of the best of several runs of a loop.
func rateOf(loop func(rounds int) int) (best float64) {
	for range 4 {
		start := time.Now()
		count := loop(unitRounds)
		// A clock that is too coarse to see the loop says nothing.
		if elapsed := time.Since(start); elapsed > 0 {
			best = max(best, float64(count)/elapsed.Seconds())
		}
	}
	return best
}
