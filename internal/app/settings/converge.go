package settings

import "github.com/nonclassical/kinetic"

// Convergence returns the request for a convergence study.
func (s Settings) Convergence() (kinetic.ConvergenceRequest, error) {
	problem, err := s.Without(s.Unused(Converge)...).Without("nodes", "order").Problem()
	request := kinetic.ConvergenceRequest{Problem: problem, Nodes: s.wholes("nodes"), Orders: s.wholes("order")}
	if s.Has("reference") {
		request.Reference = splitExpressions(s.Text("reference"))
	}
	return request, err
}

func (s Settings) wholes(key string) (wholes []int) {
	for _, number := range s.Numbers(key) {
		wholes = append(wholes, int(number))
	}
	return wholes
}

// WithConvergence returns s with what the library chose for a study.
func (s Settings) WithConvergence(c *kinetic.Convergence) Settings {
	var nodes []float64
	for _, run := range c.Runs {
		if run.Order == c.Runs[0].Order {
			nodes = append(nodes, float64(run.Nodes))
		}
	}
	s = s.clone()
	s.fill("nodes", ofNumbers(nodes...))
	return s.WithChoices(c.Problem)
}
