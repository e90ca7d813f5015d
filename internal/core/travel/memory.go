package travel

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/nonclassical/kinetic/model"
)

// The most that is remembered: some tens of megabytes if all were full. A full cache starts afresh.
const maxEquations, maxAnswers = 64, 2048

// cache remembers the values of a pure function. Callers that ask for the same key wait for one of them.
type cache[K comparable, V any] struct {
	mutex  sync.Mutex
	values map[K]func() V
}

func (c *cache[K, V]) get(key K, limit int, work func() V) V {
	c.mutex.Lock()
	value, ok := c.values[key]
	if !ok {
		if c.values == nil || len(c.values) >= limit {
			c.values = map[K]func() V{}
		}
		value = sync.OnceValue(work)
		c.values[key] = value
	}
	c.mutex.Unlock()
	return value()
}

var equations cache[string, *equation]

// equationOf returns the travelling-wave equation of a model that is a law. Models with the same terms share one.
func equationOf(m *model.Model) *equation {
	law, err := m.Law()
	if err != nil {
		panic("travel: the model is no conservation law or p-system: " + err.Error())
	}
	var key strings.Builder
	floor, _ := law.Model.Floor()
	fmt.Fprint(&key, law.Model.Fields(), floor)
	for _, b := range law.Model.Balances() {
		// A table is told by its address, which no other can take while the equation is remembered.
		fmt.Fprint(&key, ";", b.Flux.Inlined().Key(), ";", b.Rest.Key())
	}
	return equations.get(key.String(), maxEquations, func() *equation { return newEquation(law) })
}

// memory holds what has been found for an equation.
type memory struct {
	answers cache[queryKey, answer]
}

// queryKey holds a query's value as its bits, which tell −0 from 0 and make NaN equal itself.
type queryKey struct {
	known Known
	bits  uint64
	jumps direction
}

type answer struct {
	waves []Wave
	err   error
}

// find answers a query, from memory if it was asked before.
func (e *equation) find(q query) ([]Wave, error) {
	a := e.memory.answers.get(queryKey{q.known, math.Float64bits(q.value), q.jumps}, maxAnswers, func() (a answer) {
		a.waves, a.err = e.answer(q)
		return a
	})
	return slices.Clone(a.waves), a.err
}
