package table

import (
	"bytes"
	"fmt"
	"slices"
)

// The limits on a table.
const (
	MaxBytes     = 1 << 30
	MaxRows      = 1 << 25
	MaxLineBytes = 1 << 16
)

var errTooManyRows = fmt.Errorf("has more than the limit of %d rows", MaxRows)

// Profile is data on an even mesh. With n values to a field and h = (b − a)/n, value i is at
// x = a + (i + ½)h.
type Profile struct {
	Domain [2]float64  // a and b
	Fields [][]float64 // in the order asked for
}

// ReadProfile reads a table of x and the named fields. Its errors begin with the path.
func ReadProfile(path string, fields []string) (Profile, error) {
	data, err := readFile(path, MaxBytes)
	if err != nil {
		return Profile{}, inFile(path, err)
	}
	profile, err := parseProfile(data, fields)
	return profile, inFile(path, err)
}

// ReadPoints reads the points of a piecewise-linear law, in increasing order of its variable.
// A header may name the columns variable ("u", "tau") and law ("flux", "pressure").
// Its errors begin with the path.
func ReadPoints(path, variable, law string) ([][2]float64, error) {
	data, err := readFile(path, MaxBytes)
	if err != nil {
		return nil, inFile(path, err)
	}
	points, err := parsePoints(data, variable, law)
	return points, inFile(path, err)
}

func parseProfile(data []byte, fields []string) (Profile, error) {
	c, err := parse(data, append([]string{"x"}, fields...))
	if err != nil {
		return Profile{}, err
	}
	domain, err := c.domain()
	return Profile{Domain: domain, Fields: c.values[1:]}, err
}

func parsePoints(data []byte, variable, law string) ([][2]float64, error) {
	c, err := parse(data, []string{variable, law})
	if err != nil {
		return nil, err
	}
	points := make([][2]float64, len(c.values[0]))
	for i := range points {
		points[i] = [2]float64{c.values[0][i], c.values[1][i]}
	}
	return points, nil
}

// columns holds the wanted columns of a table, and where in the file each row came from.
type columns struct {
	values [][]float64
	unit   string // "line" or "row"
	places []int32
}

func (c *columns) errorAt(row int, format string, args ...any) error {
	return fmt.Errorf("%s %d: %s", c.unit, c.places[row], fmt.Sprintf(format, args...))
}

// parse returns the named columns, with at least two rows and the first column increasing.
func parse(data []byte, names []string) (*columns, error) {
	read := parseText
	switch {
	case bytes.HasPrefix(data, []byte(npyMagic)):
		read = parseNumPy
	case isNPZ(data):
		read = parseNPZ
	}
	c, err := read(data, names)
	if err != nil {
		return nil, err
	}
	x := c.values[0]
	if len(x) < 2 {
		return nil, fmt.Errorf("needs at least 2 rows of numbers, but has %d", len(x))
	}
	falls := 0
	for i := 1; i < len(x); i++ {
		if x[i] < x[i-1] {
			falls++
		}
	}
	falling := 2*falls >= len(x)
	for i := 1; i < len(x); i++ {
		if x[i] == x[i-1] {
			return nil, c.errorAt(i, "%s = %g comes twice; remove a row, or save %[1]s with more digits", names[0], x[i])
		} else if x[i] < x[i-1] != falling {
			return nil, c.errorAt(i, "%s = %g is out of order after %g", names[0], x[i], x[i-1])
		}
	}
	if falling {
		slices.Reverse(c.places)
		for _, column := range c.values {
			slices.Reverse(column)
		}
	}
	return c, nil
}
