package plot

import (
	"bytes"
	"image/gif"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/nonclassical/kinetic"
)

func front(cells int, at float64) []float64 {
	values := make([]float64, cells)
	for i := range values {
		values[i] = math.Tanh(at - float64(i))
	}
	return values
}

func TestFrontMovesBetweenRows(t *testing.T) {
	a, b := front(400, 100), front(400, 120)
	places := make([]float64, len(a))
	for i := range places {
		places[i] = float64(i)
	}
	for _, share := range []float64{0, 0.25, 0.5, 1} {
		got, want := morph(a, b, matchCells(a, b, 2), share, places), front(400, 100+20*share)
		for i := range got {
			if !(math.Abs(got[i]-want[i]) < 0.01) {
				t.Fatalf("at a share of %g, cell %d holds %g, want %g", share, i, got[i], want[i])
			}
		}
	}
}

func TestNotesKeepOffBandsAndTicks(t *testing.T) {
	x, y := sampled(0, 10, func(x float64) float64 { return math.Tanh(20 * (x - 5)) })
	p := layOutPanel(Panel{
		Y: Axis{Min: -1.1, Max: 1.2}, Series: []Series{{X: x, Y: y}},
		Bands: []Band{{From: 2, To: 4.5}, {From: 5, To: 5}},
		Notes: []Note{{4.7, -1, "−1.0001"}, {8, 1, "1.0001"}, {9.9, 1, "1.0002"}},
	}, vg.Point{X: 320, Y: 135}, nil)
	if len(p.notes) != 3 {
		t.Fatalf("%d notes of 3 were placed", len(p.notes))
	}
	for _, n := range p.notes {
		onBand := slices.ContainsFunc(p.Bands, func(b Band) bool { return overlap(p.bandBox(b), n.box) })
		if room := p.size.Sub(n.box.Max); onBand || min(n.box.Min.X, n.box.Min.Y, room.X, room.Y) <= tickLength {
			t.Errorf("a note lies at %v", n.box)
		}
	}
}

func movingFront() *kinetic.Result {
	r := &kinetic.Result{T: 1, Problem: kinetic.Problem{
		Model: kinetic.Model{Equation: kinetic.VanDerWaals}, Domain: [2]float64{0, 50}, Nodes: 50,
	}}
	for _, t := range []float64{0, 0.25, 1} {
		r.State = [][]float64{front(50, 10+20*t), front(50, 10)}
		r.Frames = append(r.Frames, kinetic.Snapshot{T: t, State: r.State})
	}
	return r
}

func TestViewReachesTheAxesOfItsNames(t *testing.T) {
	r := movingFront()
	limits := func(f Figure) (found []float64) {
		for _, p := range f.layOut().panels {
			found = append(found, p.x.lo, p.x.hi, p.y.lo, p.y.hi)
		}
		return found
	}
	view := View{Title: "mine", X: []float64{5, 9}, Y: []float64{-3, 3, -4, 4}}
	figure := Profile(r).With(view)
	if got := limits(figure); !slices.Equal(got, []float64{5, 9, -3, 3, 5, 9, -4, 4}) {
		t.Errorf("the profiles' limits are %v", got)
	}
	if !bytes.Contains(render(t, figure, SVG), []byte("<title>mine (not resolved)<")) {
		t.Error("the title lost the user's words or the warning")
	}
	if got := limits(SpaceTime(r).With(view.For(Profile(r)))); !slices.Equal(got[:4], []float64{5, 9, 0, 1}) {
		t.Errorf("beside the profiles, the space-time plot's limits are %v", got)
	}
	if got := limits(Profile(r).With(View{X: []float64{0, 20}})); got[2] < 0.9 {
		t.Errorf("the vertical axis holds what is out of view: %v", got)
	}
}

func TestMovieHasEachFrameForItsTime(t *testing.T) {
	skipIfShort(t)
	var file bytes.Buffer
	figure := Profile(movingFront())
	figure.Source = string(bytes.Repeat([]byte("long "), 100))
	if err := figure.RenderMovie(&file); err != nil {
		t.Fatal(err)
	}
	movie, err := gif.DecodeAll(&file)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(movie.Delay, []int{150, 450, lastDelay}) {
		t.Errorf("the delays are %v", movie.Delay)
	}
	// Only the clock and the first field change.
	if changed := movie.Image[1].Rect; changed.Dy() < movie.Config.Height/4 || changed.Max.Y > movie.Config.Height/2 {
		t.Errorf("the second frame redraws %v of %v", changed, movie.Image[0].Rect)
	}
}
