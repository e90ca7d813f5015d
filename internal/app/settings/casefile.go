package settings

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/nonclassical/kinetic/internal/app/table"
)

// The limits on a case file.
const (
	MaxCaseBytes = 8 << 20
	MaxCaseKeys  = 1000
)

// Case is the content of a case file.
type Case struct {
	Settings Settings
	// Sweep holds the keys of the [sweep] table, in the file's order.
	Sweep []Axis

	recorded map[string]string // the digests of the tables, if the file is a result's record
	stepped  map[string][]span // the swept ranges that look like MATLAB's, by key
}

// Axis is a key with the values that a sweep gives it. Each has been checked, and is a text for [Settings.With].
type Axis struct {
	Key    string
	Values []string
}

// Override returns c with the keys of flags in place of its own, swept or not, and of those that they replace.
func (c Case) Override(flags Settings) Case {
	replaced := flags.replaced()
	c.Settings = c.Settings.Override(flags)
	c.Sweep = slices.DeleteFunc(slices.Clone(c.Sweep), func(a Axis) bool { return flags.Has(a.Key) || slices.Contains(replaced, a.Key) })
	return c
}

// CaseError is a fault in a case file. It is bad input.
type CaseError struct {
	Path string
	Line int // 0 if it is not known
	Err  error
}

func (e *CaseError) Error() string { return e.Place() + ": " + e.Err.Error() }
func (e *CaseError) Unwrap() error { return e.Err }

// Place names the file and the line.
func (e *CaseError) Place() string {
	if e.Line == 0 {
		return e.Path
	}
	return fmt.Sprintf("%s, line %d", e.Path, e.Line)
}

// Load reads a case file. Its errors are of type [*CaseError].
func Load(path string) (Case, error) {
	text, err := table.ReadText(path, MaxCaseBytes)
	if err != nil {
		// The error names the path already.
		reason := strings.TrimPrefix(strings.TrimPrefix(err.Error(), "open "), path+": ")
		return Case{}, &CaseError{Path: path, Err: errors.New(reason)}
	}
	return Parse(text, path)
}

// Parse reads the text of the case file at path, which is empty for settings that the program stored.
func Parse(text, path string) (Case, error) {
	dir, _ := filepath.Split(path)
	c := Case{Settings: Settings{file: path, dir: dir}.clone(), stepped: map[string][]span{}}
	places, err := keyPlaces([]byte(text))
	if err != nil {
		return Case{}, &CaseError{Path: path, Err: err}
	}
	var document map[string]any
	if err := toml.Unmarshal([]byte(text), &document); err != nil {
		return Case{}, syntaxError(path, text, err)
	}
	entries := flatten(nil, document, "", places, place{line: 1})
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.offset, b.offset) })
	for _, e := range entries {
		if err := c.add(e); err != nil {
			return Case{}, &CaseError{Path: path, Line: e.line, Err: err}
		}
	}
	return c, nil
}

type place struct{ offset, line int }

// keyPlaces finds where each dotted key is. It leaves faults of syntax to the decoder.
func keyPlaces(text []byte) (map[string]place, error) {
	var (
		parser unstable.Parser
		table  string
		count  int
		at     = place{line: 1}
		places = map[string]place{}
		visit  func(prefix string, node *unstable.Node) string
	)
	visit = func(name string, node *unstable.Node) string {
		for parts := node.Key(); parts.Next() && count <= MaxCaseKeys; count++ {
			name += string(parts.Node().Data)
			offset := max(int(parts.Node().Raw.Offset), at.offset)
			at = place{offset, at.line + strings.Count(string(text[at.offset:offset]), "\n")}
			places[name] = cmp.Or(places[name], at)
			name += "."
		}
		if node.Kind == unstable.KeyValue && node.Value().Kind == unstable.InlineTable {
			for children := node.Value().Children(); children.Next(); {
				visit(name, children.Node())
			}
		}
		return name
	}
	for parser.Reset(text); parser.NextExpression(); {
		if node := parser.Expression(); node.Kind == unstable.KeyValue {
			visit(table, node)
		} else {
			table = visit("", node)
		}
		if count > MaxCaseKeys {
			return nil, fmt.Errorf("has more than %d keys", MaxCaseKeys)
		}
	}
	return places, nil
}

// entry is a value of the file under its dotted name.
type entry struct {
	name  string
	value any
	place
}

var tableNames = []string{"param", "sweep", "sweep.param", "provenance", "provenance.tables"}

// flatten opens only the tables that a case file may have, so that any other is reported by its own name.
func flatten(entries []entry, table map[string]any, prefix string, places map[string]place, around place) []entry {
	for _, key := range slices.Sorted(maps.Keys(table)) {
		name := prefix + key
		at := cmp.Or(places[name], around)
		if inner, ok := table[key].(map[string]any); ok && slices.Contains(tableNames, name) {
			entries = flatten(entries, inner, name+".", places, at)
		} else {
			entries = append(entries, entry{name, table[key], at})
		}
	}
	return entries
}

