package model

import "github.com/nonclassical/kinetic/scheme"

// FrozenTerm is a term of the equations linearised about a constant state: a disturbance of the field Column
// goes through a chain of differences, the outermost first, and is added to the time derivative of the field Row.
type FrozenTerm struct {
	Row, Column int
	// OnRate says that it acts on the time derivative instead, and stands on the left side.
	OnRate      bool
	Chain       []scheme.Difference // must not be written to
	Order       int                 // of the whole chain
	Coefficient float64
}

// Frozen returns the linearised equations at a state, a place and a time.
func (m *Model) Frozen(state []float64, x, t float64) []FrozenTerm {
	at, terms := pointAt(state, x, t), make([]FrozenTerm, len(m.modes))
	for i, mode := range m.modes {
		terms[i] = FrozenTerm{mode.row, mode.column, mode.implicit, mode.chain, mode.order(), mode.coefficient.At(at[:])}
	}
	return terms
}
