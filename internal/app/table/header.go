package table

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

var (
	units   = regexp.MustCompile(`\([^()]*\)|\[[^\[\]]*\]`)
	aliases = map[string]string{"τ": "tau", "f": "flux", "p": "pressure"}
	// These words are only evidence against a reading, since other models give them other meanings.
	fluidWords = map[string]string{"τ": "tau", "volume": "tau", "velocity": "u"}
	notVolumes = []string{"rho", "ρ", "density", "p", "pressure"}

	// usualNames are the first words under which people save a column. The name for a law's variable and for a
	// profile's field is u in both, and the same words serve.
	usualNames = map[string][]string{
		"x": {"position", "pos", "distance", "coordinate", "location", "depth", "z", "r", "xi", "ξ"},
		"u": {
			"s", "sw", "so", "sg", "sat", "saturation", "water", "c", "concentration", "h", "height", "thickness",
			"rho", "ρ", "density", "phi", "φ", "theta", "θ", "velocity", "state", "value", "solution",
		},
		"flux":     {"fw", "fo", "fg", "flow", "frac", "fractional"},
		"tau":      {"v", "vol", "volume", "specific", "w", "strain"},
		"pressure": {"press", "pres"},
	}
)

var spacedUnits = regexp.MustCompile(` ?(` + units.String() + `)`)

func withoutUnits(text string) string { return spacedUnits.ReplaceAllString(text, "") }

// suggests reports whether a header's cell is a usual name for the wanted column k.
func (r request) suggests(cell string, k int) bool {
	word, name := firstWord(cell), r.names[k]
	if word == "water" && slices.Contains(words(cell), "cut") || slices.Contains(words(cell), "flow") {
		word = "flow"
	}
	isAxis := len(r.names) == 2 && word == []string{"x", "y"}[k]
	return means(word, name) || isAxis || slices.Contains(usualNames[name], word)
}

func means(cell, name string) bool {
	return strings.EqualFold(cell, name) || aliases[strings.ToLower(cell)] == name
}

func words(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) })
}

// firstWord is the name in a cell such as u0, tau_init, x/m or $u$.
func firstWord(cell string) string { return append(words(cell), "")[0] }

// byName finds the columns in a header. Columns with other names stand in for the missing ones if
// there are just as many of them, not counting those to be passed over. If their names do not show
// which is which, a note says how they were taken.
func (r request) byName(header []string, passed []int) (_ []int, notes []string, _ error) {
	names := r.names
	indices := slices.Repeat([]int{-1}, len(names))
	var others []int
	for i, cell := range header {
		// The exact name comes first, since a typed system may have both h and H, or a field p.
		k := slices.Index(names, cell)
		if k < 0 {
			k = slices.IndexFunc(names, func(name string) bool { return means(cell, name) })
		}
		switch {
		case k >= 0 && indices[k] >= 0:
			return nil, nil, fmt.Errorf("two columns are named %s; %s", names[k], r.hint())
		case k >= 0:
			indices[k] = i
		case means(cell, "tau"):
			return nil, nil, fmt.Errorf("the column tau belongs to the fluid; this model needs %s",
				strings.Join(names, ", "))
		case cell != "":
			others = append(others, i)
		}
	}
	var missing []int
	for k, index := range indices {
		if index < 0 {
			missing = append(missing, k)
		}
	}
	if len(others) > len(missing) {
		others = slices.DeleteFunc(others, func(i int) bool { return slices.Contains(passed, i) })
	}
	if len(missing) > 0 && len(missing) != len(others) {
		return nil, nil, fmt.Errorf("no column is named %s; the header has %.80q, and %s",
			names[missing[0]], strings.Join(header, ", "), r.hint())
	}
	if err := r.standIn(header, indices, others); err != nil {
		return nil, nil, err
	}
	// One column that is known tells the other of two, unless that has the first one's kind of name too.
	unknown, misplaced := 0, false
	var pairs []string
	for k, index := range indices {
		// Columns that changed places on the strength of a usual name are always pointed out.
		misplaced = misplaced || indices[0] > indices[1] && !slices.ContainsFunc(indices, func(i int) bool {
			return means(firstWord(header[i]), names[0]) || means(firstWord(header[i]), names[1])
		})
		if !r.suggests(header[index], k) {
			unknown++
			misplaced = misplaced || k > 0 && r.suggests(header[index], 0) || k == 0 && r.suggests(header[index], 1)
		}
		pairs = append(pairs, fmt.Sprintf("%.40q for %s", header[index], names[k]))
	}
	if unknown > 1 || misplaced {
		notes = []string{"took the columns " + strings.Join(pairs, ", ") + "; " + r.hint()}
	}
	return indices, notes, nil
}

// standIn gives each missing name the one other column that begins with it, or else the one that has a
// usual name for it, or else the next that is left.
func (r request) standIn(header []string, indices, others []int) error {
	names := r.names
	tests := []func(cell string, k int) bool{func(cell string, k int) bool { return means(firstWord(cell), names[k]) }}
	// The fluid's fields are left alone, since v is a volume to some and a velocity to others.
	if !r.Literal && len(names) == 2 {
		tests = append(tests, r.suggests)
	}
	for _, test := range tests {
		for k := range names {
			fits := func(i int) bool { return test(header[i], k) }
			if at := slices.IndexFunc(others, fits); indices[k] < 0 && at >= 0 && !slices.ContainsFunc(others[at+1:], fits) {
				indices[k] = others[at]
				others = slices.Delete(others, at, at+1)
			}
		}
	}
	for k, name := range names {
		if indices[k] >= 0 {
			continue
		}
		indices[k], others = others[0], others[1:]
		if cell := header[indices[k]]; name == "tau" && slices.Contains(notVolumes, firstWord(cell)) {
			return fmt.Errorf("the column %.40q is not tau, the specific volume 1/ρ; the table needs %s", cell, strings.Join(names, ", "))
		}
	}
	return nil
}

func isFluid(names []string) bool { return slices.Equal(names, []string{"x", "tau", "u"}) }

func namesAField(header []string) bool {
	return slices.ContainsFunc(header, func(cell string) bool { return means(cell, "tau") || means(cell, "u") })
}

// checkFluidOrder refuses to take unnamed columns for tau and u if a line above them lists u
// first: nothing in the numbers would show the swap.
func checkFluidOrder(preamble []line, header int) error {
	for i, l := range preamble {
		said := words(units.ReplaceAllString(l.text, ""))
		place := func(name string) int {
			return slices.IndexFunc(said, func(word string) bool { return cmp.Or(fluidWords[word], word) == name })
		}
		// A title may name the fields in any order, but only a list of columns begins with x.
		if x, u := place("x"), place("u"); u >= 0 && u < place("tau") && (i == header || x >= 0 && x < u) {
			return fmt.Errorf("line %d: %.40q has u before tau, but does not name each column; give the table the header x u tau, or x tau u", l.number, l.text)
		}
	}
	return nil
}
