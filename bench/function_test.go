package bench

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/cpu"
)

func TestFunctionCheckCatchesWrongValues(t *testing.T) {
	table := func(points int, offset float64) []byte {
		text := "method,u_plus\n"
		for i := range points {
			text += fmt.Sprintf("pde,%v\nwave,0\n", -functionState(i)+0.23570226+offset*float64(i/18))
		}
		return []byte(text)
	}
	if largest, err := functionError(table(19, 5e-5)); err != nil || largest < 4.9e-5 || largest > 5.1e-5 {
		t.Errorf("got %g, %v, want 5e-5", largest, err)
	}
	unresolved := strings.Replace(string(table(19, 0)), "pde,-0.76429774", "pde,", 1)
	for i, bad := range [][]byte{table(19, 2e-4), table(18, 0), []byte(unresolved), nil, []byte("x\n1\n")} {
		if _, err := functionError(bad); err == nil {
			t.Errorf("table %d passed", i)
		}
	}
}

func TestCheapestFullDomainJustReachesTheTolerance(t *testing.T) {
	if testing.Short() {
		t.Skip("solves some thirty Riemann problems")
	}
	backend, err := cpu.New(cpu.Available()[0], 1)
	if err != nil {
		t.Fatal(err)
	}
	defer backend.Close() //nolint:errcheck // a processor's backend has nothing to fail at
	run, err := cheapestFullDomain(t.Context(), backend, 3, map[int]float64{4: 5, 6: 4, 8: 3, 10: 2})
	if err != nil || run.Error > functionTol {
		t.Fatalf("got %+v, %v", run, err)
	}
	if coarser, err := solveFullDomain(t.Context(), backend, 3, run.Order, run.Resolution/1.1); err != nil || coarser.Error <= functionTol {
		t.Errorf("%+v was chosen, and a cheaper run gives %+v, %v", run, coarser, err)
	}
}
