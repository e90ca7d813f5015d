package bench

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
)

// Where the film's commands write their results.
const (
	profileFile = "profile.csv"
	pointFile   = "point.csv"
)

// unavailable is the reason why a baseline cannot be had on this machine.
type unavailable string

func (u unavailable) Error() string { return string(u) }

// filmBaseline builds film_cvode.c, as its own header says to.
func (r *Runner) filmBaseline(ctx context.Context) (string, error) {
	compiler, err := findCompiler()
	switch {
	case err != nil:
		return "", err
	case r.NoBaseline:
		return "", unavailable("the C baseline was left out")
	case compiler == "":
		return "", unavailable("its baseline needs a C compiler")
	}
	program := filepath.Join(r.baselines.folder, "film_cvode.exe")
	source := filepath.Join(r.baselines.folder, "baseline", "film_cvode.c")
	args := []string{"-O3", "-march=native", source, "-lsundials_cvode", "-lsundials_nvecserial", "-lm", "-o", program}
	output, err := exec.CommandContext(ctx, compiler, args...).CombinedOutput()
	if err == nil || ctx.Err() != nil {
		return program, ctx.Err()
	}
	lines := bytes.Split(bytes.TrimSpace(output), []byte("\n"))
	first := max(slices.IndexFunc(lines, func(line []byte) bool { return bytes.Contains(line, []byte("error")) }), 0)
	return "", unavailable("its baseline needs SUNDIALS 6 (Debian's libsundials-dev): " + string(lines[first]))
}

// plateauError returns the check that measures a film's plateau against its limit.
func plateauError(limit float64) func(string, []byte, *CommandRun) error {
	const place = 100 // at t = 1000 this is far from both shocks
	return func(folder string, output []byte, run *CommandRun) error {
		// Kinetic writes a file, and the baseline prints its profile.
		table, err := os.ReadFile(filepath.Join(folder, profileFile))
		if errors.Is(err, fs.ErrNotExist) {
			table, err = output, nil
		}
		x, xErr := column(table, "x")
		u, uErr := column(table, "u")
		if err := errors.Join(err, xErr, uErr); err != nil {
			return err
		}
		i, _ := slices.BinarySearch(x, place)
		if i == 0 || i == len(x) {
			return errors.New("the profile does not reach the plateau")
		}
		run.Error = math.Abs(u[i-1] + (u[i]-u[i-1])*(place-x[i-1])/(x[i]-x[i-1]) - limit)
		return nil
	}
}

// checkPoint makes sure that a point of a kinetic function has a value, since giving up is quick.
func checkPoint(folder string, _ []byte, _ *CommandRun) error {
	table, err := os.ReadFile(filepath.Join(folder, pointFile))
	if err != nil {
		return err
	}
	_, minusErr := column(table, "u_minus")
	_, plusErr := column(table, "u_plus")
	return errors.Join(minusErr, plusErr)
}

// column returns the numbers under a heading of a CSV table, which has at least one.
func column(table []byte, name string) ([]float64, error) {
	rows, err := csv.NewReader(bytes.NewReader(table)).ReadAll()
	if err != nil || len(rows) < 2 || !slices.Contains(rows[0], name) {
		return nil, errors.Join(errors.New("the result has no "+name), err)
	}
	at, values := slices.Index(rows[0], name), make([]float64, len(rows)-1)
	for i, row := range rows[1:] {
		if values[i], err = strconv.ParseFloat(row[at], 64); err != nil || math.IsNaN(values[i]) {
			return nil, errors.New("the result has no number for " + name)
		}
	}
	return values, nil
}
