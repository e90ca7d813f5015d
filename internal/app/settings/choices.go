package settings

import (
	"strconv"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/scheme"
)

// Choices lists a key's usual values, if it has a few.
func (k Key) Choices() []string {
	if k.kind.choices == nil {
		return nil
	}
	return k.kind.choices()
}

// TakesTable reports whether the key's value may be the path of a table to read.
func (k Key) TakesTable() bool { return k.kind.takesTable }

var pressureNames = []string{"rt", "zeta", "piecewise"}

// The library checks the values of these kinds.
var (
	pressureLaw = source.offering(func() []string { return pressureNames })
	orders      = wholeList.offering(numerals(scheme.Orders))
	rkOrder     = whole(positive).offering(numerals(scheme.RKOrders))
	backendName = word.offering(func() []string {
		names := []string{"auto"}
		for _, backend := range kinetic.Backends() {
			names = append(names, backend.Name)
		}
		return names
	})
)

func (k kind) offering(choices func() []string) kind {
	k.choices = choices
	return k
}

func numerals(numbers []int) func() []string {
	return func() (texts []string) {
		for _, n := range numbers {
			texts = append(texts, strconv.Itoa(n))
		}
		return texts
	}
}
