package settings

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/formula"
)

// Settings holds the keys that were given. No method changes it, so goroutines may share it.
// The zero value holds none.
type Settings struct {
	values map[string]value
	file   string // the case file, if there is one
	dir    string // what paths are relative to: empty, or ending in a separator
	tables *tableCache
	// defaults is the version of the rules with which a record was made, or 0.
	defaults int
}

func bad(key, format string, args ...any) error {
	return &kinetic.InputError{Setting: key, Reason: fmt.Sprintf(format, args...)}
}

// With returns s with a key set from text as it would follow the flag. Paths are relative to
// the case file, if there is one. Several texts are the items of a list, or the uses of a flag
// that may be repeated. A parameter is set by "param.K", or by "param" with the text "K=8".
func (s Settings) With(key string, texts ...string) (Settings, error) {
	s = s.clone()
	return s, s.set(key, 0, texts...)
}

func (s Settings) clone() Settings {
	values := make(map[string]value, len(s.values)+2)
	maps.Copy(values, s.values)
	s.values = values
	if s.tables == nil {
		s.tables = new(tableCache)
	}
	return s
}

var identifier = regexp.MustCompile(`[\pL_][\pL\d_]*`)

func (s Settings) set(name string, line int, texts ...string) error {
	key, ok := Lookup(name)
	param, isParam := strings.CutPrefix(name, paramPrefix)
	switch {
	case !ok:
		return unknownKey(name)
	case isParam && (param == "" || identifier.FindString(param) != param):
		return bad("param", "%s is not a name: use letters, digits and _", quote(param))
	case name == "param":
		return s.setParams(line, texts)
	case !key.kind.repeats || len(texts) == 0:
		texts = []string{strings.Join(texts, ",")}
	}
	var joined value
	for _, text := range texts {
		if strings.TrimSpace(text) == "" {
			return bad(key.Name, "needs a value")
		}
		if !utf8.ValidString(text) {
			return bad(key.Name, "%s is not UTF-8 text", quote(text))
		}
		v, err := key.kind.parse(text, s.dir)
		if err != nil && isParam {
			return bad("param", "%s: %v", param, err)
		} else if err != nil {
			return bad(name, "%v", err)
		}
		v.texts, v.line = append(joined.texts, v.texts...), line
		joined = v
	}
	s.values[name] = joined
	return nil
}

func (s Settings) setParams(line int, texts []string) error {
	for _, pair := range splitOutside(strings.Join(texts, ","), ',') {
		name, number, ok := strings.Cut(pair, "=")
		if !ok {
			return bad("param", "must be NAME=NUMBER, not %s", quote(pair))
		}
		if err := s.set(paramPrefix+strings.TrimSpace(name), line, number); err != nil {
			return err
		}
	}
	return nil
}

// replaces lists, for a key, the others that say the same thing another way.
var replaces = map[string][]string{
	"delta": {"eps", "alpha", "dispersion"}, "dispersion": {"alpha"}, "alpha": {"dispersion"},
	"initial": {"left", "right", "jump", "width"}, "left": {"initial"}, "right": {"initial"},
	"model": {"equation"}, "equation": {"model"},
	"speeds": {"jumps"}, "jumps": {"speeds"},
	"state": {"speed"}, "speed": {"state", "side"},
}

// Override returns s with the keys of flags in place of its own, and of those that they replace.
func (s Settings) Override(flags Settings) Settings {
	s = s.Without(flags.replaced()...)
	maps.Copy(s.values, flags.values)
	return s
}

// replaced lists the keys that those of s stand for.
func (s Settings) replaced() (names []string) {
	for name := range s.values {
		names = append(names, replaces[name]...)
	}
	if s.Has("pressure") && s.Text("pressure") != "rt" {
		names = append(names, "temperature")
	}
	return names
}

// Has reports whether a key was given.
func (s Settings) Has(key string) bool {
	_, ok := s.values[key]
	return ok
}

// Names lists the keys that were given, in the order of the help.
func (s Settings) Names() []string {
	position := func(name string) int {
		name, _, _ = strings.Cut(name, ".")
		return slices.IndexFunc(keys, func(k Key) bool { return k.Name == name })
	}
	names := slices.Sorted(maps.Keys(s.values))
	slices.SortStableFunc(names, func(a, b string) int { return position(a) - position(b) })
	return names
}

