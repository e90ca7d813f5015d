package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/model"
)

// pressureTexts are the laws that the experiments use, by name.
var pressureTexts = map[string]string{
	"rt":        "p(tau) = 8*T/(3*tau - 1) - 3/tau^2",
	"zeta":      "p(tau) = K/(3*tau - 1)^gamma - 3/tau^2",
	"piecewise": "p(tau) is piecewise linear, through (0, 10), (1, 3), (2, 7), (4, 2) and (9, 1)",
}

// system is a model's equations, or a law, as they would be typed.
type system struct {
	Title string
	Lines []string
}

func systemOf(m kinetic.Model) system {
	named, _ := model.Lookup(string(m.Equation))
	coefficients := strings.NewReplacer("beta", "alpha*eps^2")
	if named.Delta {
		coefficients = strings.NewReplacer("eps", "delta", "beta*", "")
	}
	s := system{Title: named.Title}
	for _, equation := range named.Equations {
		s.Lines = append(s.Lines, coefficients.Replace(strings.ReplaceAll(equation, "f(u)", "("+named.Flux+")")))
	}
	if named.Uses("p") {
		s.Lines = append(s.Lines, pressureTexts[cmp.Or(m.Pressure, "rt")])
	}
	return s
}

// note keeps the equations of a model that an experiment solves, so that the report gives those that ran.
func (l *lab) note(m kinetic.Model) {
	s := systemOf(m)
	if !slices.ContainsFunc(l.systems, func(known system) bool { return slices.Equal(known.Lines, s.Lines) }) {
		l.systems = append(l.systems, s)
	}
}
