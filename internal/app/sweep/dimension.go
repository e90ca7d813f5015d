package sweep

import (
	"slices"
	"strconv"
	"strings"

	"github.com/nonclassical/kinetic/internal/app/output"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

// A dimension is a swept column of results.csv: an axis, or one part of an axis of states or intervals.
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
		var parts []string
		if a.Key == "domain" {
			parts = []string{"a", "b"}
		} else if (a.Key == "left" || a.Key == "right") && strings.Contains(a.labels[0], ",") {
			parts = s.fields
		}
		if len(parts) < 2 {
			dimensions = append(dimensions, dimension{a.Key, a, a.labels})
			continue
		}
		for i, name := range parts {
			d := dimension{name: a.Key + "_" + name, axis: a}
			for _, label := range a.labels {
				items := strings.Split(label, ",")
				d.texts = append(d.texts, items[min(i, len(items)-1)])
			}
			dimensions = append(dimensions, d)
		}
	}
	return dimensions
}

// varying returns the dimensions that have more than one value.
func (s *Sweep) varying() []dimension {
	return slices.DeleteFunc(s.dimensions(), func(d dimension) bool { return len(d.distinct()) < 2 })
}
