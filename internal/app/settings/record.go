package settings

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/safefile"
)

// Canonical returns a line "key = value" for each key that decides a command's result. It does
// not depend on the order or spelling of the input, on outputs or hardware, or on where tables are kept.
func (s Settings) Canonical(command Command) (string, error) {
	digests, err := s.Digests(command)
	if err != nil {
		return "", err
	}
	var lines []string
	for _, name := range s.Deciding(command).Names() {
		lines = append(lines, fmt.Sprintf("%s = %s\n", name, cmp.Or(digests[name], s.Text(name))))
	}
	slices.Sort(lines)
	return strings.Join(lines, ""), nil
}

// Deciding returns only the keys that decide a command's result.
func (s Settings) Deciding(command Command) Settings {
	s = s.Without(s.Unused(command)...)
	for name := range s.values {
		if key, _ := Lookup(name); !key.IsResult() {
			delete(s.values, name)
		}
	}
	return s
}

// Without returns s less some keys.
func (s Settings) Without(names ...string) Settings {
	s = s.clone()
	for _, name := range names {
		delete(s.values, name)
	}
	return s
}

func (s Settings) fill(name string, v value) {
	if !s.Has(name) {
		s.values[name] = v
	}
}

func ofNumbers(numbers ...float64) value { return value{numbers: numbers} }

// WithDefaults returns s with the constant defaults written out, for a record of a run.
func (s Settings) WithDefaults(command Command) Settings {
	s = s.clone()
	named := s.named()
	for name, value := range named.Params {
		s.fill(paramPrefix+name, ofNumbers(value))
	}
	switch {
	case s.Has("dispersion"):
		s.fill("eps", ofNumbers(0))
	case named.Delta && !s.Has("eps") && !s.Has("alpha"):
		s.fill("delta", ofNumbers(0))
	case !s.Has("delta") && !s.Has(paramPrefix+"alpha") && s.Has("equation") && named.Uses("alpha"),
		!s.Has("delta") && s.Has("model") && named.Uses("beta"):
		s.fill("alpha", ofNumbers(0))
	}
	if s.takesPressure() {
		s.fill("pressure", oneText("rt"))
	}
	switch s.Text("pressure") {
	case "rt":
		s.fill("temperature", ofNumbers(1.005))
	case "zeta":
		s.fill(paramPrefix+"K", ofNumbers(8))
		s.fill(paramPrefix+"gamma", ofNumbers(1.4))
	}
	if command == Function {
		s.fill("method", oneText("both"))
	}
	if command == Function && s.Text("method") != "wave" {
		s.fill("rk", ofNumbers(4))
		if !s.Has("c") && !s.Has("h") {
			s.fill("tol", ofNumbers(1e-4))
		}
	}
	return s
}

// WithChoices returns s with what the library chose in completing its problem.
func (s Settings) WithChoices(p kinetic.Problem) Settings {
	s = s.WithDefaults(Solve)
	if p.Model.Eps != 0 {
		s.fill("eps", ofNumbers(p.Model.Eps))
	}
	if p.Left != nil {
		s.fill("jump", ofNumbers(p.Jump))
		s.fill("width", ofNumbers(p.Width))
	}
	s.fill("domain", ofNumbers(p.Domain[:]...))
	if p.Nodes > 0 {
		s.fill("nodes", ofNumbers(float64(p.Nodes)))
	}
	s.fill("boundary", oneText(string(p.Boundary)))
	s.fill("t-end", ofNumbers(p.TEnd))
	s.fill("order", ofNumbers(float64(p.Order)))
	s.fill("rk", ofNumbers(float64(p.RK)))
	s.fill("wide", oneText("false"))
	return s
}

// Document returns the settings as a case file would hold them, for a TOML or JSON encoder. Paths are absolute.
func (s Settings) Document() map[string]any {
	document, params := map[string]any{}, map[string]any{}
	for name, v := range s.values {
		key, _ := Lookup(name)
		var items []any
		for _, number := range v.numbers {
			if number == math.Trunc(number) && math.Abs(number) < 1e15 {
				items = append(items, int64(number))
			} else {
				items = append(items, number)
			}
		}
		for _, text := range v.texts {
			switch {
			case key.Argument == "":
				items = append(items, text == "true")
			case v.isFile || key.Argument == "FILE":
				items = append(items, safefile.Absolute(text))
			default:
				items = append(items, text)
			}
		}
		switch param, isParam := strings.CutPrefix(name, paramPrefix); {
		case isParam:
			params[param], document["param"] = items[0], params
		case len(items) == 1:
			document[name] = items[0]
		default:
			document[name] = items
		}
	}
	return document
}
