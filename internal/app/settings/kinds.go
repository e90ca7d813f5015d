package settings

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nonclassical/kinetic/model"
)

// value is a key's value. Which of its fields are set depends on the key's kind.
type value struct {
	numbers []float64
	texts   []string
	isFile  bool   // texts holds the path of a table
	stepped []span // its ranges that look like MATLAB's
	line    int    // in the case file, or 0 if it did not come from there
}

// kind reads the values of a key.
type kind struct {
	// parse reads text as it would follow the flag. Paths in it are relative to dir.
	parse   func(text, dir string) (value, error)
	numeric bool
	repeats bool // each use adds to the others
	// choices, if set, lists the usual values, for a shell to complete. takesTable says that a file will do too.
	choices    func() []string
	takesTable bool
}

type sign int

const (
	anySign sign = iota
	notNegative
	positive
)

func (s sign) check(v float64) error {
	switch {
	case s == positive && v <= 0:
		return fmt.Errorf("must be above 0, not %g", v)
	case s == notNegative && v < 0:
		return fmt.Errorf("must not be negative, but is %g", v)
	}
	return nil
}

func (s sign) checkWhole(v float64) error {
	if v != math.Trunc(v) {
		return fmt.Errorf("must be a whole number, not %g", v)
	}
	if v > math.MaxInt32 {
		return fmt.Errorf("%s is too large; the limit is %d", formatNumber(v), math.MaxInt32)
	}
	return s.check(v)
}

func oneNumber(check func(float64) error) kind {
	return kind{numeric: true, parse: func(text, _ string) (value, error) {
		v, err := parseNumber(text)
		if err == nil {
			err = check(v)
		}
		return value{numbers: []float64{v}}, err
	}}
}

func number(s sign) kind { return oneNumber(s.check) }
func whole(s sign) kind  { return oneNumber(s.checkWhole) }

func manyNumbers(check func(text string, numbers []float64) error) kind {
	return kind{numeric: true, parse: func(text, _ string) (value, error) {
		numbers, err := parseList(text)
		if err == nil {
			err = check(text, numbers)
		}
		return value{numbers: numbers, stepped: steppedRanges(text)}, err
	}}
}

var (
	list = manyNumbers(func(string, []float64) error { return nil })

	wholeList = manyNumbers(func(_ string, numbers []float64) error {
		for _, v := range numbers {
			if err := positive.checkWhole(v); err != nil {
				return err
			}
		}
		return nil
	})

	state = manyNumbers(func(text string, numbers []float64) error {
		if len(numbers) > model.MaxFields || slices.ContainsFunc(listItems(text), isRange) {
			return fmt.Errorf("is one state, with a number for each field, not %s", quote(text))
		}
		return nil
	})

	interval = kind{numeric: true, parse: func(text, _ string) (value, error) {
		numbers, err := parseList(text)
		if err != nil && !isRange(text) {
			return value{}, err
		} else if len(numbers) != 2 || numbers[0] >= numbers[1] {
			return value{}, fmt.Errorf("must be two numbers a,b with a < b, not %s", quote(text))
		}
		return value{numbers: numbers}, nil
	}}

	limits = manyNumbers(func(text string, numbers []float64) error {
		for pair := range slices.Chunk(numbers, 2) {
			if len(pair) < 2 || pair[0] >= pair[1] || math.IsInf(pair[1]-pair[0], 0) {
				return fmt.Errorf("must be two numbers a,b with a < b, or such a pair for each panel, not %s", quote(text))
			}
		}
		return nil
	})
)

func oneText(text string) value { return value{texts: []string{text}} }

func choice(names ...string) kind {
	return kind{choices: func() []string { return names }, parse: func(text, _ string) (value, error) {
		if text = strings.ToLower(strings.TrimSpace(text)); !slices.Contains(names, text) {
			last := len(names) - 1
			return value{}, fmt.Errorf("must be %s or %s, not %s", strings.Join(names[:last], ", "), names[last], quote(text))
		}
		return oneText(text), nil
	}}
}

