package kinetic_test

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"reflect"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/nonclassical/kinetic"
)

// stored copies a checkpoint the way that a file would.
func stored(t *testing.T, c *kinetic.Checkpoint) *kinetic.Checkpoint {
	t.Helper()
	text, err := json.Marshal(c)
	var copied kinetic.Checkpoint
	if err := errors.Join(err, json.Unmarshal(text, &copied)); err != nil {
		t.Fatal(err)
	}
	return &copied
}

func TestResumeEqualsTheUnbrokenRun(t *testing.T) {
	cramped := smallCubic()
	cramped.Domain, cramped.Nodes = [2]float64{-20, 20}, 40
	problems := []kinetic.Problem{cramped}
	if os.Getenv("KINETIC_LONG_TESTS") != "" {
		problems = append(problems,
			kinetic.Problem{Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 4}, Left: state(2), Right: state(-2), Nodes: 500},
			kinetic.Problem{Model: kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: 1, Eps: 1}, Initial: []string{"1 - tanh(x - 3)/2"}},
			kinetic.Problem{
				Model: kinetic.Model{Equation: kinetic.VanDerWaals, Eps: 1}, Left: state(0.8, 0.6), Right: state(2, 1), TEnd: 300, Boundary: kinetic.Outflow,
			},
			paperFilm(0.05, 0.8, 0.37, 500),
			kinetic.Problem{
				Model: kinetic.Model{Equation: kinetic.BuckleyLeverett, Params: map[string]float64{"tau": 1}}, Initial: []string{"0.1"},
				Domain: [2]float64{0, 1}, AtLeft: []string{"u = 0.6 + eps*sin(9*t)"}, Boundary: kinetic.Wall, TEnd: 0.3,
			},
		)
	}
	solver := oneThread(t)
	for _, p := range problems {
		full, err := p.Complete()
		if err != nil {
			t.Fatal(err)
		}
		p.History, p.TEnd, p.Snapshots = true, full.TEnd, []float64{0, full.TEnd / 3, 0.9 * full.TEnd}
		var checkpoints []*kinetic.Checkpoint
		next := 0.0
		want, err := solver.Solve(t.Context(), p, kinetic.Monitor{CheckpointEvery: time.Nanosecond, Checkpoint: func(c *kinetic.Checkpoint) error {
			if c.T > next*p.TEnd {
				checkpoints, next = append(checkpoints, stored(t, c)), next+0.4
			}
			return nil
		}})
		if err != nil || len(checkpoints) != 3 {
			t.Fatalf("got %d checkpoints and %v", len(checkpoints), err)
		}
		for _, c := range checkpoints {
			got, err := solver.Resume(t.Context(), c, kinetic.Monitor{})
			if err != nil {
				t.Fatal(err)
			}
			if !reflect.DeepEqual(want, got) {
				t.Errorf("%s from t = %g: %s", p.Model.Equation, c.T, cmp.Diff(want, got))
			}
		}
	}
}

func TestCancellingOffersACheckpoint(t *testing.T) {
	solver, want := oneThread(t), mustSolve(t, smallCubic())
	for _, at := range []float64{0, 17} {
		ctx, cancel := context.WithCancel(t.Context())
		if at == 0 {
			cancel()
		}
		var saved *kinetic.Checkpoint
		_, err := solver.Solve(ctx, smallCubic(), kinetic.Monitor{
			Progress: func(p kinetic.Progress) {
				if p.T > at {
					cancel()
				}
			},
			Checkpoint: func(c *kinetic.Checkpoint) error {
				saved = stored(t, c)
				return nil
			},
		})
		cancel()
		if !errors.Is(err, context.Canceled) || saved == nil || saved.T < at || saved.T > at+1 {
			t.Fatalf("cancelling at %g gave %v and %+v", at, err, saved)
		}
		got, err := solver.Resume(t.Context(), saved, kinetic.Monitor{})
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Errorf("from t = %g: %v %s", saved.T, err, diff)
		}
	}
}

func TestResumeRefusesACheckpointThatDoesNotFit(t *testing.T) {
	solver, full := oneThread(t), errors.New("disk full")
	var saved *kinetic.Checkpoint
	_, err := solver.Solve(t.Context(), smallCubic(), kinetic.Monitor{CheckpointEvery: time.Nanosecond, Checkpoint: func(c *kinetic.Checkpoint) error {
		if len(c.Late) < 2 {
			return nil
		}
		saved = stored(t, c)
		return full
	}})
	if !errors.Is(err, full) {
		t.Fatalf("the monitor's error became %v", err)
	}
	for name, damage := range map[string]func(*kinetic.Checkpoint){
		"time":          func(c *kinetic.Checkpoint) { c.T = 21 },
		"state":         func(c *kinetic.Checkpoint) { c.State[0] = c.State[0][1:] },
		"ends":          func(c *kinetic.Checkpoint) { c.Ends[1] = nil },
		"profile":       func(c *kinetic.Checkpoint) { c.Late[1].State = nil },
		"profile's age": func(c *kinetic.Checkpoint) { c.Late[0].T = 99 },
		"settings":      func(c *kinetic.Checkpoint) { c.Problem.Order = 5 },
	} {
		c := stored(t, saved)
		damage(c)
		if _, err := solver.Resume(t.Context(), c, kinetic.Monitor{}); !isInputError(err) {
			t.Errorf("a wrong %s gave %v", name, err)
		}
	}
}

func isInputError(err error) bool {
	_, ok := errors.AsType[*kinetic.InputError](err)
	return ok
}
