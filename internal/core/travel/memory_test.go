package travel

import (
	"reflect"
	"sync"
	"testing"

	"github.com/nonclassical/kinetic/model"
)

// A sweep that is resumed, or run on more threads, must write the same table.
func TestAnswersDependOnNoEarlierCall(t *testing.T) {
	states := []float64{2, 1.5, 2.0000001, -3, 0.1}
	ask := func(m *model.Model, state float64) (a answer) {
		a.waves, a.err = Find(m, Left, state)
		return a
	}
	forget := func() {
		equations.mutex.Lock()
		defer equations.mutex.Unlock()
		equations.values = nil
	}
	var alone []answer
	for _, state := range states {
		forget()
		alone = append(alone, ask(cubicModel(4), state))
	}
	forget()
	var group sync.WaitGroup
	for i := range 3 * len(states) {
		group.Go(func() {
			k := (len(states) - 1) * i % len(states)
			got := ask(cubicModel(4), states[k])
			if !reflect.DeepEqual(got, alone[k]) {
				t.Errorf("at %v: got %+v, but alone %+v", states[k], got, alone[k])
			}
			clear(got.waves) // which must not reach the next caller
		})
	}
	group.Wait()
	if e := equationOf(cubicModel(4)); e != equationOf(cubicModel(4)) || e == equationOf(cubicModel(5)) {
		t.Error("models must share an equation just if they have the same terms")
	}
}
