package formula

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
)

// Limits on an expression.
const (
	MaxLength = 4096 // bytes
	MaxDepth  = 200  // operations nested in one another
)

var (
	operators = map[string]Op{"+": Add, "-": Sub, "*": Mul, "/": Div, "^": power, "**": power}
	functions = map[string]Op{
		"sqrt": Sqrt, "exp": Exp, "log": Log, "abs": Abs, "min": Min, "max": Max,
		"sin": Sin, "cos": Cos, "tanh": Tanh, "cosh": cosh,
	}
)

// Parse reads an expression in the named variable. It may use pi and the names in params.
func Parse(text, variableName string, params map[string]float64) (*Formula, error) {
	if len(text) > MaxLength {
		return nil, fmt.Errorf("the expression has %d characters; the limit is %d", len(text), MaxLength)
	}
	if strings.TrimSpace(text) == "" {
		return nil, errors.New("the expression is empty")
	}
	if _, taken := params[variableName]; taken {
		return nil, fmt.Errorf("%s is the variable, and cannot be a parameter too", variableName)
	}
	// The parser would drop these as comments, and so read another formula than the one meant.
	if strings.Contains(text, "//") || strings.Contains(text, "/*") {
		return nil, errors.New("// and /* are not operators; divide with /")
	}
	tree, err := parser.Parse(strings.ReplaceAll(text, "−", "-"))
	if err != nil {
		if syntax, ok := errors.AsType[*file.Error](err); ok {
			return nil, fmt.Errorf("cannot read the expression at character %d: %s", syntax.Column+1, oneLine(syntax.Message))
		}
		return nil, fmt.Errorf("cannot read the expression: %s", oneLine(err.Error()))
	}
	root, err := scope{variableName, params}.convert(tree.Node, 0)
	if err != nil {
		return nil, err
	}
	return &Formula{text: text, root: root}, nil
}

// Must is Parse for an expression that is part of the program, and panics on an error.
func Must(text, variableName string, params map[string]float64) *Formula {
	f, err := Parse(text, variableName, params)
	if err != nil {
		panic("formula: " + err.Error())
	}
	return f
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

type scope struct {
	variable string
	params   map[string]float64
}

func (s scope) convert(syntax ast.Node, depth int) (*node, error) {
	if depth > MaxDepth {
		return nil, fmt.Errorf("the expression nests more than %d operations", MaxDepth)
	}
	switch n := syntax.(type) {
	case *ast.IntegerNode:
		return constant(float64(n.Value)), nil
	case *ast.FloatNode:
		return constant(n.Value), nil
	case *ast.IdentifierNode:
		return s.name(n.Value)
	case *ast.UnaryNode:
		switch n.Operator {
		case "+":
			return s.convert(n.Node, depth+1)
		case "-":
			return s.operation(Mul, depth, &ast.IntegerNode{Value: -1}, n.Node)
		}
	case *ast.BinaryNode:
		if op, ok := operators[n.Operator]; ok {
			return s.operation(op, depth, n.Left, n.Right)
		}
		return nil, fmt.Errorf("unknown operator %q; use + - * / ^", n.Operator)
	case *ast.BuiltinNode:
		return s.call(n.Name, n.Arguments, depth)
	case *ast.CallNode:
		if callee, ok := n.Callee.(*ast.IdentifierNode); ok {
			return s.call(callee.Value, n.Arguments, depth)
		}
	}
	return nil, fmt.Errorf("the expression is not arithmetic at character %d; use numbers, names, + - * / ^ and functions",
		syntax.Location().From+1)
}

func (s scope) name(name string) (*node, error) {
	value, isParam := s.params[name]
	switch {
	case name == s.variable:
		return &node{op: variable}, nil
	case isParam && !finite(value):
		return nil, fmt.Errorf("the parameter %s is not finite", name)
	case isParam:
		return constant(value), nil
	case name == "pi":
		return constant(math.Pi), nil
	}
	return nil, fmt.Errorf("unknown name %q: the variable is %s, and any other name needs a value as a parameter", name, s.variable)
}

func (s scope) call(name string, args []ast.Node, depth int) (*node, error) {
	op, ok := functions[name]
	if !ok {
		return nil, fmt.Errorf("unknown function %q; there are %s", name, strings.Join(slices.Sorted(maps.Keys(functions)), ", "))
	}
	want := 1
	if op == Min || op == Max {
		want = 2
	}
	if len(args) != want {
		return nil, fmt.Errorf("%s takes %d argument(s), not %d", name, want, len(args))
	}
	return s.operation(op, depth, args...)
}

// operation builds a node, and works out at once what does not depend on the variable.
func (s scope) operation(op Op, depth int, args ...ast.Node) (*node, error) {
	var operands [2]*node
	isConstant := true
	for i, arg := range args {
		operand, err := s.convert(arg, depth+1)
		if err != nil {
			return nil, err
		}
		operands[i] = operand
		isConstant = isConstant && operand.op == Const
	}
	n := &node{op: op, a: operands[0], b: operands[1]}
	switch {
	case isConstant && !finite(n.at(0)):
		return nil, errors.New("a constant part of the expression is not finite")
	case isConstant:
		return constant(n.at(0)), nil
	case op == Div && n.b.is(0):
		return nil, errors.New("the expression divides by zero")
	case op == power && n.b.is(0):
		return constant(1), nil
	case op == power && n.b.is(1):
		return n.a, nil
	}
	return n, nil
}

func (n *node) is(value float64) bool { return n.op == Const && n.value == value }

// wholePower returns the exponent of a power that multiplying can work out.
func (n *node) wholePower() (exponent int, ok bool) {
	if n.op != power || n.b.op != Const || n.b.value != math.Trunc(n.b.value) || math.Abs(n.b.value) > maxWholePower {
		return 0, false
	}
	return int(n.b.value), true
}
