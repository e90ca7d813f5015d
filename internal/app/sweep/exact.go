package sweep

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

// exactMethod is the value of the key method that makes a sweep one of exact solutions.
const exactMethod = "exact"

// exact is the kind whose cases are runs of riemann. Cases with one model share a solver, and its travelling waves.
type exact struct {
	mutex   sync.Mutex
	solvers map[string]func() (exactSolver, error)
}

type exactSolver struct {
	*kinetic.RiemannSolver
	fields []string
}

func (*exact) String() string            { return "exact Riemann solutions" }
func (*exact) command() settings.Command { return settings.Riemann }
func (*exact) plotFile() string          { return riemann{}.plotFile() }

func (e *exact) solverFor(c settings.Settings) (exactSolver, error) {
	// A solver holds up to a megabyte. This many serve one side of the largest map that can be drawn.
	const most = maxCells
	key := c.Identity("left", "right")
	e.mutex.Lock()
	solver, known := e.solvers[key]
	if !known {
		if e.solvers == nil || len(e.solvers) == most {
			e.solvers = map[string]func() (exactSolver, error){}
		}
		solver = sync.OnceValues(func() (exactSolver, error) {
			model, _ := c.Model() // The solver reports its faults.
			solver, err := c.RiemannSolver()
			return exactSolver{solver, model.Fields()}, err
		})
		e.solvers[key] = solver
	}
	e.mutex.Unlock()
	return solver()
}

// cost is the same for every case: about the node-steps that fit in the time of one.
func (e *exact) cost(c settings.Settings, _ int) (float64, error) {
	const nodeSteps = 1e5
	solver, err := e.solverFor(c)
	if err != nil {
		return 0, err
	}
	// Equal states have no waves to look for.
	for _, key := range []string{"left", "right"} {
		if _, err := solver.Solve(c.Numbers(key), c.Numbers(key)); err != nil {
			if input, ok := errors.AsType[*kinetic.InputError](err); ok {
				input.Setting = key
			}
			return 0, err
		}
	}
	return nodeSteps, nil
}

func (*exact) columns(fields []string) (rows, waves []string) {
	_, waves = riemann{}.columns(fields)
	return []string{"structure", "solutions", fields[0] + "_minus", fields[0] + "_plus", "speed", "reason", "warning"},
		slices.Concat([]string{"solution"}, waves[:len(waves)-1])
}

// undecided is the structure where the solver could not tell, and severalJoin stands between those of
// several solutions.
const undecided, severalJoin = "could not tell", " or "

func (e *exact) run(_ context.Context, _ *kinetic.Solver, c settings.Settings, _ int, _ func(float64)) (record, error) {
	solver, err := e.solverFor(c)
	if err != nil {
		return record{}, err
	}
	cells := row{"structure": undecided}
	r := record{Status: statusOK, Rows: []row{cells}}
	result, err := solver.Solve(c.Numbers("left"), c.Numbers("right"))
	if unknown, ok := errors.AsType[*kinetic.UndecidedError](err); ok {
		cells.setText("reason", unknown.Reason)
		return r, nil
	} else if err != nil {
		return record{}, err
	}
	var structures []string
	for i, solution := range result.Solutions {
		if name := nameWaves(solution.Waves); !slices.Contains(structures, name) {
			structures = append(structures, name)
		}
		for _, wave := range waveRows(solution.Waves, solver.fields) {
			delete(wave, "mismatch")
			wave["solution"] = strconv.Itoa(i + 1)
			r.Waves = append(r.Waves, wave)
		}
	}
	cells["structure"], cells["solutions"] = strings.Join(structures, severalJoin), strconv.Itoa(len(result.Solutions))
	cells.setShock(result.Solutions[0].Waves, solver.fields[0])
	cells.setText("warning", strings.Join(result.Warnings, " | "))
	return r, nil
}

func (*exact) plotter(s *Sweep) plotter {
	if m := newStructureMap(s); m != nil {
		return m
	}
	return nil
}
