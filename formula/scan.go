package formula

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind int

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	subscriptToken // after a bracket; a name keeps its own
	symbolToken
)

type token struct {
	kind     tokenKind
	text     string // a symbol in its usual spelling
	value    float64
	from, to int // bytes of the source
}

// symbols gives the usual spelling of each operator, longest first where one begins another.
var symbols = [][2]string{
	{".**", "^"}, {"**", "^"}, {".^", "^"}, {".*", "*"}, {"./", "/"}, {"<=", "<="}, {">=", ">="}, {"==", "=="},
	{"!=", "!="}, {"~=", "!="}, {"&&", "&"}, {"||", "|"}, {"≤", "<="}, {"≥", ">="}, {"≠", "!="},
	{"−", "-"}, {"–", "-"}, {"·", "*"}, {"⋅", "*"}, {"×", "*"}, {"÷", "/"},
}

const (
	plainSymbols = "+-*/^()[]{},<>=?:&|"
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹"
)

var (
	numberPattern    = regexp.MustCompile(`^(\d+(_\d+)*(\.(\d+(_\d+)*)?)?|\.\d+)([eEdD][+-]?\d+)?`)
	plainDigits      = strings.NewReplacer("_", "", "d", "e", "D", "e")
	prefixedPattern  = regexp.MustCompile(`^0([xX][0-9a-fA-F]+|[oO][0-7]+|[bB][01]+)`)
	subscriptPattern = regexp.MustCompile(`^_(\{[xt]+\}|[xt]+\b)`)
)

// moduleAt returns the prefix, such as np., with which another language names a function at the start of a text.
func moduleAt(text string) string {
	for _, module := range [...]string{"np.", "numpy.", "math.", "Math.", "scipy.special.", "special.", "sympy.", "sp."} {
		if rest, found := strings.CutPrefix(text, module); found && nameAt(rest) != "" {
			return module
		}
	}
	return ""
}

func nameAt(text string) string {
	for at, r := range text {
		isDigit := unicode.IsDigit(r) || r >= '₀' && r <= '₉'
		if !unicode.IsLetter(r) && r != '_' && r != '$' && (at == 0 || !isDigit) {
			return text[:at]
		}
	}
	return text
}

// match spares a pattern the texts that cannot begin as it does.
func match(pattern *regexp.Regexp, firsts, text string) string {
	if text == "" || strings.IndexByte(firsts, text[0]) < 0 {
		return ""
	}
	return pattern.FindString(text)
}

// characterAt counts from 1, as a user does.
func characterAt(text string, offset int) int { return utf8.RuneCountInString(text[:offset]) + 1 }

// scan splits a text into tokens, of which the last is an endToken.
func scan(text string) ([]token, error) {
	var tokens []token
	for at := 0; at < len(text); {
		r, width := utf8.DecodeRuneInString(text[at:])
		if unicode.IsSpace(r) {
			at += width
			continue
		}
		if module := moduleAt(text[at:]); module != "" {
			at += len(module)
			continue
		}
		next, err := scanOne(text, at)
		if err != nil {
			return nil, err
		}
		tokens = append(tokens, next...)
		at = next[len(next)-1].to
	}
	return append(tokens, token{kind: endToken, from: len(text), to: len(text)}), nil
}

func scanOne(text string, at int) ([]token, error) {
	rest := text[at:]
	one := func(kind tokenKind, spelling string, length int, value float64) ([]token, error) {
		return []token{{kind: kind, text: spelling, value: value, from: at, to: at + length}}, nil
	}
	if digits := match(prefixedPattern, "0", rest); digits != "" {
		if value, err := strconv.ParseInt(digits, 0, 64); err == nil {
			return one(numberToken, digits, len(digits), float64(value))
		}
	}
	if digits := match(numberPattern, ".0123456789", rest); digits != "" {
		value, err := strconv.ParseFloat(plainDigits.Replace(digits), 64)
		if err != nil {
			return nil, fmt.Errorf("the number %s is too large to hold", digits)
		}
		return one(numberToken, digits, len(digits), value)
	}
	subscript := match(subscriptPattern, "_", rest)
	if subscript != "" && at > 0 && isClosing(text[at-1:at]) {
		return one(subscriptToken, strings.Trim(subscript, "_{}"), len(subscript), 0)
	}
	if name := nameAt(rest); name != "" {
		if braced := match(subscriptPattern, "_", rest[len(name)-1:]); braced != "" {
			return one(nameToken, name+strings.Trim(braced, "_{}"), len(name)-1+len(braced), 0)
		}
		return one(nameToken, name, len(name), 0)
	}
	if raised := rest[:len(rest)-len(strings.TrimLeft(rest, superscripts))]; raised != "" {
		exponent := 0.0
		for _, digit := range raised {
			exponent = 10*exponent + float64(characterAt(superscripts, strings.IndexRune(superscripts, digit))-1)
		}
		return []token{
			{kind: symbolToken, text: "^", from: at, to: at},
			{kind: numberToken, text: raised, value: exponent, from: at, to: at + len(raised)},
		}, nil
	}
	if strings.HasPrefix(rest, "//") || strings.HasPrefix(rest, "/*") {
		return nil, errors.New("// and /* are not operators; divide with /")
	}
	for _, symbol := range symbols {
		if strings.HasPrefix(rest, symbol[0]) {
			return one(symbolToken, symbol[1], len(symbol[0]), 0)
		}
	}
	r, width := utf8.DecodeRuneInString(rest)
	if strings.ContainsRune(plainSymbols, r) {
		return one(symbolToken, string(r), width, 0)
	}
	advice, known := strayAdvice[r]
	if !known {
		advice = "use numbers, names, + - * / ^ and functions"
	}
	return nil, fmt.Errorf("%q at character %d is not arithmetic; %s", r, characterAt(text, at), advice)
}

// strayAdvice says what to type in place of a character that other programs and papers use.
var strayAdvice = map[rune]string{
	'%':  "for a remainder, write mod(a, b)",
	'√':  "write sqrt(...)",
	'\\': "leave out LaTeX's commands, as in a/b for a fraction",
	'@':  "give only the function's body, as in x^2",
	'∂':  "write a derivative as a subscript, as in u_x",
	'\'': "write a derivative as a subscript, as in u_x, and leave out quotes",
	';':  "give one expression",
}
