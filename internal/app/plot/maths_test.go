package plot

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
)

func TestTypedMathematicsIsSetAsInPrint(t *testing.T) {
	plain := strings.NewReplacer("<i>", "", "</i>", "", "<sup>", "^[", "</sup>", "]", "<sub>", "_[", "</sub>", "]")
	for typed, want := range map[string]string{
		"u_t + (u^3)_x = eps*u_xx + alpha*eps^2*u_xxx": "u_[t] + (u^[3])_[x] = εu_[xx] + αε^[2]u_[xxx]",
		"u**2 / (u ^ 2 + M * (1-u)^2.5)":               "u^[2] / (u^[2] + M(1−u)^[2.5])",
		"u^(5/3)-u^-1+e^u^2":                           "u^[5/3]−u^[−1]+e^[u^[2]]",
		"1/2*u + 1/(a+b)*u + u^2/2*v + 2*3 + a*-b":     "1/2·u + 1/(a+b)·u + u^[2]/2·v + 2·3 + a·−b",
		"a*exp(-x) + Sw*u + u_xx*tau":                  "a exp(−x) + Sw·u + u_[xx]τ",
		"1e-4 + 1/2e3 + 2e3^2":                         "10^[−4] + 1/2e3 + 2e3^[2]",
		"Sw_t, u_{max}, u_R, u₋":                       "Sw_[t], u_[max], u_[R], u_[−]",
		// Words are left alone.
		"first_run of the p-system, flow_x.csv, 2026-01-02": "first_run of the p-system, flow_x.csv, 2026-01-02",
		"u* is steps^ _ * u^( u_{ u^":                       "u* is steps^ _ * u^( u_{ u^",
	} {
		if got := plain.Replace(HTML(typed)); got != want {
			t.Errorf("%s:\n got %s\nwant %s", typed, got, want)
		}
	}
	if got, want := HTML("a fan's <a*u_x>"), "a fan&#39;s &lt;<i>au</i><sub><i>x</i></sub>&gt;"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestTitlesBreakBetweenClauses(t *testing.T) {
	const title = "Diffusive-dispersive model, f = u^2 / (u^2 + M*(1 - u)^2), M = 0.5, α = −4, ε = 0.001 (not resolved)"
	for width := vg.Length(100); width < 450; width += 7 {
		var lines []string
		for _, line := range wrap(title, labelSize, width, 9) {
			text := ""
			for _, s := range line {
				text += s.text
			}
			if lines = append(lines, text); line.width() > width+1e-9 {
				t.Errorf("%q is wider than %g", text, width)
			}
		}
		for _, part := range []string{"f = u2", "M = 0.5", "α = −4", "ε = 0.001", "(not resolved)"} {
			if !slices.ContainsFunc(lines, func(line string) bool { return strings.Contains(line, part) }) {
				t.Errorf("at a width of %g, %q is broken: %q", width, part, lines)
			}
		}
	}
}

func FuzzAnyTextCanBeSet(f *testing.F) {
	for _, text := range []string{
		awkward, "u^^2", "^", "_x", "u^-", "u^()", "u^{", "u_{}", "a ^ ", "* *", "u^2^", "1e999",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if lines := wrap(text, labelSize, 40, 3); len(lines) > 3 {
			t.Errorf("%d lines", len(lines))
		}
		if page := HTML(text); strings.Count(page, "<") != 2*strings.Count(page, "</") {
			t.Errorf("the tags of %s do not pair", page)
		}
	})
}
