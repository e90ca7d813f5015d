package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/plot"
)

// A selection is as many of the combinations of some dimensions as a figure has room for, evenly spread.
type selection struct {
	dimensions []dimension
	places     []map[string]int // for each dimension, of each of its texts
	chosen     []int            // combinations, counted with the last dimension fastest
	total      int
}

func newSelection(dimensions []dimension, most int) selection {
	s := selection{dimensions: dimensions, total: 1}
	for _, d := range dimensions {
		places := map[string]int{}
		for i, text := range d.distinct() {
			places[text] = i
		}
		s.places, s.total = append(s.places, places), s.total*len(places)
	}
	count := min(s.total, most)
	for i := range count {
		s.chosen = append(s.chosen, int(float64(i)*float64(s.total-1)/float64(max(count-1, 1))+0.5))
	}
	return s
}

// place returns the position of a case's combination among the chosen ones.
func (s selection) place(index int) (place int, ok bool) {
	combination := 0
	for i, d := range s.dimensions {
		combination = combination*len(s.places[i]) + s.places[i][d.text(index)]
	}
	return slices.BinarySearch(s.chosen, combination)
}

func (s selection) label(index int) string {
	parts := make([]string, len(s.dimensions))
	for i, d := range s.dimensions {
		text := d.text(index)
		if value, err := strconv.ParseFloat(text, 64); err == nil {
			text = plot.Number(value)
		}
		parts[i] = d.symbol() + " = " + text
	}
	return strings.Join(parts, ", ")
}

// note says, for a title, that some combinations are left out.
func (s selection) note() string {
	if len(s.chosen) == s.total {
		return ""
	}
	names := make([]string, len(s.dimensions))
	for i, d := range s.dimensions {
		names[i] = d.symbol()
	}
	return fmt.Sprintf(" (%d of the %d choices of %s)", len(s.chosen), s.total, strings.Join(names, ", "))
}

var symbols = map[string]string{
	"alpha": "α", "eps": "ε", "delta": "δ", "dispersion": "αε²", "temperature": "T",
	"left": "left state", "right": "right state", "left_tau": "left τ", "right_tau": "right τ", "left_u": "left u", "right_u": "right u",
}

func (d dimension) symbol() string {
	return cmp.Or(symbols[d.name], strings.TrimPrefix(d.name, "param."))
}

func (s *Sweep) model(index int) kinetic.Model {
	// Every case was checked when it was priced.
	c, _ := s.settings(index)
	model, _ := c.Model()
	return model
}

// title describes what the models of all the cases have in common.
func (s *Sweep) title() string {
	parts := strings.Split(plot.Describe(s.model(0)), ", ")
	for _, a := range s.axes {
		for _, position := range []int{len(a.Values) / 2, len(a.Values) - 1} {
			others := strings.Split(plot.Describe(s.model(position*a.stride)), ", ")
			parts = slices.DeleteFunc(parts, func(part string) bool { return !slices.Contains(others, part) })
		}
	}
	return strings.Join(parts, ", ")
}
