package report

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
)

func TestPrintedEquationsAreThoseSolved(t *testing.T) {
	film := systemOf(kinetic.Model{Equation: kinetic.ThinFilm}).Lines
	if want := "u_t + (u^2 - u^3)_x = delta*(u^3*u_x)_x - (u^3*u_xxx)_x"; !slices.Equal(film, []string{want}) {
		t.Errorf("the film is %q, want %s", film, want)
	}
	for name, law := range map[string]*formula.Formula{"rt": model.RTPressure(0.9), "zeta": model.ZetaPressure(8, 1.4)} {
		_, text, _ := strings.Cut(pressureTexts[name], "=")
		printed := formula.Must(text, "tau", map[string]float64{"T": 0.9, "K": 8, "gamma": 1.4})
		if got, want := printed.At(1.7), law.At(1.7); !(math.Abs(got-want) < 1e-12) {
			t.Errorf("the %s law as printed gives %g, want %g", name, got, want)
		}
	}
}
