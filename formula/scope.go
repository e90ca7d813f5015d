package formula

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// Scope says what the names in an expression stand for, besides pi, e and the usual functions.
type Scope struct {
	Variables []string // the name of variable 0, 1, …
	Params    map[string]float64
	Functions map[string]*Formula
}

// greek gives the names for which a letter may be typed.
var greek = map[string]string{
	"ε": "eps", "ϵ": "eps", "epsilon": "eps", "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "τ": "tau",
}

// Name is a name in the text of an equation.
type Name struct {
	Text string // with a Greek letter spelt out
	// Evolves says that it has a subscript t, or stands in a bracket that has one.
	Evolves bool
}

// Unknowns lists the names in an equation to which the scope gives no meaning, once for each time that they occur.
// It leaves it to ParseEquation to say what is wrong with a text.
func (s Scope) Unknowns(text string) []Name {
	if len(text) > MaxLength {
		return nil
	}
	tokens, _ := scan(text)
	var (
		names      []Name
		opened     []int // for each open bracket, the number of names before it
		lastOpened int
	)
	for i, t := range tokens {
		switch {
		case t.kind == nameToken:
			base, subscript := splitSubscript(t.text)
			_, isFunction := s.function(t.text)
			_, isParam := s.param(t.text)
			if isFunction && closing[tokens[i+1].text] != "" || isParam || s.declares(base) {
				continue
			}
			names = append(names, Name{cmp.Or(greek[base], base), strings.Contains(subscript, "t")})
		case t.kind == subscriptToken && strings.Contains(t.text, "t"):
			for j := range names[lastOpened:] {
				_, isConstant := constants[names[lastOpened+j].Text]
				names[lastOpened+j].Evolves = names[lastOpened+j].Evolves || !isConstant
			}
		case closing[t.text] != "":
			opened = append(opened, len(names))
		case isClosing(t.text) && len(opened) > 0:
			lastOpened, opened = opened[len(opened)-1], opened[:len(opened)-1]
		}
	}
	return names
}

func (s Scope) declares(name string) bool {
	_, isParam := s.param(name)
	return isParam || slices.Contains(s.Variables, cmp.Or(greek[name], name))
}

// splitSubscript parts u_xxt into u and xxt. Any other name, such as mu_w, is whole.
func splitSubscript(name string) (base, subscript string) {
	at := strings.LastIndex(name, "_")
	if at < 1 || at == len(name)-1 || strings.Trim(name[at+1:], "xt") != "" {
		return name, ""
	}
	base, inner := splitSubscript(name[:at])
	return base, inner + name[at+1:]
}

func (s Scope) param(name string) (value float64, found bool) {
	if value, found = s.Params[name]; !found && greek[name] != "" {
		value, found = s.Params[greek[name]]
	}
	return value, found
}

func (s Scope) function(name string) (f function, found bool) {
	if law, found := s.Functions[name]; found {
		return ofOne(func(a *Expr) *Expr { return Of(law, a) }), true
	}
	name = strings.ToLower(name)
	f, found = functions[cmp.Or(synonyms[name], name)]
	return f, found
}

// value returns what a name without a subscript stands for, or nil.
func (s Scope) value(name string) *Expr {
	if index := slices.Index(s.Variables, name); index >= 0 {
		return Var(index)
	}
	if value, found := s.param(name); found {
		return Number(value)
	}
	if value, found := constants[name]; found {
		return Number(value)
	}
	if greek[name] != "" {
		return s.value(greek[name])
	}
	return nil
}

// named reads what begins with a name: a call, a variable, a parameter, or the derivative of a field.
func (p *parser) named(name string) *Expr {
	first, bracketed := p.next-1, closing[p.peek().text] != ""
	f, isFunction := p.function(name)
	if isFunction && bracketed {
		args := p.bracket()
		if len(args) == 2 && strings.EqualFold(name, "heaviside") {
			// NumPy's second argument is the value at 0.
			return p.checked(choose(isTrue(args[0]), Unary(Step, args[0]), args[1]))
		}
		if len(args) != f.arguments {
			return p.fail("%s takes %d argument(s), not %d", name, f.arguments, len(args))
		}
		return p.checked(f.build(args))
	}
	value := p.value(name)
	if base, subscript := splitSubscript(name); value == nil && p.derivatives && subscript != "" {
		if name, value = base, p.value(base); value != nil && value.op == Const {
			return p.fail("%s is a constant, so %s is 0; a field is a name that has a subscript t", base, p.since(first))
		} else if value != nil {
			return subscripted(value, subscript)
		}
	}
	switch {
	case value == nil:
		return p.unknown(name, isFunction, bracketed)
	case value.op == Const && !finite(value.value):
		return p.fail("the parameter %s is not finite", name)
	case bracketed && p.peek().from == p.tokens[first].to && p.holdsOneName():
		p.bracket()
		return p.fail("%s looks like a function, but %s is not one; write it out, or multiply with *", p.since(first), name)
	}
	return value
}

// holdsOneName reports whether the bracket that comes next is like (u), which nobody writes for a factor.
func (p *parser) holdsOneName() bool {
	rest := p.tokens[p.next:]
	return len(rest) > 2 && rest[1].kind == nameToken && (rest[2].text == closing[rest[0].text] || rest[2].text == ",")
}

func (p *parser) unknown(name string, isFunction, bracketed bool) *Expr {
	switch {
	case isFunction && p.peek().text == "^":
		return p.fail("put the power after the argument, as in %s(x)^2", name)
	case isFunction:
		return p.fail("%s needs its argument in brackets, as in %[1]s(x)", name)
	case bracketed:
		return p.fail("unknown function %q; write it out, or give it a value if it is a factor. There are %s",
			name, strings.Join(slices.Sorted(maps.Keys(functions)), ", "))
	case len(p.Variables) == 0:
		return p.fail("unknown name %q: a number may hold only pi, e and functions", name)
	case len(p.Variables) == 1:
		return p.fail("unknown name %q: the variable is %s, and any other name needs a value as a parameter",
			name, p.Variables[0])
	}
	variables := slices.DeleteFunc(slices.Clone(p.Variables), func(v string) bool { return v == "" })
	return p.fail("unknown name %q: the variables are %s, and any other name needs a value as a parameter",
		name, strings.Join(variables, ", "))
}
