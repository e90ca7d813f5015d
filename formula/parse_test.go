package formula

import (
	"math"
	"slices"
	"testing"
)

func TestExpressionsAsPeopleTypeThem(t *testing.T) {
	const x = 0.7
	sech := 1 / math.Cosh(x)
	for text, want := range map[string]float64{
		"2x": 2 * x, "x.^2": x * x, "2(x+1)": 2 * (x + 1), "np.exp(x)": math.Exp(x), "Sech[x]": sech, "2.*x./4": x / 2,
		"sech(x)²": sech * sech, "sinh(x)": math.Sinh(x), "tan(x)": math.Tan(x), "np.arctan(x)": math.Atan(x),
		"erf(x)": math.Erf(x), "erfc(x)": math.Erfc(x), "sign(-x)": -1, "ln(x)": math.Log(x), "log10(100)": 2,
		"heaviside(x) + heaviside(0)": 1.5, "np.heaviside(x - 0.7, 0.25)": 0.25, "pow(x, 3)": x * x * x,
		"floor(-x)": -1, "mod(x + 3, 2)": x + 1, "e^x": math.Exp(x), "2π": 2 * math.Pi, "2e": 2 * math.E, "2e1x": 20 * x,
		"where(x < 0, log(-x), 3)": 3, "x < 0 ? 1 : x < 1 ? 2 : 3": 2, "1 if x >= 0.7 else 2": 1, "0 < x < 0.5": 0,
		"(x > 0) & (x <= 1)": 1, "x < 0 || x == 0.7": 1, "x != 0.7": 0, "mu_x(1 - x)(1 + x)": 2 * (1 - x*x),
		"-2x^2": -2 * x * x, "1_000 + 0x10 + 1d-1": 1016.1, "x^2 mu_x": 2 * x * x, "3·x − 1": 3*x - 1,
	} {
		f, err := Parse(text, "x", map[string]float64{"mu_x": 2})
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		for _, got := range []float64{f.At(x), f.Program().run(x)} {
			if !(math.Abs(got-want) <= 1e-14*max(1, math.Abs(want))) {
				t.Errorf("%s is %v, want %v", text, got, want)
			}
		}
	}
}

func TestConstant(t *testing.T) {
	if got, err := Constant("0.01/pi"); err != nil || math.Abs(got*math.Pi-0.01) > 1e-17 {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := Constant("2*x"); err == nil {
		t.Error("a variable was accepted")
	}
}

func TestTermsOfAnEquation(t *testing.T) {
	const text = "(h u)_t + [u²]_{x} = -ε*u_{xx} - k_t"
	scope := Scope{Variables: []string{"x"}, Params: map[string]float64{"eps": 2, "k_t": 3}}
	if got, want := scope.Unknowns(text), []Name{{"h", true}, {"u", true}, {"u", false}, {"u", false}}; !slices.Equal(got, want) {
		t.Errorf("the unknowns are %v, want %v", got, want)
	}
	scope.Variables = []string{"h", "u"}
	terms, err := scope.ParseEquation(text)
	if err != nil {
		t.Fatal(err)
	}
	h, u := Var(0), Var(1)
	for i, want := range []Term{
		{"(h u)_t", Unary(DerivativeT, h.Times(u))}, {"[u²]_{x}", Unary(DerivativeX, u.Raised(2))},
		{"ε*u_{xx}", subscripted(u, "xx").Scaled(2)}, {"k_t", Number(3)},
	} {
		if terms[i].Text != want.Text || terms[i].Expr.Key() != want.Expr.Key() {
			t.Errorf("term %d is %s, read as %s; want %s", i, terms[i].Text, terms[i].Expr.Key(), want.Expr.Key())
		}
	}
}

func TestAntiderivatives(t *testing.T) {
	for text, closed := range map[string]bool{
		"u*(1 - u)^2": true, "3*(u + 5000)^2": true, "exp(2*u) - sin(u) + u^-1": true, "sqrt(u)": true,
		"1/(1 + 100*u^2)": false, "u*abs(u - 0.9)": false, "log(u)/u": false,
	} {
		f := Must(text, "u", nil)
		primitive := f.root.Antiderivative(0)
		if primitive.Holds(Call) == closed {
			t.Errorf("%s: a closed form is %v, want %v", text, !closed, closed)
		}
		got, want := primitive.At([]float64{7.3})-primitive.At([]float64{0.01}), f.Integral(0.01, 7.3)
		if !(math.Abs(got/want-1) < 1e-11) || math.Abs(primitive.Partial(0).At([]float64{2})/f.At(2)-1) > 1e-14 {
			t.Errorf("%s: the integral is %v, want %v", text, got, want)
		}
	}
}
