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
)

func means(cell, name string) bool {
	cell = strings.ToLower(cell)
	return cell == name || aliases[cell] == name
}

func words(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) })
}

// firstWord is the name in a cell such as u0, tau_init, x/m or $u$.
func firstWord(cell string) string { return append(words(cell), "")[0] }

// byName finds the columns in a header. Columns with other names stand in for the missing ones if
// there are just as many of them.
func byName(header, names []string) ([]int, error) {
	indices := slices.Repeat([]int{-1}, len(names))
	var others []int
	for i, cell := range header {
		k := slices.IndexFunc(names, func(name string) bool { return means(cell, name) })
		switch {
		case k >= 0 && indices[k] >= 0:
			return nil, fmt.Errorf("two columns are named %s", names[k])
		case k >= 0:
			indices[k] = i
		case means(cell, "tau"):
			return nil, fmt.Errorf("the column tau belongs to the fluid; this model needs %s", strings.Join(names, ", "))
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
	if len(missing) > 0 && len(missing) != len(others) {
		return nil, fmt.Errorf("no column is named %s; the header has %.80q, and needs %s",
			names[missing[0]], strings.Join(header, ", "), strings.Join(names, ", "))
	}
	return indices, standIn(header, names, indices, others)
}

// standIn gives each missing name the one other column that begins with it, or else the next that is left.
func standIn(header, names []string, indices, others []int) error {
	for k, name := range names {
		begins := func(i int) bool { return means(firstWord(header[i]), name) }
		if at := slices.IndexFunc(others, begins); indices[k] < 0 && at >= 0 && !slices.ContainsFunc(others[at+1:], begins) {
			indices[k] = others[at]
			others = slices.Delete(others, at, at+1)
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
