package kinetic

import (
	"context"
	"errors"
)

// Function returns the points of a kinetic function: for each input in turn, the PDE's
// point for each order, and then the travelling wave's for each branch. A point that
// cannot be read is no error; it is unresolved. The points do not depend on the thread count.
func (s *Solver) Function(ctx context.Context, request FunctionRequest) ([]Point, error) {
	if _, err := request.Cost(); err != nil {
		return nil, err
	}
	return nil, errors.Join(ctx.Err(), errors.New("the kinetic function's methods are not connected yet"))
}

// Cost checks the request, and returns a rough estimate of its work in node-steps.
func (r FunctionRequest) Cost() (nodeSteps float64, err error) {
	if _, err := r.Model.build(1); err != nil {
		return 0, err
	}
	return 2e7 * float64((len(r.States)+len(r.Speeds)+len(r.Jumps))*max(len(r.Orders), 1)), nil
}
