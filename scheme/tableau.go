package scheme

import (
	_ "embed"
	"encoding/csv"
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"sync"
)

// MaxStages is the number of stages of the longest method.
const MaxStages = 12

// Tableau is an explicit Runge-Kutta method. Its slices are shared and must not be written to.
type Tableau struct {
	A [][]float64 // A[i] has i entries
	B []float64
	// The method is stable for z = λ·dt in the left half of the disc
	// |z| ≤ DiscLimit, and on the real axis down to -RealLimit.
	DiscLimit, RealLimit float64
}

// Abscissa returns the share of a step at which a stage is taken.
func (t Tableau) Abscissa(stage int) (share float64) {
	for _, weight := range t.A[stage] {
		share += weight
	}
	return share
}

// Tableau returns the Runge-Kutta method of a valid scheme.
func (s Scheme) Tableau() Tableau { return *tableaux()[s.RK] }

//go:embed tableaux.csv
var tableauxCSV string

var tableaux = sync.OnceValue(func() map[int]*Tableau {
	methods := map[int]*Tableau{
		4: emptyTableau(4, 2.6, 2.785),
		6: emptyTableau(7, 1.7, 3.95),
		8: emptyTableau(MaxStages, 2.85, 5.9),
	}
	if err := fillTableaux(methods); err != nil {
		panic("scheme: the embedded tableaux are damaged: " + err.Error())
	}
	return methods
})

func emptyTableau(stages int, discLimit, realLimit float64) *Tableau {
	t := &Tableau{B: make([]float64, stages), DiscLimit: discLimit, RealLimit: realLimit}
	for i := range stages {
		t.A = append(t.A, make([]float64, i))
	}
	return t
}

func fillTableaux(methods map[int]*Tableau) error {
	reader := csv.NewReader(strings.NewReader(tableauxCSV))
	reader.Comment = '#'
	rows, err := reader.ReadAll()
	if err != nil {
		return err
	}
	for _, row := range rows[1:] {
		order, orderErr := strconv.Atoi(row[0])
		i, rowErr := strconv.Atoi(row[2])
		if err := errors.Join(orderErr, rowErr); err != nil {
			return err
		}
		exact, ok := new(big.Rat).SetString(row[4])
		if !ok {
			return fmt.Errorf("%q is not a fraction", row[4])
		}
		value, _ := exact.Float64()
		if row[1] == "b" {
			methods[order].B[i-1] = value
			continue
		}
		j, err := strconv.Atoi(row[3])
		if err != nil {
			return err
		}
		methods[order].A[i-1][j-1] = value
	}
	return nil
}
