//go:build cuda

package cuda

import (
	"unsafe"

	"gorgonia.org/cu"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/scheme"
)

// This file mirrors device/layout.cuh, which says what each member means.

const (
	runLength      = 9
	maxThreads     = 256
	scanLevels     = 8
	measureThreads = 64
	maxBand        = 5
)

// These fail to compile if a limit of another package moves away from the kernels'.
var (
	_ [424]byte  = [unsafe.Sizeof(problem{})]byte{}
	_ [4872]byte = [unsafe.Sizeof(implicit{})]byte{}
	_ [1264]byte = [unsafe.Sizeof(tableau{})]byte{}
	_ [16]byte   = [formula.MaxRegisters]byte{}
	_ [13]byte   = [formula.Tanh]byte{}
	_ [18]byte   = [formula.Mask]byte{}
)

type lawKind int64

const (
	polynomialLaw lawKind = iota
	rationalLaw
	tableLaw
	programLaw
)

type span struct {
	At   cu.DevicePtr
	Size int64
}

type instruction struct {
	Op, Dst, A, B int64
	Value         float64
}

type piece struct{ X, Y, Slope float64 }

type law struct {
	Kind                                 lawKind
	Numerator, Denominator, Pieces, Code span
	Result                               int64
}

type tableau struct {
	Stages, KeepsSlopes int64
	A                   [scheme.MaxStages][scheme.MaxStages]float64
	B                   [scheme.MaxStages]float64
}

type matrix [maxBand][maxBand]float64

type stretch struct{ Pass, Echo matrix }

type powers struct {
	Levels int64
	Pass   [scanLevels]matrix
}

type implicit struct {
	Gain           float64
	Feedback       [maxBand]float64
	Runs           powers
	Closure        [2][2]matrix
	Tile, LastTile stretch
	TilesPerThread int64
	Tiles          powers
}

const jointWords = 4 * maxBand

type extremes struct {
	NotFinite, Strain float64
	Value, Negated    [maxFields]float64
}

type problem struct {
	Nodes, Fields, Boundary int64
	Fixed                   [2][maxFields]float64
	Eps, Beta               float64
	D1, D2, D3              [scheme.MaxRadius + 1]float64
	HasPole                 int64
	Pole                    float64
	Law                     law
	Tableau                 cu.DevicePtr

	Tiles, TileNodes, FusedSteps int64
	State                        [2]cu.DevicePtr
	Extremes                     cu.DevicePtr

	Implicit, Stage, Slopes, Joints cu.DevicePtr
}

type tile struct{ Problem, Origin, Begin, End int64 }

type stride struct {
	Dt            float64
	Steps, Buffer int64
}

// maxFields is the most that a model with kernels has.
const maxFields = 2
