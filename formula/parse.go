package formula

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// Limits on an expression.
const (
	MaxLength = 4096    // bytes
	MaxDepth  = 200     // brackets, signs and powers nested in one another
	MaxSize   = 1 << 14 // operations, once functions such as sinh are written out
)

// Parse reads an expression in the named variable. It may use pi, e and the names in params.
func Parse(text, variable string, params map[string]float64) (*Formula, error) {
	root, err := Scope{Variables: []string{variable}, Params: params}.Parse(text)
	if err != nil {
		return nil, err
	}
	return &Formula{text: text, root: root}, nil
}

// Must is Parse for an expression that is part of the program, and panics on an error.
func Must(text, variable string, params map[string]float64) *Formula {
	f, err := Parse(text, variable, params)
	if err != nil {
		panic("formula: " + err.Error())
	}
	return f
}

// Constant works out an expression with no variable, such as 2*pi or 1/3.
func Constant(text string) (float64, error) {
	e, err := Scope{}.Parse(text)
	if err != nil {
		return 0, err
	}
	return e.value, nil
}

// Parse reads an expression.
func (s Scope) Parse(text string) (*Expr, error) {
	p, err := newParser(s, text)
	if err != nil {
		return nil, err
	}
	e := p.conditional()
	p.expectEnd()
	return e, p.err
}

// Term is one of the terms that are summed on a side of an equation.
type Term struct {
	Text string // as typed, without its sign
	Expr *Expr  // with the sign that it has once it is moved to the left side
}

// ParseEquation reads "left = right", in which a subscript is a derivative. The terms sum to left − right.
func (s Scope) ParseEquation(text string) ([]Term, error) {
	p, err := newParser(s, text)
	if err != nil {
		return nil, err
	}
	p.derivatives = true
	terms := p.terms()
	if !p.accept("=") && !p.accept("==") {
		if p.peek().kind == endToken {
			p.fail("the equation has no = sign, as in u_t + u*u_x = 0")
		}
		p.expectEnd()
	}
	for _, term := range p.terms() {
		terms = append(terms, Term{term.Text, term.Expr.Scaled(-1)})
	}
	p.expectEnd()
	return terms, p.err
}

// parser reads by recursive descent. After the first error it sees only the end of the text, and so unwinds.
type parser struct {
	Scope
	text        string
	tokens      []token
	next, depth int
	derivatives bool
	err         error
}

func newParser(s Scope, text string) (*parser, error) {
	switch {
	case len(text) > MaxLength:
		return nil, fmt.Errorf("the expression has %d characters; the limit is %d", len(text), MaxLength)
	case strings.TrimSpace(text) == "":
		return nil, errors.New("the expression is empty")
	}
	for _, variable := range s.Variables {
		if _, taken := s.Params[variable]; taken {
			return nil, fmt.Errorf("%s is a variable, and cannot be a parameter too", variable)
		}
	}
	tokens, err := scan(text)
	return &parser{Scope: s, text: text, tokens: tokens}, err
}

func (p *parser) fail(format string, args ...any) *Expr {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
	p.next = len(p.tokens) - 1
	return Number(1)
}

func (p *parser) peek() token { return p.tokens[p.next] }

// accept takes the next token if it is the given symbol or word.
func (p *parser) accept(text string) bool {
	if t := p.peek(); t.text != text || t.kind == subscriptToken {
		return false
	}
	p.next++
	return true
}

// since returns the text from a token to the last one taken.
func (p *parser) since(first int) string {
	if p.next <= first {
		return ""
	}
	return strings.Join(strings.Fields(p.text[p.tokens[first].from:p.tokens[p.next-1].to]), " ")
}

func (p *parser) expectEnd() {
	switch t := p.peek(); {
	case t.kind == endToken:
	case t.text == "=" && p.derivatives:
		p.fail("there is a second = at character %d; give each equation of a system on its own", p.place(t))
	case t.text == "=":
		p.fail("there is an = at character %d; give only the expression to its right", p.place(t))
	case t.text == ",":
		p.fail("there is a comma at character %d; give one expression, and write decimals with a point", p.place(t))
	case isClosing(t.text):
		p.fail("the %s at character %d closes no bracket", t.text, p.place(t))
	default:
		p.fail("an operator is missing before %q at character %d", t.text, p.place(t))
	}
}

func (p *parser) place(t token) int { return characterAt(p.text, t.from) }

// checked refuses a part that cannot be evaluated, as soon as it is built.
func (p *parser) checked(e *Expr) *Expr {
	switch {
	case e.op == Const && !finite(e.value):
		return p.fail("a constant part of the expression is not finite")
	case e.size > MaxSize:
		return p.fail("the expression takes more than %d operations", MaxSize)
	}
	return e
}

func (p *parser) nested(read func() *Expr) *Expr {
	if p.depth++; p.depth > MaxDepth {
		return p.fail("the expression nests more than %d deep", MaxDepth)
	}
	defer func() { p.depth-- }()
	return p.checked(read())
}

// conditional reads "c ? a : b", or Python's "a if c else b".
func (p *parser) conditional() *Expr {
	first := p.either()
	for _, form := range [][2]string{{"?", ":"}, {"if", "else"}} {
		if !p.accept(form[0]) {
			continue
		}
		condition, then := first, p.nested(p.conditional)
		if form[0] == "if" {
			condition, then = then, condition
		}
		if !p.accept(form[1]) {
			return p.fail("%q needs %q and the other value, as in x < 0 ? 1 : 0", form[0], form[1])
		}
		return p.checked(choose(isTrue(condition), then, p.nested(p.conditional)))
	}
	return first
}

