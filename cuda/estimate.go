//go:build cuda

package cuda

import (
	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/kernels"
)

// Estimate is a model of what a problem costs. It has not been checked against a GPU.
type Estimate struct{ plan *kernel.Plan }

// NewEstimate needs no driver. An error says why no GPU can run the problem.
func NewEstimate(p *kernels.Problem) (Estimate, error) {
	if err := p.Validate(); err != nil {
		return Estimate{}, err
	}
	plan, err := kernel.Outline(p)
	return Estimate{plan}, err
}

// Instructions returns about how many float64 instructions a node takes in a step, on any hardware.
func (e Estimate) Instructions() float64 { return e.plan.Instructions() }

// StepSeconds returns the time in which a device takes a step on some problems like this one.
// The zero Device stands for one that is faster than any today.
func (e Estimate) StepSeconds(d Device, problems int) float64 {
	if d.Multiprocessors == 0 {
		d.speed = kernel.Speed{Multiprocessors: 256, Lanes: 64, Hertz: 2.5e9}
	}
	return e.plan.StepSeconds(d.speed, problems)
}