// Identity returns a text that two settings share if they give the same values to all keys but some.
func (s Settings) Identity(except ...string) string {
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(s.values)) {
		if !slices.Contains(except, name) {
			text.WriteString(name + "=" + s.Text(name) + "\n")
		}
	}
	return text.String()
}

// Text returns a key's value as it would follow the flag, in one spelling, or "" if it was not given.
func (s Settings) Text(key string) string {
	texts := slices.Clip(s.values[key].texts)
	for _, v := range s.values[key].numbers {
		texts = append(texts, formatNumber(v))
	}
	return strings.Join(texts, ",")
}

// Numbers returns a key's numbers, which must not be changed.
func (s Settings) Numbers(key string) []float64 { return s.values[key].numbers }

// Number returns a key's first number, or 0.
func (s Settings) Number(key string) float64 {
	if numbers := s.Numbers(key); len(numbers) > 0 {
		return numbers[0]
	}
	return 0
}

// Paths returns the files that an output key names.
func (s Settings) Paths(key string) []string { return s.values[key].texts }

// On reports whether a switch is on.
func (s Settings) On(key string) bool { return s.Text(key) == "true" }

// Duration returns a key's time, or 0.
func (s Settings) Duration(key string) time.Duration {
	d, _ := time.ParseDuration(s.Text(key)) // checked when it was set
	return d
}

// Inputs lists the files that the settings are read from: the case file and tables.
func (s Settings) Inputs() []string {
	var files []string
	if s.file != "" {
		files = append(files, s.file)
	}
	for _, name := range s.Names() {
		if s.values[name].isFile {
			files = append(files, s.Text(name))
		}
	}
	return files
}

// Unused lists the keys that were given but have no effect on a command.
func (s Settings) Unused(command Command) []string {
	var used []string
	readsTable := false
	for _, name := range sources {
		if key, _ := Lookup(name); key.Commands&command != 0 && !s.values[name].isFile {
			used = append(used, identifier.FindAllString(s.Text(name), -1)...)
		} else if key.Commands&command != 0 {
			readsTable = true
		}
	}
	if command == Converge {
		used = append(used, identifier.FindAllString(s.Text("reference"), -1)...)
	}
	if command&runs != 0 {
		used = append(used, identifier.FindAllString(s.Text("at-left")+" "+s.Text("at-right"), -1)...)
	}
	used = append(used, identifier.FindAllString(s.Text("nucleation"), -1)...)
	named := s.named()
	used = slices.AppendSeq(used, maps.Keys(named.Params))
	if s.Has("equation") {
		for _, name := range (formula.Scope{}).Unknowns(strings.Join(named.Equations, " + ")) {
			used = append(used, name.Text)
		}
		used = append(used, identifier.FindAllString(s.Text("equation"), -1)...)
	}
	if s.Text("pressure") == "zeta" {
		used = append(used, "K", "gamma")
	}
	noMesh := command == Function && s.Text("method") == "wave"
	return slices.DeleteFunc(s.Names(), func(name string) bool {
		if param, ok := strings.CutPrefix(name, paramPrefix); ok {
			return slices.Contains(used, param)
		}
		if s.Has("equation") && (name == "eps" || name == "alpha") {
			return slices.Contains(used, name)
		}
		if name == "method" && command == Riemann {
			return s.Text(name) == "exact"
		}
		if name == "columns" {
			return readsTable
		}
		if command == Function && (name == "left" || name == "right") {
			return s.Has("jumps")
		}
		key, _ := Lookup(name)
		return key.Commands&command != 0 && (!noMesh || key.Group != Numerics || name == "method")
	})
}

// Locate adds to an error about a key the line of the case file that set it, if one did.
func (s Settings) Locate(err error) error {
	if input, ok := errors.AsType[*kinetic.InputError](err); ok && s.values[input.Setting].line > 0 {
		return &CaseError{Path: s.file, Line: s.values[input.Setting].line, Err: err}
	}
	return err
}
