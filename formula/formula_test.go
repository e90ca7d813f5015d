package formula

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestValuesAndDerivatives(t *testing.T) {
	const x = 0.7
	for text, want := range map[string]Jet{
		"-u^2":                              {-x * x, -2 * x, -2},
		"2^-1*u**3":                         {x * x * x / 2, 1.5 * x * x, 3 * x},
		"u^2^3":                             {math.Pow(x, 8), 8 * math.Pow(x, 7), 56 * math.Pow(x, 6)},
		"1/2/u":                             {0.5 / x, -0.5 / (x * x), 1 / (x * x * x)},
		"k*u − pi":                          {3*x - math.Pi, 3, 0},
		"1e-1*.5":                           {0.05, 0, 0},
		"sqrt(u)":                           {math.Sqrt(x), 0.5 / math.Sqrt(x), -0.25 * math.Pow(x, -1.5)},
		"log(u*exp(u))":                     {math.Log(x) + x, 1/x + 1, -1 / (x * x)},
		"sin(u)*cos(u)":                     {math.Sin(2*x) / 2, math.Cos(2 * x), -2 * math.Sin(2*x)},
		"tanh(u)*cosh(u)":                   {math.Sinh(x), math.Cosh(x), math.Sinh(x)},
		"2^u":                               {math.Exp2(x), math.Ln2 * math.Exp2(x), math.Ln2 * math.Ln2 * math.Exp2(x)},
		"abs(u - 1)":                        {1 - x, -1, 0},
		"min(u, u^2) + sqrt(max(u - 1, 0))": {x * x, 2 * x, 2},
	} {
		f, err := Parse(text, "u", map[string]float64{"k": 3})
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		got := f.Jet(x)
		if !(math.Abs(f.At(x)-want.Value)+math.Abs(got.Value-want.Value)+math.Abs(got.Slope-want.Slope)+math.Abs(got.Curvature-want.Curvature) < 1e-14) {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, cause := range map[string]string{
		"":          "empty",
		"u +":       "character 3",
		"1/2u":      "two ways",
		"e^2u":      "two ways",
		"u 2":       "operator is missing",
		"sin u":     "as in sin(x)",
		"sech^2(u)": "as in sech(x)^2",
		"u(u)":      "looks like a function",
		"(u":        "not closed",
		"u)":        "closes no bracket",
		"0,5*u":     "decimals with a point",
		"u = 2":     "only the expression",
		"|u|":       "abs(x)",
		"u > 0 ? 1": "the other value",
		"(u)_x":     "only an equation",
		strings.Repeat("sinh(", 30) + "u" + strings.Repeat(")", 30): "operations",
		"x^3":                            `unknown name "x"`,
		"airy(u)":                        `unknown function "airy"`,
		"min(u)":                         "takes 2",
		"u % 2":                          "mod(a, b)",
		"u // 2":                         "not operators",
		`"u"`:                            "not arithmetic",
		"u/(1 - 1)":                      "divides by zero",
		"u*log(0)":                       "not finite",
		"010*u":                          "",
		strings.Repeat("u+", 3000) + "u": "limit is 4096",
		strings.Repeat("sin(", 300) + "u" + strings.Repeat(")", 300): "nests more than",
	} {
		f, err := Parse(text, "u", nil)
		if cause == "" {
			if err != nil || f.At(1) != 10 {
				t.Errorf("%s: a leading zero must not mean octal: %v", text, err)
			}
		} else if err == nil || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%.20s: got the error %v, want one line with %q", text, err, cause)
		}
	}
}

func TestRationalForms(t *testing.T) {
	if !Must("u*(u - u^2)", "u", nil).IsPolynomial(0, 0, 1, -1) {
		t.Error("the film's flux was not recognised")
	}
	num, den, ok := Must("u^2/(u^2 + 0.5*(1 - u)^2)", "u", nil).Rational()
	if !ok || !slices.Equal(num, []float64{0, 0, 1}) || !slices.Equal(den, []float64{0.5, -1, 1.5}) {
		t.Errorf("Buckley-Leverett is %v / %v", num, den)
	}
	for _, text := range []string{"(u - 1000)^3", "u^8", "u^1.5", "abs(u)", "u/(u - u)"} {
		if _, _, ok := Must(text, "u", nil).Rational(); ok {
			t.Errorf("%s was multiplied out", text)
		}
	}
}

func TestIntegralsAndTables(t *testing.T) {
	if got := Must("abs(u) + 1/(u + 1.001)", "u", nil).Integral(-1, 2); math.Abs(got-2.5-math.Log(3001)) > 1e-11 {
		t.Errorf("the integral is %v", got)
	}
	table, err := Interpolate([][2]float64{{0, 0}, {1, 2}, {3, 0}})
	if err != nil {
		t.Fatal(err)
	}
	least, greatest := table.SlopeRange(0.5, 9)
	got := []float64{table.At(-1), table.At(2), table.At(4), table.Slope(2), table.Integral(4, -1), least, greatest}
	if want := []float64{-2, 1, -1, -1, -1.5, -1, 2}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	for _, points := range [][][2]float64{{{0, 0}}, {{0, 0}, {0, 1}}, {{0, 0}, {1, math.NaN()}}} {
		if _, err := Interpolate(points); err == nil {
			t.Errorf("%v was accepted", points)
		}
	}
}

func (p Program) run(x float64) float64 {
	registers := make([]float64, p.Registers)
	registers[0] = x
	for _, ins := range p.Code {
		if ins.Op == Const {
			registers[ins.Dst] = ins.Value
		} else {
			registers[ins.Dst] = ins.Op.Apply(registers[ins.A], registers[ins.B])
		}
	}
	return registers[p.Result]
}

func (p Polynomial) at(x float64) (sum float64) {
	for _, c := range slices.Backward(p) {
		sum = sum*x + c
	}
	return sum
}

// randomExpression stays positive and moderate, so that its forms can be compared closely.
func randomExpression(random *rand.Rand, depth int) string {
	if depth == 0 {
		return []string{"u", "u", "0.5", "1.25"}[random.IntN(4)]
	}
	a, b := randomExpression(random, random.IntN(depth)), randomExpression(random, depth-1)
	forms := []string{
		"(%s + %s)", "(%s * %s)", "(%s / %s)", "(%s + 2 - tanh(%s))", "(%s^3 + %s^-2)", "(%s^-1 * %s^6)^0.1", "(%s / %s^0.3)",
		"%s^tanh(%s)", "min(%s, %s)", "(%s + cosh(tanh(%s)))", "(%s + sqrt(%s))",
		"(%s + atan(%s))", "(erfc(-%s) + erf(%s))", "(u > 1.1 ? %s : %s)", "max(%s, sech(tanh(%s)))",
	}
	return "(" + fmt.Sprintf(forms[random.IntN(len(forms))], a, b) + ")"
}

func TestEveryFormOfAnExpressionAgrees(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		f := Must(randomExpression(random, 1+random.IntN(4)), "u", nil)
		x := 0.6 + random.Float64()
		want := f.Jet(x)
		at := []float64{x}
		values := []float64{f.At(x), f.Program().run(x), f.root.Lowered().At(at)}
		first := f.root.Partial(0)
		slope, curvature := first.At(at), first.Partial(0).At(at)
		size := want.Value + math.Abs(slope) + math.Abs(curvature)
		if !(math.Abs(slope-want.Slope)+math.Abs(curvature-want.Curvature) < 1e-11*size) {
			t.Fatalf("%v at %v: the derivatives are %v and %v, want %v", f, x, slope, curvature, want)
		}
		if num, den, ok := f.Rational(); ok {
			values = append(values, num.at(x)/den.at(x))
		}
		for _, got := range values {
			if !(math.Abs(got/want.Value-1) < 1e-12) {
				t.Fatalf("%v at %v: the forms give %v, want %v", f, x, values, want.Value)
			}
		}
		const step = 1e-6
		if slope := (f.At(x+step) - f.At(x-step)) / (2 * step); !(math.Abs(slope-want.Slope) < 1e-6*(want.Value+math.Abs(slope))) {
			t.Fatalf("%v at %v: the slope is %v, and a difference gives %v", f, x, want.Slope, slope)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"u^3", "-u^-2/(1+abs(u))", "max(u,2)^u", "((", "u.x", "1e999", "u|sin()", "a?b:c"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := Parse(text, "u", nil)
		if err != nil {
			if strings.Contains(err.Error(), "\n") {
				t.Errorf("the error has several lines: %q", err)
			}
			return
		}
		parsed.Jet(0.5)
		parsed.Rational()
		if p := parsed.Program(); p.Registers > MaxRegisters {
			t.Errorf("%d registers", p.Registers)
		} else {
			p.run(0.5)
		}
	})
}
