package settings

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// syntaxError explains why a case file is not TOML, from the line at which the decoder stopped.
func syntaxError(path, text string, err error) error {
	lines, number := strings.Split(strings.TrimRight(text, "\n"), "\n"), 0
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		number, _ = syntax.Position()
	}
	if number < 1 {
		return &CaseError{Path: path, Err: errors.New("is not TOML; " + lineForm)}
	}
	number = min(number, len(lines))
	advice := syntaxAdvice(strings.TrimSpace(lines[number-1]))
	if strings.Contains(err.Error(), "already") {
		advice = "it gives a key or a table for the second time"
	} else if open := unclosedList(lines[:number-1]); open > 0 && (isNewEntry(lines[number-1]) || lines[number-1] == "") {
		number, advice = open, unclosedBracket
	}
	return &CaseError{
		Path: path, Line: number, Err: fmt.Errorf("%s is not TOML; %s", quote(strings.TrimSpace(lines[number-1])), advice),
	}
}

const (
	lineForm        = "each line is key = value, a [table], or a comment after #"
	unclosedBracket = "a bracket is not closed"
)

var (
	quotedText = regexp.MustCompile(`"[^"]*"|'[^']*'|#.*`)
	tomlKey    = regexp.MustCompile(`^\s*[\w.-]*\s*$`)
	newEntry   = regexp.MustCompile(`^\s*([\w.-]+\s*=|\[[a-z.]+\])`)
)

func isNewEntry(line string) bool { return newEntry.MatchString(line) }

// unclosedList returns the number of the line that opens a list which the lines do not close, or 0.
func unclosedList(lines []string) (number int) {
	depth := 0
	for i, line := range lines {
		if depth == 0 {
			number = i + 1
		}
		bare := quotedText.ReplaceAllString(line, "")
		depth += strings.Count(bare, "[") - strings.Count(bare, "]")
	}
	if depth <= 0 {
		return 0
	}
	return number
}

func syntaxAdvice(line string) string {
	bare := quotedText.ReplaceAllString(line, "")
	key, value, isEntry := strings.Cut(bare, "=")
	switch {
	case strings.ContainsAny(bare, "“”‘’"):
		return `use straight "quotes"`
	case strings.ContainsAny(bare, "\u00a0\u202f\u3000"):
		return "it has a no-break or wide space; type a plain one"
	case strings.ContainsAny(bare, `"'`):
		return "a quote is not closed"
	case strings.Count(bare, "[")+strings.Count(bare, "{") > strings.Count(bare, "]")+strings.Count(bare, "}"):
		return unclosedBracket
	case !isEntry:
		return lineForm
	case !tomlKey.MatchString(key):
		return `a key is one word of ASCII letters, digits, - and _, or else is in "quotes"`
	case strings.Contains(line, `\`):
		return `write a path with / or in 'single quotes'`
	case strings.HasSuffix(strings.TrimSpace(value), ";"), strings.Contains(value, " %"), strings.Contains(value, " //"):
		return "a line ends after its value, and a comment begins with #"
	}
	return `write numbers as 0.5, lists as [1, 2], switches as true or false, ` +
		`and words, ranges and expressions in "quotes"`
}
