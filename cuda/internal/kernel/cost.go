package kernel

import "math"

// Speed is what the time of a launch depends on.
type Speed struct {
	Multiprocessors int
	Lanes           float64 // of each, for float64
	Hertz           float64
}

// These make a model of a GPU's time. None has been measured on one, so each errs towards the slow side.
const (
	// busyShare is the share of the float64 limit that a full device reaches. A simulator gave kernels like these 0.8.
	busyShare = 0.6
	// loneCycles is what a thread takes for each float64 instruction when no others hide its waits.
	loneCycles = 6
	// barrierCycles is for a barrier, with the trip through shared memory around it.
	barrierCycles = 150
	// pivotCycles is for a row of an elimination, down and up again: each way takes a division and global memory.
	pivotCycles = 3000
	// scanBarriers is about what the four scans of a solve by recurrences take.
	scanBarriers = 20
	// endCycles is for the ghost values of a stage, and as much again for its corrections: a loop over a window, and barriers.
	endCycles = 1500
	// launchSeconds is the gap between two launches that depend on each other.
	launchSeconds = 5e-6
	// stagedCycles is one multiprocessor's wait for global memory, for a value and a stage that is not fused.
	stagedCycles = 10
	// meshesAtOnce is how many eliminations a multiprocessor holds.
	meshesAtOnce = 4
)

// Instructions estimates the float64 instructions that a node takes in a step.
func (p *Plan) Instructions() float64 {
	// A stage takes about two for each field, besides its rate.
	perStage := cost(p.outputs()...) + 2*p.Fields
	for _, op := range p.operators {
		if op != nil {
			perStage += 2 * op.radius // which is the least that a solve takes, on any hardware
		}
	}
	return float64(perStage * len(p.tableau.B))
}

// StepSeconds estimates the time in which a device takes a step on some problems like this one.
func (p *Plan) StepSeconds(s Speed, problems int) float64 {
	stages, count := float64(len(p.tableau.B)), float64(problems)
	perNode, barriers, pivots := p.Instructions(), float64(2*len(p.exchanges)), 0.0
	for _, op := range p.operators {
		if op != nil && op.band != nil {
			// Each of two passes runs each recurrence twice, and the scans cost as much again.
			perNode, barriers = perNode+stages*float64(14*op.radius), barriers+scanBarriers
		} else if op != nil {
			pivots += float64(p.Nodes)
		}
	}
	perThread, multiprocessors := perNode*float64(p.run), float64(s.Multiprocessors)
	perBlock := perThread * float64(p.Threads()) / (s.Lanes * busyShare)
	atEnds := 0.0
	if p.ends != nil {
		atEnds = stages * endCycles * float64(1+min(p.ends.mostCorrections(), 1))
	}
	alone := max(perThread*loneCycles+stages*barriers*barrierCycles, perBlock) + atEnds
	cycles := max(alone, perBlock*math.Ceil(count*float64(p.Tiles)/multiprocessors)+atEnds*math.Ceil(count/multiprocessors))
	if p.staged {
		cycles += stages * stagedCycles * count * float64(p.Nodes*p.Fields) / multiprocessors
		cycles += stages * pivots * pivotCycles * math.Ceil(count/(meshesAtOnce*multiprocessors))
	}
	return cycles/s.Hertz + launchSeconds*float64(len(p.Round()))/float64(p.FusedSteps)
}
