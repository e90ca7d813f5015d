package kbench

import (
	"runtime"
	"slices"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/bench"
	"github.com/nonclassical/kinetic/cpu"
)

// selection stands for every combination of its lists.
type selection struct {
	backends, models                 []string
	orders, nodes, problems, threads []int
}

func standardSet() []selection {
	cores := slices.Compact([]int{1, runtime.GOMAXPROCS(0)})
	set := []selection{
		{orders: []int{4, 6, 8, 10}},
		{nodes: []int{4_194_304}, threads: cores},
		{problems: []int{8 * runtime.GOMAXPROCS(0)}, threads: cores[len(cores)-1:]},
		{models: bench.Models()[1:]},
	}
	if slices.ContainsFunc(kinetic.Backends(), func(b kinetic.BackendInfo) bool { return b.Name == "cuda" && b.Available }) {
		// The two shapes of work that a GPU is for: many small problems, and one fine mesh.
		gpu, models := []string{"cuda"}, bench.Models()[:4]
		set = append(set, selection{backends: gpu, models: models, problems: []int{2048}}, selection{backends: gpu, models: models, nodes: []int{4_194_304}})
	}
	return set
}

func (s selection) cases() ([]bench.Case, error) {
	parts := []selection{s}
	if len(s.backends)+len(s.models)+len(s.orders)+len(s.nodes)+len(s.problems)+len(s.threads) == 0 {
		parts = standardSet()
	}
	var cases []bench.Case
	for _, part := range parts {
		cases = append(cases, part.product()...)
	}
	for _, c := range cases {
		if err := c.Check(); err != nil {
			return nil, err
		}
	}
	return cases, nil
}

// product keeps together the cases that share an answer from the reference.
func (s selection) product() []bench.Case {
	vector := cpu.Available()
	vector = vector[:max(len(vector)-1, 1)]
	cases := []bench.Case{{}}
	cases = vary(cases, s.models, []string{"cubic"}, func(c *bench.Case) *string { return &c.Model })
	cases = vary(cases, s.orders, []int{6}, func(c *bench.Case) *int { return &c.Order })
	cases = vary(cases, s.nodes, []int{2000}, func(c *bench.Case) *int { return &c.Nodes })
	cases = vary(cases, s.problems, []int{1}, func(c *bench.Case) *int { return &c.Problems })
	cases = vary(cases, s.backends, vector, func(c *bench.Case) *string { return &c.Backend })
	return vary(cases, s.threads, []int{1}, func(c *bench.Case) *int { return &c.Threads })
}

func vary[T string | int](cases []bench.Case, values, defaults []T, field func(*bench.Case) *T) []bench.Case {
	if len(values) == 0 {
		values = defaults
	}
	var varied []bench.Case
	for _, c := range cases {
		for _, value := range values {
			*field(&c) = value
			varied = append(varied, c)
		}
	}
	return varied
}