func (c *Case) add(e entry) error {
	if name, ok := strings.CutPrefix(e.name, "provenance."); ok {
		return c.addProvenance(name, e.value)
	}
	name, isSwept := strings.CutPrefix(e.name, "sweep.")
	_, isTable := e.value.(map[string]any)
	_, known := Lookup(name)
	param, isParam := strings.CutPrefix(name, paramPrefix)
	_, isMisplaced := Lookup(param)
	switch {
	case isTable:
		return fmt.Errorf("unknown table %s; the tables are [param], [sweep] and [sweep.param], and other keys go above them", quote(e.name))
	case !known:
		return unknownKey(name)
	case isParam && isMisplaced && c.Settings.file != "" && len(param) > 1 && !c.mentions(param):
		return fmt.Errorf("%s is under [param], but no expression above uses it; if it is the setting, move it above the table", param)
	case isSwept:
		return c.addAxis(name, e.value)
	}
	texts, err := flagTexts(e.value)
	if err != nil {
		return bad(name, "%v", err)
	}
	return c.Settings.set(name, e.line, texts...)
}

func (c *Case) mentions(param string) bool {
	texts := []string{c.Settings.Text("flux"), c.Settings.Text("pressure"), c.Settings.Text("initial"), c.Settings.Text("equation")}
	texts = append(texts, c.Settings.Text("at-left"), c.Settings.Text("at-right"))
	texts = slices.AppendSeq(texts, maps.Keys(c.Settings.named().Params))
	for _, axis := range c.Sweep {
		texts = append(texts, axis.Values...)
	}
	return slices.Contains(identifier.FindAllString(strings.Join(texts, " "), -1), param)
}

// flagTexts turns a TOML value, or each item of an array, into the text that would follow a flag.
func flagTexts(value any) ([]string, error) {
	items, ok := value.([]any)
	if !ok {
		items = []any{value}
	}
	texts := make([]string, len(items))
	for i, item := range items {
		switch item := item.(type) {
		case string:
			texts[i] = item
		case bool:
			texts[i] = strconv.FormatBool(item)
		case int64:
			texts[i] = strconv.FormatInt(item, 10)
		case float64:
			texts[i] = formatNumber(item)
		default:
			return nil, errors.New(`must be a number, true, false, "text", or a flat list of those; a range needs "quotes"`)
		}
	}
	return texts, nil
}

func (c *Case) addAxis(name string, value any) error {
	items, ok := value.([]any)
	if !ok {
		items = []any{value}
	}
	switch {
	case len(items) == 0:
		return bad(name, "the sweep gives it no values")
	case name == "columns":
		return bad(name, "cannot be swept; save each choice of columns as a table, and sweep the tables")
	case name == "param":
		return bad(name, "a sweep names each parameter, as in param.K = [8, 8.5]")
	}
	axis, trial := Axis{Key: name}, c.Settings.clone()
	for _, item := range items {
		texts, err := flagTexts(item)
		if err != nil {
			return bad(name, "%v", err)
		}
		values, err := expandRanges(name, strings.Join(texts, ","), MaxListLength-len(axis.Values))
		if err != nil {
			return bad(name, "%v", err)
		}
		if key, _ := Lookup(name); key.kind.numeric {
			c.stepped[name] = append(c.stepped[name], steppedRanges(strings.Join(texts, ","))...)
		}
		for _, text := range values {
			if err := trial.set(name, 0, text); err != nil {
				if first, _, isList := strings.Cut(text, ","); isList && trial.set(name, 0, first) == nil && trial.Numbers(name) != nil {
					return bad(name, "a sweep lists its values as [1, 2.5], not as %s", quote(text))
				}
				return err
			}
			if trial.Numbers(name) != nil {
				text = trial.Text(name)
			}
			axis.Values = append(axis.Values, text)
		}
	}
	c.Sweep = append(c.Sweep, axis)
	return nil
}

// pointKeys list the points of a kinetic function. In a sweep, each point is a case of its own.
var pointKeys = []string{"states", "speeds", "jumps"}

// expandRanges writes out the ranges in one of a sweep's values. For a pair, such
// as the fluid's state "0.8,0:2:5", it returns the product of its two parts.
func expandRanges(name, text string, room int) ([]string, error) {
	isPoints := slices.Contains(pointKeys, name)
	if key, _ := Lookup(name); !key.kind.numeric || !isPoints && !slices.ContainsFunc(listItems(text), isRange) {
		return []string{text}, nil
	}
	parts := []string{text}
	if name == "left" || name == "right" || name == "domain" {
		parts = listItems(text)
	}
	values := []string{""}
	for _, part := range parts {
		numbers, err := parseList(part)
		if err != nil {
			return nil, err
		}
		if len(numbers) > room/len(values) {
			return nil, fmt.Errorf("a list may hold at most %d numbers", MaxListLength)
		}
		var longer []string
		for _, value := range values {
			for _, number := range numbers {
				longer = append(longer, strings.TrimPrefix(value+","+formatNumber(number), ","))
			}
		}
		values = longer
	}
	return values, nil
}
