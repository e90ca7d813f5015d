package kinetic_test

import (
	"math"
	"slices"
	"testing"

	"github.com/nonclassical/kinetic"
)

// The film's plateaus are those of its travelling waves, and the cubic model's are exact.
func TestWavesThatAreEasilyMissed(t *testing.T) {
	onlyIfLong(t)
	// In this frame both shocks are nearly at rest, so only the data sets them apart.
	pair := kinetic.Problem{
		Model:   kinetic.Model{Equation: kinetic.ThinFilm, Flux: "u^2-u^3-0.27864671*u"},
		Initial: []string{"0.3323+(0.6-0.3323)/2*(1+tanh(x))-0.25*(1+tanh(x-20))"},
		Domain:  [2]float64{-40, 40}, Nodes: 400, TEnd: 1000,
	}
	ridge := bare(kinetic.Model{Equation: kinetic.ThinFilm, Delta: 0.1}, state(0.45), state(0.1))
	ridge.Width, ridge.Domain, ridge.Nodes, ridge.TEnd = 1, [2]float64{-20, 120}, 560, 300
	cubic := func(alpha, left, right float64) kinetic.Problem {
		return bare(kinetic.Model{Equation: kinetic.Cubic, Alpha: alpha}, state(left), state(right))
	}
	viscousFilm := bare(kinetic.Model{Equation: kinetic.ThinFilm, Delta: 2}, state(0.7), state(0.2))
	camassaHolm := bare(kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: 6.877}, state(-5.683), state(-4.051))
	for _, c := range []reading{
		{"two shocks of one speed", pair, "cu", state(0.568), 1e-4, nil},
		{"double shock with no plateau yet", ridge, "cu", state(0.5584), 6e-4, nil},
		{"sonic shock of a viscous film", viscousFilm, "rc", state(0.4), 1e-6, nil},
		{"long oscillating tail", cubic(69.8, 7.74, 2.88), "c", nil, 0, nil},
		{"oscillating tail of Camassa-Holm", camassaHolm, "c", nil, 0, nil},
		{"weak shock beside a wide fan", cubic(37.9, -0.28, 2.48), "ur", state(0.203427), 1e-4, nil},
	} {
		r := readOnly(t, c.problem)
		if structure(r) != c.structure || len(r.Warnings) > 0 || !r.Resolved || !r.WavesComplete ||
			c.plateaus != nil && math.Abs(r.Waves[0].Right[0]-c.plateaus[0]) > c.within {
			t.Errorf("%s: want %s about %v, got %s", c.name, c.structure, c.plateaus, describe(r))
		}
		checkChain(t, r)
	}
}

func TestWeakWaveOfTheOtherFamilyIsFoundOrDoubted(t *testing.T) {
	onlyIfLong(t)
	m := kinetic.Model{Equation: kinetic.VanDerWaals, Temperature: 0.889, Alpha: 3.09}
	p := bare(m, state(0.609, 0), state(2.88, 0.278))
	p.Nodes, p.Order = 2000, 8
	// So few nodes allow only a short run, in which the third wave is still lost in the pulse from the start.
	if r := readOnly(t, p); r.WavesComplete || !slices.Contains(warningKinds(r), kinetic.WarnUnread) {
		t.Error(describe(r))
	}
	p.Nodes = 0
	r := readOnly(t, p)
	if len(r.Waves) != 3 || !r.WavesComplete ||
		math.Abs(r.Waves[1].Speed+0.138208) > 2e-4 || math.Abs(r.Waves[1].Right[0]-2.889245) > 1e-3 {
		t.Error(describe(r))
	}
}

func TestDefaultDomainHoldsALongOscillatingTail(t *testing.T) {
	// The tail of this shock decays over a length of 14, and a domain that ends at -10 is reached by it.
	p, err := bare(kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: 22.25}, state(-6.072), state(6.687)).Complete()
	if err != nil || p.Domain[0] > -40 {
		t.Errorf("got the domain %v, and the error %v", p.Domain, err)
	}
}

// small returns a Riemann problem on a given mesh, with ε = 0.01 unless it is the film's.
func small(m kinetic.Model, left, right []float64, from, to float64, nodes int, end float64) kinetic.Problem {
	if m.Equation != kinetic.ThinFilm {
		m.Eps = 0.01
	}
	return kinetic.Problem{Model: m, Left: left, Right: right, Domain: [2]float64{from, to}, Nodes: nodes, TEnd: end}
}

