package kernel

import (
	"math"
	"slices"
	"unsafe"

	"github.com/nonclassical/kinetic/cuda/internal/ptx"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

// This file lays out what the host writes and the kernels read. Kernels find a member by its offset in these types.

// Address is a place in a device's memory.
type Address uint64

// Tile is a block's work. It holds Count positions from First on, and answers for the nodes from Begin below End.
type Tile struct {
	Record                   Address
	Stride, Index            int64 // in the list of strides, and among the mesh's tiles
	First, Count, Begin, End int64
}

// Stride is a [kernels.Stride], with the buffer that holds the state before it.
type Stride struct {
	Dt, T         float64
	Steps, Buffer int64
	Extremes      Address // with room for [Plan.ExtremeWords]
}

// header starts a problem's record. The parameters, the addresses of tables,
// the factors of operators and the numbers of the ends follow it.
type header struct {
	Nodes, Tiles, FusedSteps int64
	Origin, H, Pole          float64
	Ghosts                   [2][model.MaxFields]float64
	// State holds two buffers, in each of which the fields follow one another. Tiles overlap, so a launch reads one
	// and writes the other. A staged plan keeps the state in the first, and a stage in the second.
	State [2]Address
	// The rest is for a staged plan.
	Slopes  Address
	EndWork Address
	Scratch [model.MaxFields]Address
}

// words converts a size or an offset.
func words(bytes uintptr) int { return int(bytes) / ptx.Word }

// recorded is what is copied to a record word by word.
type recorded interface {
	header | factors | endHead | conditionHead | fieldHead | defectHead | correctionHead
}

func appendWords[T recorded](to []uint64, value *T) []uint64 {
	return append(to, unsafe.Slice((*uint64)(unsafe.Pointer(value)), words(unsafe.Sizeof(*value)))...)
}

func appendFloats(to []uint64, values ...float64) []uint64 {
	for _, v := range values {
		to = append(to, math.Float64bits(v))
	}
	return to
}

const headerWords = int(unsafe.Sizeof(header{}) / ptx.Word)

func (d *design) tablesAt() int { return headerWords + len(d.parameters) }

// weightsAt is where, for each stage, its abscissa and the weights of the next lie, if the kernels read them.
func (d *design) weightsAt() int { return d.tablesAt() + len(d.tables) }

func (d *design) readsWeights() bool { return d.staged || d.loopsOverStages() }

// factorsAt is even, so that a matrix can be loaded in pairs.
func (d *design) factorsAt(field int) int {
	at := d.weightsAt()
	if stages := len(d.tableau.B); d.readsWeights() {
		at += stages * (stages + 1)
	}
	at += at % 2
	for _, op := range d.operators[:field] {
		if op != nil && op.band != nil {
			at += words(unsafe.Sizeof(factors{}))
		}
	}
	return at
}

func (d *design) endsAt() int { return d.factorsAt(len(d.operators)) }

func (p *Plan) fillData(problem *kernels.Problem) error {
	data := append(appendFloats(make([]uint64, headerWords), p.parameters...), make([]uint64, len(p.tables))...)
	if stages := len(p.tableau.B); p.readsWeights() {
		for stage, weights := range slices.Concat(p.tableau.A[1:], [][]float64{p.tableau.B}) {
			data = appendFloats(appendFloats(data, p.tableau.Abscissa(stage)), weights...)
			data = append(data, make([]uint64, stages-len(weights))...)
		}
	}
	data = append(data, make([]uint64, len(data)%2)...)
	for _, op := range p.operators {
		if op != nil && op.band != nil {
			f, err := newFactors(op, p)
			if err != nil {
				return err
			}
			data = appendWords(data, f)
		}
	}
	if p.ends != nil {
		data = append(data, p.ends.numbers(problem)...)
	}
	p.data = data
	return nil
}

// Tables returns the tables that the plan's kernels read.
func (p *Plan) Tables() []*Table { return p.tables }

// Memory is where a problem lies on a device.
type Memory struct {
	Record Address
	State  [2]Address
	Tables []Address

	slopes, endWork Address
	scratch         [model.MaxFields]Address
}

// Claim returns memory for the record, and for what the kernels write but the extremes. It gets each stretch from take.
func (p *Plan) Claim(take func(words int) Address) (m Memory) {
	state := p.Fields * p.Nodes
	m.Record = take(len(p.data))
	if m.State = [2]Address{take(state), take(state)}; !p.staged {
		return m
	}
	if m.slopes = take(len(p.tableau.B) * state); p.ends != nil {
		m.endWork = take(2 * p.ends.workWords)
	}
	for f, op := range p.operators {
		if op != nil && op.band != nil {
			m.scratch[f] = take(jointWords * p.Tiles)
		} else if op != nil {
			m.scratch[f] = take((len(op.row) + p.systemWidth(op)) * p.Nodes)
		}
	}
	return m
}

// AppendRecord appends a problem's record, which must start at an even word of the device's memory.
func (p *Plan) AppendRecord(to []uint64, problem *kernels.Problem, m Memory) []uint64 {
	h := header{
		Nodes: int64(p.Nodes), Tiles: int64(p.Tiles), FusedSteps: int64(p.FusedSteps), Origin: problem.Origin, H: problem.H,
		State: m.State, Slopes: m.slopes, EndWork: m.endWork, Scratch: m.scratch,
	}
	h.Pole, _ = problem.Model.Floor()
	for f := range p.Fields {
		h.Ghosts[0][f], h.Ghosts[1][f] = problem.Ghosts(f)
	}
	start := len(to)
	to = append(appendWords(to, &h), p.data[headerWords:]...)
	for i, address := range m.Tables {
		to[start+p.tablesAt()+i] = uint64(address)
	}
	return to
}

// Tile returns one of the mesh's tiles, without its Record and Stride.
func (p *Plan) Tile(index int) Tile {
	begin, end := index*p.tileNodes, min((index+1)*p.tileNodes, p.Nodes)
	first, last := begin-p.halo, end+p.halo
	if !p.periodic() {
		first, last = max(first, 0), min(last, p.Nodes)
	}
	return Tile{Index: int64(index), First: int64(first), Count: int64(last - first), Begin: int64(begin), End: int64(end)}
}
