package plot

import (
	"html"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// glyph is a character as it is printed.
type glyph struct {
	char   rune
	italic bool
	// scripts has a ^ or a _ for each superscript or subscript that it stands in, outermost first.
	scripts string
}

// The font lacks most of these, so they are drawn as small copies of the plain characters.
var (
	subscripts   = []rune("₀₁₂₃₄₅₆₇₈₉₊₋")
	superscripts = []rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻")
	plainScripts = []rune("0123456789+−")
)

// symbols leaves out zeta, which is the name of a pressure law.
var symbols = map[string]string{
	"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "eps": "ε", "epsilon": "ε", "eta": "η", "theta": "θ",
	"kappa": "κ", "lambda": "λ", "mu": "μ", "nu": "ν", "xi": "ξ", "pi": "π", "rho": "ρ", "sigma": "σ", "tau": "τ",
	"phi": "φ", "chi": "χ", "psi": "ψ", "omega": "ω", "<=": "≤", ">=": "≥", "!=": "≠",
}

var (
	// A token is a file's name, a date, a number, a word, an operator of two characters, or any one character.
	token = regexp.MustCompile(
		`(?s)[\w-]+\.[a-z]{3,4}\b|\d{4}-\d\d-\d\d|(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?|` +
			`\p{Latin}[\p{Latin}\d]*|\*\*|[<>!]=|.`)
	scientific = regexp.MustCompile(`^[\d.]+[eE][-+]?\d{1,2}$`)
	derivative = regexp.MustCompile(`^[xt]+$`)
	shortIndex = regexp.MustCompile(`^(\pL{1,3}|\d+|plus|minus)$`)
)

// tokens is a text that may hold mathematics as it is typed on the command line.
type tokens []string

func (t tokens) at(i int) string {
	if i < 0 || i >= len(t) {
		return ""
	}
	return t[i]
}

// beside returns the nearest token to one side that is not a space.
func (t tokens) beside(i, side int) int {
	for t.at(i+side) == " " {
		i += side
	}
	return i + side
}

func firstRune(text string) rune {
	r, _ := utf8.DecodeRuneInString(text)
	return r
}

func isName(text string) bool   { return unicode.IsLetter(firstRune(text)) }
func isNumber(text string) bool { return unicode.IsDigit(firstRune(strings.TrimPrefix(text, "."))) }

// isSymbol reports whether a name is printed as one letter, perhaps with a number, as u0 is.
func isSymbol(text string) bool {
	return isName(text) && (symbols[text] != "" || utf8.RuneCountInString(strings.TrimRight(text, "0123456789")) == 1)
}

func isWord(text string) bool { return isName(text) && !isSymbol(text) }

func (t tokens) endsOperand(i int) bool {
	return isName(t.at(i)) || isNumber(t.at(i)) || t.at(i) == ")" || t.at(i) == "}"
}

func (t tokens) beginsOperand(i int) bool {
	return isName(t.at(i)) || isNumber(t.at(i)) || t.at(i) == "(" || t.at(i) == "-"
}

// closing returns the bracket that closes the one at i, or -1.
func (t tokens) closing(i int) int {
	for k, depth := i, 0; k < len(t); k++ {
		switch t[k] {
		case "(", "{":
			depth++
		case ")", "}":
			if depth--; depth == 0 {
				return k
			}
		}
	}
	return -1
}

// exponent returns the tokens of an exponent that begins at i, and the place after it. It has none if it is cut short.
func (t tokens) exponent(i int) (exponent tokens, after int) {
	after = i
	if t.at(after) == "-" || t.at(after) == "+" {
		after++
	}
	if isName(t.at(after)) || isNumber(t.at(after)) {
		if after++; t.at(after) == "_" && isName(t.at(after+1)) {
			after += 2
		}
	}
	if opens := t.at(after) == "(" || t.at(after) == "{"; opens && !isNumber(t.at(after-1)) {
		after = t.closing(after) + 1
	}
	if after <= i || !t.endsOperand(after-1) {
		return nil, i
	}
	if t.at(after) == "^" || t.at(after) == "**" {
		if more, end := t.exponent(after + 1); more != nil {
			return t[i:end], end
		}
	}
	if t[i] == "(" || t[i] == "{" {
		return t[i+1 : after-1], after
	}
	return t[i:after], after
}

// subscript is like exponent, for what follows an underscore at i. A name such as first_run has none.
func (t tokens) subscript(i int) (subscript tokens, after int) {
	base, next := t.at(i-1), t.at(i+1)
	switch {
	case !t.endsOperand(i - 1):
	case next == "{" && t.closing(i+1) > i+2:
		return t[i+2 : t.closing(i+1)], t.closing(i+1) + 1
	case derivative.MatchString(next):
		return strings.Split(next, ""), i + 2
	case !isWord(base) && shortIndex.MatchString(next):
		return tokens{next}, i + 2
	}
	return nil, i
}

// product returns the sign for the * at i. Factors stand side by side wherever that cannot be misread.
func (t tokens) product(i int) string {
	before, after := t.beside(i, -1), t.beside(i, 1)
	// 1/2*u is not 1/2u.
	for k, depth := i-1, 0; k >= 0 && depth >= 0; k-- {
		isSign := t.at(k-1) == "^" || t.at(k-1) == "**"
		switch {
		case t[k] == ")":
			depth++
		case t[k] == "(":
			depth--
		case depth > 0 || isSign:
		case t[k] == "/":
			return "·"
		case strings.ContainsAny(t[k], "+-=,;") && len(t[k]) == 1:
			depth = -1
		}
	}
	switch left, right := t.at(before), t.at(after); {
	case isNumber(right), right == "-", isWord(left) && t.at(before-1) != "_", isWord(right) && t.at(after+1) != "(":
		return "·"
	case isWord(right):
		return " "
	}
	return ""
}

// isHyphen reports whether the - at i joins words, as in p-system, and is no minus sign.
func (t tokens) isHyphen(i int) bool {
	return isWord(t.at(i-1)) && t.at(i-2) != "_" || isWord(t.at(i+1)) && t.at(i+2) != "(" && t.at(i+2) != "_" ||
		t.at(i+1) == "-" || t.at(i-1) == "-"
}

// isItalic reports whether a token stands for a quantity: it is small Greek, or one letter that is not a word.
func (t tokens) isItalic(i int) bool {
	if r := firstRune(t[i]); unicode.Is(unicode.Greek, r) {
		return unicode.IsLower(r)
	}
	isArticle := strings.EqualFold(t[i], "a") && t.at(i+1) == " " && isWord(t.at(i+2))
	afterApostrophe := t.at(i-1) == "'" || t.at(i-1) == "’"
	return isSymbol(t[i]) && !isArticle && !afterApostrophe
}

// set appends the tokens as they are printed.
func (t tokens) set(glyphs []glyph, scripts string) []glyph {
	for i := 0; i < len(t); i++ {
		text, before, after := t[i], t.beside(i, -1), t.beside(i, 1)
		// An operator has spaces on both sides or on neither, unlike the star in "u* is".
		isOperator := i-before == after-i && t.endsOperand(before) && t.beginsOperand(after)
		var script tokens
		switch {
		case text == "_":
			script, after = t.subscript(i)
		case (text == "^" || text == "**") && (isOperator || t.at(i+1) == "{"):
			script, after = t.exponent(after)
			text, glyphs = "^", trimSpaces(glyphs)
		case text == "*" && isOperator:
			text, glyphs, i = t.product(i), trimSpaces(glyphs), after-1
		case text == "-" && !t.isHyphen(i):
			text = "−"
		case symbols[text] != "" && (t.at(i-1) != "_" || isSymbol(t.at(i-2))):
			text = symbols[text]
		case scientific.MatchString(text) && t.at(before) != "/" && t.at(after) != "^" && t.at(after) != "**":
			v, _ := strconv.ParseFloat(text, 64)
			text = formatNumber(v, 13)
		}
		if script != nil {
			glyphs, i = script.set(glyphs, scripts+text), after-1
			continue
		}
		for _, r := range text {
			glyphs = append(glyphs, newGlyph(r, unicode.IsLetter(r) && t.isItalic(i), scripts))
		}
	}
	return glyphs
}

func newGlyph(r rune, italic bool, scripts string) glyph {
	if k := slices.Index(subscripts, r); k >= 0 {
		r, scripts = plainScripts[k], scripts+"_"
	} else if k := slices.Index(superscripts, r); k >= 0 {
		r, scripts = plainScripts[k], scripts+"^"
	} else if !unicode.IsGraphic(r) {
		r = ' '
	}
	return glyph{r, italic, scripts}
}

func trimSpaces(glyphs []glyph) []glyph {
	for len(glyphs) > 0 && glyphs[len(glyphs)-1].char == ' ' {
		glyphs = glyphs[:len(glyphs)-1]
	}
	return glyphs
}

func glyphsOf(text string) []glyph { return tokens(token.FindAllString(text, -1)).set(nil, "") }

// HTML writes text for a web page, with its mathematics set as in a plot.
func HTML(text string) string {
	var page strings.Builder
	tags := map[rune]string{'^': "sup", '_': "sub", 'i': "i"}
	open := ""
	for _, g := range append(glyphsOf(text), glyph{}) {
		wanted := g.scripts
		if g.italic {
			wanted += "i"
		}
		for ; !strings.HasPrefix(wanted, open); open = open[:len(open)-1] {
			page.WriteString("</" + tags[rune(open[len(open)-1])] + ">")
		}
		for _, tag := range wanted[len(open):] {
			page.WriteString("<" + tags[tag] + ">")
		}
		if open = wanted; g.char != 0 {
			page.WriteString(html.EscapeString(string(g.char)))
		}
	}
	return page.String()
}