// Each run here is misread, or goes unread, if one guard of the reader is taken away. Most are short or coarse,
// so only the list of waves is checked, and that the model is not said to lack a shock.
func TestRunsThatNeedAGuard(t *testing.T) {
	skipIfShort(t)
	type model = kinetic.Model
	cubic := func(alpha float64) model { return model{Equation: kinetic.Cubic, Alpha: alpha} }
	quintic := func(alpha float64) model {
		return model{Equation: kinetic.Cubic, Alpha: alpha, Flux: "u^5 - 5*u^3 + 4*u"}
	}
	film := func(delta float64) model { return model{Equation: kinetic.ThinFilm, Delta: delta} }
	fluid := func(temperature, alpha float64) model {
		return model{Equation: kinetic.VanDerWaals, Temperature: temperature, Alpha: alpha}
	}
	camassaHolm := func(alpha float64) model { return model{Equation: kinetic.CamassaHolm, Alpha: alpha} }
	pulse := kinetic.Problem{
		Model:   model{Equation: kinetic.Cubic, Flux: "u", Eps: 0.01},
		Initial: []string{"0.5*(1 - tanh(x)) + 0.5*exp(-(x + 15)^2)"},
		Domain:  [2]float64{-30, 170}, Nodes: 1500, TEnd: 150,
	}
	s := state
	for _, c := range []struct {
		name     string
		waves    string
		complete bool
		problem  kinetic.Problem
	}{
		{"a pulse behind a jump", "c", false,
			pulse},
		{"a fan opening in a jump", "", false,
			small(quintic(0.317), s(-1.46), s(0.204), -0.567, 0.437, 255, 0.0131)},
		{"a fan opening in half a jump", "", false,
			small(quintic(0.303), s(-1.43), s(1.98), -0.825, 1.53, 1448, 0.00816)},
		{"two shocks that are still one", "", false,
			small(cubic(8.17), s(2.89), s(-1.76), -0.107, 0.483, 164, 0.00229)},
		{"two shocks that overlap", "", false,
			small(quintic(2.97), s(2.1), s(-0.893), -0.383, 0.804, 287, 0.0306)},
		{"a young shock on an open fan", "cr", true,
			small(cubic(0.104), s(-0.662), s(1.76), -0.289, 1.07, 267, 0.0306)},
		{"a young fan of a convex flux", "r", true,
			small(cubic(1.35), s(-1.11), s(-1.67), -0.262, 1.74, 271, 0.0205)},
		{"a crest at the edge of a fan", "r", true,
			small(cubic(7.87), s(-0.322), s(-0.793), -2.78, 17.1, 524, 3)},
		{"a slow part of a fan", "cr", true,
			bare(camassaHolm(0.1538), s(3.155), s(-1.963))},
		{"a weak shock among the ripples of the start", "cr", true,
			bare(camassaHolm(11.641657810238524), s(-1.307349519937147), s(4.762896205319075))},
		{"a shock that jitters", "c", true,
			small(camassaHolm(0.797), s(6.12), s(1.59), -0.802, 2.16, 331, 0.00874)},
		{"a weak fan between two shocks", "crc", true,
			small(fluid(1.005, 0), s(1.11, 0.361), s(2.65, 0.967), -9.68, 9.96, 1414, 3.57)},
		{"states off the Hugoniot curve", "", false,
			small(fluid(1.08, 1.76), s(0.664, 0.161), s(1.21, -0.115), -2.94, 1.84, 810, 0.12)},
		{"a coarse double shock", "cu", true,
			small(film(0.141), s(0.377), s(0.208), -185, 4640, 1500, 8330)},
		{"a young double shock", "uc", true,
			small(quintic(1.16), s(0.172), s(1.42), -0.381, 0.219, 175, 0.0136)},
		{"a film with two solutions", "c", true,
			small(film(0.0124), s(0.349), s(0.157), -27.4, 701, 1318, 572)},
		{"a shoulder that is not flat", "urc", true,
			small(quintic(1.12), s(-1.63), s(0.0545), -2.61, 2.21, 1186, 0.0747)},
		{"a shock just past the tangent", "u", true,
			small(cubic(0.95), s(1), s(math.Sqrt(2/8.55)-1), -1, 9, 500, 8)},
	} {
		r := readOnly(t, c.problem)
		if structure(r) != c.waves || r.WavesComplete != c.complete ||
			slices.Contains(warningKinds(r), kinetic.WarnSpurious) {
			t.Errorf("%s: want %q, got %s", c.name, c.waves, describe(r))
		}
	}
}
