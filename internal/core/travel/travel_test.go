package travel

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
)

func cubicModel(alpha float64) *model.Model {
	return model.ViscousDispersive.Model(model.CubicFlux, 1, alpha)
}
func filmModel(delta float64) *model.Model { return model.Lubrication.Model(model.FilmFlux, delta, 1) }
func camassaModel(alpha float64) *model.Model {
	return model.CamassaHolm.Model(model.CubicFlux, 1, alpha)
}
func fluidModel(temperature, alpha float64) *model.Model {
	return model.ViscousCapillary.Model(model.RTPressure(temperature), 1, alpha)
}
func flux(text string) *formula.Formula { return formula.Must(text, "u", nil) }

// reference reads values that independent programs found. A short run takes one row.
func reference(t *testing.T, name string) [][]float64 {
	t.Helper()
	text, err := os.ReadFile("testdata/wave-" + name + ".csv")
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	rows := make([][]float64, len(records)-1)
	for i, record := range records[1:] {
		for _, cell := range record {
			value, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				t.Fatal(err)
			}
			rows[i] = append(rows[i], value)
		}
	}
	if testing.Short() {
		return rows[:1]
	}
	return rows
}

func find(t *testing.T, m *model.Model, known Known, value float64) []Wave {
	t.Helper()
	waves, err := Find(m, known, value)
	if err != nil {
		t.Fatalf("%s %+v at %g: %v", m.Name(), m.Parts(), value, err)
	}
	return waves
}

func wantOnly(t *testing.T, waves []Wave, left, right, tolerance float64) {
	t.Helper()
	if len(waves) != 1 || !(waves[0].Distance(left, right) <= tolerance) {
		t.Errorf("got %+v, want only %.11g → %.11g", waves, left, right)
	}
}

func wantNone(t *testing.T, err error, reason string) {
	t.Helper()
	if none, ok := errors.AsType[*NoWaveError](err); !ok || !strings.Contains(none.Reason, reason) {
		t.Errorf("got the error %v, want no wave because of %q", err, reason)
	}
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("too many searches for a short run")
	}
}

func TestCubicMatchesItsFormula(t *testing.T) {
	skipIfShort(t)
	for _, alpha := range []float64{0.01, 1, 4, 1e4} {
		d := math.Sqrt(2 / (9 * alpha))
		for _, multiple := range []float64{2.0001, 2.01, 2.5, 10, -7, 3000} {
			left := multiple * d
			right := -left + math.Copysign(d, left)
			waves := find(t, cubicModel(alpha), Left, left)
			wantOnly(t, waves, left, right, 1e-10*math.Abs(left))
			wantOnly(t, find(t, cubicModel(alpha), Right, right), left, right, 1e-10*math.Abs(left))
			both := find(t, cubicModel(alpha), Speed, waves[0].Speed)
			wantOnly(t, slices.DeleteFunc(both, func(w Wave) bool { return w.Left*left < 0 }), left, right, 1e-10*math.Abs(left))
			if width := 2 * math.Sqrt(2*alpha) / math.Abs(left-right); math.Abs(waves[0].Width/width-1) > 0.01 {
				t.Errorf("alpha %g, left %g: width %g, want about %g", alpha, left, waves[0].Width, width)
			}
		}
		for _, multiple := range []float64{1.9999, 1, 1e-4, -1.5} {
			_, err := Find(cubicModel(alpha), Left, multiple*d)
			wantNone(t, err, "classical")
		}
	}
}

func TestFilmMatchesReference(t *testing.T) {
	for _, row := range reference(t, "thin-film") {
		wantOnly(t, find(t, filmModel(row[0]), Right, row[1]), row[2], row[1], 1e-9)
	}
}

func TestCamassaHolmMatchesReference(t *testing.T) {
	for _, row := range reference(t, "camassa-holm") {
		wantOnly(t, find(t, camassaModel(row[0]), Left, row[1]), row[1], row[2], 1e-9)
	}
}

func TestFluidMatchesReference(t *testing.T) {
	for _, row := range reference(t, "van-der-waals") {
		waves := find(t, fluidModel(row[0], row[1]), Speed, row[4])
		// The table has eight decimals.
		wantOnly(t, slices.DeleteFunc(waves, func(w Wave) bool { return w.Turns > 0 }), row[2], row[3], 6e-9)
	}
}

func BenchmarkFind(b *testing.B) {
	for _, c := range []struct {
		m     *model.Model
		value float64
	}{{cubicModel(4), 2}, {filmModel(0.1), 0.1}, {camassaModel(5000), -0.25}, {fluidModel(1.005, 1), -0.35}} {
		b.Run(fmt.Sprint(c.value), func(b *testing.B) {
			// Each value is new, as along a curve, so that none is remembered.
			for value := c.value; b.Loop(); value *= 1 + 1e-5 {
				if _, err := Find(c.m, Argument(c.m), value); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