func (p *parser) either() *Expr {
	e := p.both()
	for p.accept("|") || p.accept("or") {
		e = p.checked(Binary(Max, isTrue(e), isTrue(p.both())))
	}
	return e
}

func (p *parser) both() *Expr {
	e := p.comparison()
	for p.accept("&") || p.accept("and") {
		e = p.checked(isTrue(e).Times(isTrue(p.comparison())))
	}
	return e
}

// comparison reads a chain such as 0 < x < 1, which holds if each link does.
func (p *parser) comparison() *Expr {
	left := p.sum()
	result, links := left, Number(1)
	for compare := comparisons[p.peek().text]; compare != nil; compare = comparisons[p.peek().text] {
		p.next++
		right := p.sum()
		links = p.checked(links.Times(compare(left, right)))
		result, left = links, right
	}
	return result
}

func (p *parser) sum() *Expr {
	e := p.product()
	for {
		switch {
		case p.accept("+"):
			e = p.checked(e.Plus(p.product()))
		case p.accept("-"):
			e = p.checked(e.Minus(p.product()))
		default:
			return e
		}
	}
}

// terms is sum, for a side of an equation.
func (p *parser) terms() []Term {
	var terms []Term
	for sign := 1.0; ; {
		first := p.next
		e := p.product()
		terms = append(terms, Term{strings.TrimLeft(p.since(first), "+-− "), e.Scaled(sign)})
		switch {
		case p.accept("+"):
			sign = 1
		case p.accept("-"):
			sign = -1
		default:
			return terms
		}
	}
}

// product also reads factors that stand side by side, as in 2x or 6u u_x, unless people disagree on what they mean.
func (p *parser) product() *Expr {
	first := p.next
	e, divided := p.signed(), false
	for {
		switch {
		case p.accept("*"):
			e, divided = e.Times(p.signed()), false
		case p.accept("/"):
			divisor := p.signed()
			if divisor.Is(0) {
				return p.fail("the expression divides by zero")
			}
			e, divided = e.Over(divisor), true
		case !p.startsFactor():
			return e
		case divided:
			p.power()
			return p.fail("%s can be read in two ways; write a*b/c or a/(b*c), with * and brackets", p.since(first))
		case p.touchesExponent():
			p.power()
			return p.fail("%s can be read in two ways; write a^b*c or a^(b*c), with * and brackets", p.since(first))
		default:
			e = e.Times(p.power())
		}
		e = p.checked(e)
	}
}

func (p *parser) startsFactor() bool {
	t := p.peek()
	if t.kind == nameToken {
		return t.text != "if" && t.text != "else" && t.text != "and" && t.text != "or"
	}
	return closing[t.text] != ""
}

// touchesExponent reports a name that runs on from a typed exponent, as in e^2x.
func (p *parser) touchesExponent() bool {
	next, last := p.peek(), p.tokens[p.next-1]
	lastRune, _ := utf8.DecodeLastRuneInString(last.text)
	if next.kind != nameToken || last.to != next.from || last.kind != numberToken ||
		strings.ContainsRune(superscripts, lastRune) {
		return false
	}
	before := p.next - 2
	for before > 0 && p.tokens[before].text == "-" {
		before--
	}
	return before >= 0 && p.tokens[before].text == "^"
}

func (p *parser) signed() *Expr {
	switch {
	case p.accept("-"):
		return p.nested(p.signed).Scaled(-1)
	case p.accept("+"):
		return p.nested(p.signed)
	}
	return p.power()
}

func (p *parser) power() *Expr {
	base := p.primary()
	for ; p.peek().kind == subscriptToken; p.next++ {
		if !p.derivatives {
			return p.fail("the subscript at character %d is a derivative, which only an equation may hold", p.place(p.peek()))
		}
		base = subscripted(base, p.peek().text)
	}
	if p.accept("^") {
		return p.checked(Binary(Power, base, p.nested(p.signed)))
	}
	return base
}

func subscripted(e *Expr, subscript string) *Expr {
	// Time derivatives go innermost, so that u_xt and u_tx are one expression.
	for range strings.Count(subscript, "t") {
		e = Unary(DerivativeT, e)
	}
	for range strings.Count(subscript, "x") {
		e = Unary(DerivativeX, e)
	}
	return e
}

var closing = map[string]string{"(": ")", "[": "]", "{": "}"}

func isClosing(text string) bool { return text == ")" || text == "]" || text == "}" }

func (p *parser) primary() *Expr {
	switch t := p.peek(); {
	case t.kind == numberToken:
		p.next++
		return Number(t.value)
	case t.kind == nameToken:
		p.next++
		return p.named(t.text)
	case closing[t.text] != "":
		inside := p.bracket()
		if len(inside) > 1 {
			return p.fail("the bracket at character %d holds a comma; write decimals with a point", p.place(t))
		}
		return inside[0]
	case t.kind == endToken:
		return p.fail("a number or a name is missing after character %d", utf8.RuneCountInString(p.text))
	case t.text == "|":
		return p.fail("write abs(x) for |x|")
	default:
		return p.fail("a number or a name is missing before %q at character %d", t.text, p.place(t))
	}
}

// bracket reads one or more expressions between brackets.
func (p *parser) bracket() []*Expr {
	open := p.peek()
	p.next++
	inside := []*Expr{p.nested(p.conditional)}
	for p.accept(",") {
		inside = append(inside, p.nested(p.conditional))
	}
	if !p.accept(closing[open.text]) {
		if p.peek().kind == numberToken {
			p.expectEnd()
		}
		p.fail("the %s at character %d is not closed", open.text, p.place(open))
	}
	return inside
}