var (
	word   = kind{parse: func(text, _ string) (value, error) { return oneText(strings.TrimSpace(text)), nil }}
	toggle = choice("true", "false")
	path   = kind{parse: parsePath}
	paths  = kind{parse: parsePath, repeats: true}

	modelName = func() kind {
		var names []string
		for _, named := range model.Catalogue() {
			names = append(names, named.Name)
		}
		return choice(names...)
	}()

	// equations also takes a whole system at once, with semicolons or commas between its equations.
	equations = kind{repeats: true, parse: func(text, _ string) (v value, _ error) {
		for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ';' }) {
			parts := splitOutside(line, ',')
			if slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(part, "=") }) {
				parts = []string{line}
			}
			for _, part := range parts {
				if part = strings.Join(strings.Fields(part), " "); part != "" {
					v.texts = append(v.texts, part)
				}
			}
		}
		return v, nil
	}}

	// boundaryRules is one rule, or that of each end.
	boundaryRule  = choice("fixed", "outflow", "wall", "free", "periodic")
	boundaryRules = kind{choices: boundaryRule.choices, parse: func(text, dir string) (value, error) {
		inside, _ := unbracket(text)
		names := strings.Split(inside, ",")
		if len(names) > 2 {
			return value{}, fmt.Errorf("takes one rule, or two as LEFT,RIGHT, not %s", quote(text))
		}
		for i, name := range names {
			rule, err := boundaryRule.parse(name, dir)
			if err != nil {
				return value{}, err
			}
			names[i] = rule.texts[0]
		}
		return oneText(strings.Join(slices.Compact(names), ",")), nil
	}}

	duration = kind{parse: func(text, _ string) (value, error) {
		text = strings.TrimSpace(text)
		if seconds, err := parseNumber(text); err == nil {
			text = strconv.FormatFloat(seconds, 'f', -1, 64) + "s"
		}
		if d, err := time.ParseDuration(text); err != nil || d <= 0 {
			return value{}, fmt.Errorf("must be a time above 0, such as 30s, 10m or 1h, not %s", quote(text))
		}
		return oneText(text), nil
	}}

	columnList = kind{parse: func(text, _ string) (value, error) {
		inside, _ := unbracket(text)
		names := splitOutside(inside, ',')
		for i, name := range names {
			names[i] = strings.Trim(name, `"'`)
		}
		if len(names) < 2 || slices.Contains(names, "") {
			return value{}, fmt.Errorf("needs a name or a number for each column, as in Sw,fw or 1,3, not %s", quote(text))
		}
		return value{texts: names}, nil
	}}

	// source is an expression, a law's name, or the path of a table.
	source = kind{takesTable: true, parse: func(text, dir string) (value, error) {
		file, err := parsePath(text, dir)
		if file.isFile = err == nil && namesFile(strings.TrimSpace(text), file.texts[0]); file.isFile {
			return file, nil
		}
		return oneText(strings.Join(strings.Fields(text), " ")), nil
	}}
)

func parsePath(text, dir string) (value, error) {
	if strings.ContainsRune(text, 0) {
		return value{}, errors.New("a path cannot hold a zero byte")
	}
	if !filepath.IsAbs(text) {
		// Join would clean "..", which is wrong beneath a symbolic link.
		text = dir + text
	}
	return oneText(text), nil
}

// No expression ends like the name of a file, unless with a library's constant.
var (
	fileEnding     = regexp.MustCompile(`\.[A-Za-z]{2}\w*$`)
	constantEnding = regexp.MustCompile(`(?i)\.(pi|euler|inf)$`)
)

func namesFile(text, path string) bool {
	if fileEnding.MatchString(text) && !constantEnding.MatchString(text) || filepath.IsAbs(text) {
		return true
	}
	// A stray file must not change what a short expression or a law's name means.
	_, err := strconv.ParseFloat(text, 64)
	if err == nil || slices.Contains(append([]string{"x", "u", "tau"}, pressureNames...), text) {
		return false
	}
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}
