package kinetic

import "fmt"

// Result is a finished run.
type Result struct {
	// Problem holds the full settings, after defaults. Its X method gives the mesh, unless it has a Tol.
	Problem Problem
	// Chosen lists the settings of Problem that were left open, and what each was chosen from.
	Chosen []Choice
	// Backend names the backend that took the last step, or is "moving-mesh".
	Backend string

	// T is the final time, and Steps the number of steps to it.
	T     float64
	Steps int64
	// Dt is the last full step.
	Dt float64
	// State holds each field's final value at each node.
	State [][]float64
	// X holds the nodes, in order, if the problem has a Tol. Otherwise it is nil.
	X []float64
	// ErrorEstimate, if the problem has a Tol, bounds the error that Tol does. It comes from comparing runs,
	// and is +Inf if they cannot tell. If it is above Tol, the result is not Resolved, and a warning says why.
	ErrorEstimate float64

	// Waves is the structure at T, left to right, if the data is a jump between two constant
	// states. Waves that cannot be read are left out, and a [WarnUnread] warning then says where.
	Waves []Wave
	// WavesComplete reports that Waves holds every wave of the jump, settled and clear of the boundaries.
	WavesComplete bool
	// Resolved reports that State is estimated to be within 1% of its range from the equation's solution,
	// but for shocks that are out of place by a quarter of their width, and that the model has every shock found.
	Resolved bool
	// NodesToResolve is the mesh that would settle a run that is not Resolved, or 0 if none is known.
	NodesToResolve int

	Record
}

// Node returns the position of a node of the final state.
func (r *Result) Node(i int) float64 {
	if r.X != nil {
		return r.X[i]
	}
	return r.Problem.X(i)
}

// Record is what is gathered as a run goes.
type Record struct {
	// Snapshots holds the state at each time in the problem's Snapshots, in order.
	Snapshots []Snapshot
	// History and Frames are kept if the problem asks for History, at up to 101 times
	// from 0 to T that are nearly evenly spaced. A frame has at most 1024 cells.
	History []Totals
	Frames  []Snapshot

	Warnings []Warning
}

// Snapshot is the state at one time, on equal cells that fill the domain.
type Snapshot struct {
	T     float64
	State [][]float64 // for each field, its value in each cell
	// X is nil, except in the Snapshots of a problem with a Tol. There it holds the nodes, as many as the result has.
	X []float64 `json:",omitempty"`
}

// Totals holds integrals over the domain at one time.
type Totals struct {
	T float64
	// Mass is the integral of each field.
	Mass []float64
	// Entropy is the integral of u²/2, or for the fluid of u²/2 − ∫₁^τ p.
	Entropy float64
	// Flows holds what passes the left end and the right. It is empty on a periodic domain.
	Flows [2]Flow `json:",omitzero"`
	// Imbalance is each field's change of mass since t = 0, less the integrals of both Rates over the history.
	// For a conservation law it is what the two Totals were corrected by. It is nil if Flows is empty.
	Imbalance []float64 `json:",omitempty"`
}

// WaveKind says what a wave is.
type WaveKind string

// The kinds of wave.
const (
	// WaveRarefaction is a fan.
	WaveRarefaction WaveKind = "rarefaction"
	// WaveClassical is a shock that its characteristics run into, or along.
	WaveClassical WaveKind = "classical"
	// WaveUndercompressive is a shock that its characteristics pass through.
	WaveUndercompressive WaveKind = "undercompressive"
	// WaveStationary is a jump at rest between two states of the fluid with one pressure.
	WaveStationary WaveKind = "stationary"
)

// Wave is one wave of a solution.
type Wave struct {
	Kind WaveKind
	// Left and Right are the states on its two sides.
	Left, Right []float64
	// Speed is a shock's Rankine-Hugoniot speed, or the mean of a fan's Speeds.
	Speed float64
	// Speeds and Positions are those of its left and right edges at the final time. A shock's two are equal.
	Speeds, Positions [2]float64
	// Mismatch is how far the speed at which the wave was seen to move is from Speed, as a
	// share of the greatest speed in the solution. For a shock it is the check of Rankine-Hugoniot.
	Mismatch float64
}

// WarningKind says what a warning is about.
type WarningKind string

// The kinds of warning.
const (
	// WarnBoundary is a wave that reached a fixed boundary, or an outflow boundary whose state drifts.
	WarnBoundary WarningKind = "boundary"
	// WarnRange is a solution that left the physical range.
	WarnRange WarningKind = "range"
	// WarnUnderResolved is a mesh too coarse for the solution to be the model's.
	WarnUnderResolved WarningKind = "under-resolved"
	// WarnSpurious is a shock that the model does not have.
	WarnSpurious WarningKind = "spurious"
	// WarnUnread is a solution whose waves have not separated or settled, or cannot be read.
	WarnUnread WarningKind = "unread"
	// WarnStep is a time step that is longer than is known to be stable, or too long to be accurate.
	WarnStep WarningKind = "step"
	// WarnTolerance is a tolerance that was not met.
	WarnTolerance WarningKind = "tolerance"
)

// Warning is a reason to doubt a result.
type Warning struct {
	Kind WarningKind
	// Message is one line for a user.
	Message string
}

// BlowUpError reports a solution that stopped being finite, or that crossed the pole of a pressure law.
type BlowUpError struct {
	T, X float64
	// Cause is the likely one.
	Cause string
}

func (e *BlowUpError) Error() string {
	return fmt.Sprintf("the solution blew up at t = %.6g, x = %.6g: %s", e.T, e.X, e.Cause)
}
