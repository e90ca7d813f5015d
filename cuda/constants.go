//go:build cuda

package cuda

import (
	"fmt"
	"slices"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/scheme"
)

// constants collects the tables that problems' records point to, to be uploaded as one.
// Until relocate, a pointer is an offset into them.
type constants struct {
	bytes    []byte
	laws     map[*formula.Formula]law
	tableaux map[int]cu.DevicePtr
}

func newConstants() *constants {
	return &constants{laws: make(map[*formula.Formula]law), tableaux: make(map[int]cu.DevicePtr)}
}

func add[T record](c *constants, values ...T) span {
	s := span{At: cu.DevicePtr(len(c.bytes)), Size: int64(len(values))}
	c.bytes = append(c.bytes, unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), sizeOf[T](len(values)))...)
	return s
}

func (p *problem) relocate(base cu.DevicePtr) {
	for _, pointer := range []*cu.DevicePtr{&p.Law.Numerator.At, &p.Law.Denominator.At, &p.Law.Pieces.At, &p.Law.Code.At, &p.Tableau, &p.Implicit} {
		*pointer += base
	}
}

// describe returns all of a member's record but the memory that the kernels write.
func (c *constants) describe(m *member) problem {
	terms := m.Model.Parts()
	p := problem{
		Nodes: int64(m.nodes), Fields: int64(m.fields), Boundary: int64(m.Boundary),
		Fixed: [2][maxFields]float64{m.Left, m.Right},
		Eps:   terms.Eps, Beta: terms.Beta,
		Law: c.law(terms.Law), Tableau: c.tableau(m.Scheme),
		Tiles: int64(m.tiles), TileNodes: int64(m.tileNodes), FusedSteps: int64(m.fusedSteps),
	}
	stencils, h := m.Scheme.Stencils(), m.H
	for k := range stencils.D1 {
		p.D1[k], p.D2[k], p.D3[k] = stencils.D1[k]/h, stencils.D2[k]/(h*h), stencils.D3[k]/(h*h*h)
	}
	if floor, pole := m.Model.Floor(); pole {
		p.HasPole, p.Pole = 1, floor
	}
	if m.operator != nil {
		p.Implicit = add(c, *m.operator).At
	}
	return p
}

// checkLaw refuses an expression that calls a function of the host.
func checkLaw(f *formula.Formula) error {
	isCall := func(in formula.Instruction) bool { return in.Op == formula.Call }
	if f.Table() == nil && slices.ContainsFunc(f.Program().Code, isCall) {
		return fmt.Errorf("the cuda backend cannot run %s, which has a table inside an expression; use another backend", f)
	}
	return nil
}

func (c *constants) law(f *formula.Formula) law {
	l, found := c.laws[f]
	if !found {
		l = c.newLaw(f)
		c.laws[f] = l
	}
	return l
}

func (c *constants) newLaw(f *formula.Formula) law {
	if table := f.Table(); table != nil {
		pieces := make([]piece, len(table.Slopes))
		for i, slope := range table.Slopes {
			pieces[i] = piece{table.X[i], table.Y[i], slope}
		}
		return law{Kind: tableLaw, Pieces: add(c, pieces...)}
	}
	if numerator, denominator, ok := f.Rational(); ok {
		if len(denominator) == 1 {
			return law{Kind: polynomialLaw, Numerator: add(c, numerator...)}
		}
		return law{Kind: rationalLaw, Numerator: add(c, numerator...), Denominator: add(c, denominator...)}
	}
	program := f.Program()
	code := make([]instruction, len(program.Code))
	for i, in := range program.Code {
		code[i] = instruction{int64(in.Op), int64(in.Dst), int64(in.A), int64(in.B), in.Value}
	}
	return law{Kind: programLaw, Code: add(c, code...), Result: int64(program.Result)}
}

func (c *constants) tableau(s scheme.Scheme) cu.DevicePtr {
	if at, found := c.tableaux[s.RK]; found {
		return at
	}
	method := s.Tableau()
	t := tableau{Stages: int64(len(method.B))}
	copy(t.B[:], method.B)
	for stage, weights := range method.A {
		copy(t.A[stage][:], weights)
		if slices.ContainsFunc(weights[:max(stage-1, 0)], func(w float64) bool { return w != 0 }) {
			t.KeepsSlopes = 1
		}
	}
	c.tableaux[s.RK] = add(c, t).At
	return c.tableaux[s.RK]
}
