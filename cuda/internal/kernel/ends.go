package kernel

import (
	"errors"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/cuda/internal/ptx"
	"github.com/nonclassical/kinetic/kernels"
)

// endRule is an end whose ghost values are constants, or copies of nodes.
type endRule struct {
	rule   boundary.Rule
	parity []float64 // of each field, at a wall
}

var errEnds = errors.New("the cuda backend has no conditions at an end, no walls but those that reflect, " +
	"and neither walls nor two different rules under a term such as u_xxt; use a processor backend")

// endRules returns nil for a problem with one boundary rule.
func endRules(p *kernels.Problem) ([]endRule, error) {
	closure, err := p.Closure()
	if closure == nil {
		return nil, err
	}
	for f := range p.State {
		if closure.Couples(f) {
			return nil, errEnds
		}
	}
	var rules []endRule
	for _, side := range []boundary.Side{boundary.Left, boundary.Right} {
		// A wall that is not a mirror couples the fields that it seals.
		end := p.Ends.End(side)
		if end.Rule == boundary.Given || end.Rule == boundary.Wall && (end.Parity == nil || len(end.Sealed) == 0) {
			return nil, errEnds
		}
		rules = append(rules, endRule{end.Rule, end.Parity})
	}
	return rules, nil
}

// extendEnds gives the ghost threads of an open end the values of the end node, and those of a wall its mirror image.
func (s *stepper) extendEnds(fields []run) {
	zero, last, bank := s.Int(0), s.count.Minus(s.Int(1)), [2]int{0, s.run}
	for f, r := range fields {
		s.claim(bank)
		carry(r).write(s.own)
		s.barrier("ends")
		s.unsafeWords = bank
		for side, end := range s.ends {
			if end.rule == boundary.Fixed {
				continue
			}
			beyond, nearest, mirror := s.rank.Less(zero), zero, s.Int(-1)
			if boundary.Side(side) == boundary.Right {
				beyond, nearest, mirror = s.threads.AtMost(s.rank), last, s.count.Plus(last)
			}
			s.If(beyond, func() {
				for i, value := range r {
					value.Set(s.ghostValue(end, f, nearest, mirror.Minus(s.offset).Minus(s.Int(i)).Max(zero).Min(last)))
				}
			})
		}
	}
}

func (s *stepper) ghostValue(end endRule, field int, nearest, image ptx.Int) ptx.Float {
	if end.rule == boundary.Outflow {
		return s.shown(nearest).Load()
	}
	return s.shown(image).Load().Times(s.Float(end.parity[field]))
}
