package sweep

import (
	"slices"
	"strconv"
	"strings"

	"github.com/nonclassical/kinetic/internal/app/output"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

// A dimension is a swept column of results.csv: an axis, or one half of an axis of pairs.
type dimension struct {
	name  string
	axis  axis
	texts []string // for each of the axis's values
}

func (d dimension) text(index int) string { return d.texts[d.axis.position(index)] }

func (d dimension) cell(index int) string {
	if _, err := strconv.ParseFloat(d.text(index), 64); err == nil {
		return d.text(index)
	}
	return output.TextCell(d.text(index))
}

func (d dimension) isNumeric() bool {
	return !slices.Contains(sources, d.name) && !slices.ContainsFunc(d.texts, func(text string) bool {
		_, err := strconv.ParseFloat(text, 64)
		return err != nil
	})
}

func (d dimension) group() settings.Group {
	key, _ := settings.Lookup(d.axis.Key)
	return key.Group
}

// distinct returns the texts without repeats, in their first order.
func (d dimension) distinct() []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(d.texts), func(text string) bool {
		repeated := seen[text]
		seen[text] = true
		return repeated
	})
}

func (s *Sweep) dimensions() []dimension {
	var dimensions []dimension
	for _, a := range s.axes {
		var halves []string
		if a.Key == "domain" {
			halves = []string{"a", "b"}
		} else if (a.Key == "left" || a.Key == "right") && strings.Contains(a.labels[0], ",") {
			halves = s.fields
		}
		if len(halves) != 2 {
			dimensions = append(dimensions, dimension{a.Key, a, a.labels})
			continue
		}
		first, second := dimension{name: a.Key + "_" + halves[0], axis: a}, dimension{name: a.Key + "_" + halves[1], axis: a}
		for _, label := range a.labels {
			before, after, _ := strings.Cut(label, ",")
			first.texts, second.texts = append(first.texts, before), append(second.texts, after)
		}
		dimensions = append(dimensions, first, second)
	}
	return dimensions
}

// varying returns the dimensions that have more than one value.
func (s *Sweep) varying() []dimension {
	return slices.DeleteFunc(s.dimensions(), func(d dimension) bool { return len(d.distinct()) < 2 })
}
