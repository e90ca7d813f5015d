package table

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
)

// Profile is data on an even mesh. With n values to a field and h = (b − a)/n, value i is at
// x = a + (i + ½)h.
type Profile struct {
	Domain [2]float64  // a and b
	Fields [][]float64 // in the order asked for
}

// Reader reads tables. The zero value finds the columns by itself.
//
// Its methods also return notes, for the user, on what they had to guess. Notes and errors begin with the path.
type Reader struct {
	// Columns gives each wanted column by its name in the header, or by its number, from 1.
	Columns []string
	// Literal takes a first row 0,1 for a point, and columns under names such as fw,Sw in the file's
	// order. The first release did so, and a sweep that it began must go on with the same numbers.
	Literal bool
}

// request is what is wanted of one file.
type request struct {
	Reader
	names []string
	isLaw bool
}

// Profile reads a table of x and the named fields.
func (r Reader) Profile(path string, fields []string) (Profile, []string, error) {
	return read(path, r.forProfile(fields), parseProfile)
}

// Points reads the points of a piecewise-linear law, in increasing order of its variable.
// A header may name the columns variable ("u", "tau") and law ("flux", "pressure").
func (r Reader) Points(path, variable, law string) ([][2]float64, []string, error) {
	return read(path, r.forLaw(variable, law), parsePoints)
}

func (r Reader) forProfile(fields []string) request {
	return request{Reader: r, names: append([]string{"x"}, fields...)}
}

func (r Reader) forLaw(variable, law string) request {
	return request{Reader: r, names: []string{variable, law}, isLaw: true}
}

func read[T any](path string, r request, parse func([]byte, request) (T, []string, error)) (T, []string, error) {
	data, err := r.load(path)
	if err != nil {
		return *new(T), nil, inFile(path, err)
	}
	result, notes, err := parse(data, r)
	for i, note := range notes {
		notes[i] = path + ": " + note
	}
	return result, notes, inFile(path, err)
}

func parseProfile(data []byte, r request) (Profile, []string, error) {
	c, err := parse(data, r)
	if err != nil {
		return Profile{}, nil, err
	}
	// Rows that fill an even mesh once they are sorted need no note. Otherwise their order is the first fault.
	domain, err := c.domain()
	if err != nil {
		return Profile{}, nil, cmp.Or(c.disorder, err)
	}
	return Profile{Domain: domain, Fields: c.values[1:]}, c.notes, nil
}

func parsePoints(data []byte, r request) ([][2]float64, []string, error) {
	c, err := parse(data, r)
	if err != nil {
		return nil, nil, err
	}
	if c.disorder != nil {
		c.notes = append(c.notes, fmt.Sprintf("%v, so the rows were sorted by %s", c.disorder, r.names[0]))
	}
	points := make([][2]float64, len(c.values[0]))
	for i := range points {
		points[i] = [2]float64{c.values[0][i], c.values[1][i]}
	}
	return points, c.notes, nil
}

// columns holds the wanted columns of a table, and where in the file each row came from.
type columns struct {
	values   [][]float64
	unit     string // "line", "row" or "column"
	places   []int32
	notes    []string
	disorder error // names the first row that was out of order
}

func (c *columns) errorAt(row int, format string, args ...any) error {
	return fmt.Errorf("%s %d: %s", c.unit, c.places[row], fmt.Sprintf(format, args...))
}

// countFrom returns the places of n rows that follow one another.
func countFrom(first, n int) []int32 {
	places := make([]int32, n)
	for i := range places {
		places[i] = int32(first + i)
	}
	return places
}

// parse returns the wanted columns, with at least two rows and the first column increasing.
func parse(data []byte, r request) (*columns, error) {
	read := parseText
	switch {
	case bytes.HasPrefix(data, []byte(npyMagic)):
		read = parseNumPy
	case isNPZ(data):
		read = parseNPZ
	}
	c, err := read(data, r)
	if err != nil {
		return nil, err
	}
	if rows := len(c.places); rows < 2 {
		return nil, fmt.Errorf("needs at least 2 rows of numbers, but has %d", rows)
	} else if rows > r.maxRows() {
		return nil, r.tooLong()
	}
	c.sort(r.names[0])
	for x, i := c.values[0], 1; i < len(x); i++ {
		if x[i] == x[i-1] {
			return nil, c.errorAt(i, "%s = %g comes twice; remove a row, or save %[1]s with more digits", r.names[0], x[i])
		}
	}
	return c, nil
}

// sort puts the rows in increasing order of the first column, which has the given name.
func (c *columns) sort(name string) {
	x, falls := c.values[0], 0
	for i := 1; i < len(x); i++ {
		if x[i] < x[i-1] {
			falls++
		}
	}
	if falls == 0 {
		return
	}
	falling := 2*falls >= len(x)
	for i := 1; i < len(x) && c.disorder == nil; i++ {
		if x[i] < x[i-1] != falling {
			c.disorder = c.errorAt(i, "%s = %g is out of order after %g", name, x[i], x[i-1])
		}
	}
	order := countFrom(0, len(x))
	slices.SortFunc(order, func(i, j int32) int { return cmp.Or(cmp.Compare(x[i], x[j]), cmp.Compare(i, j)) })
	c.places = permuted(c.places, order)
	for k, column := range c.values {
		c.values[k] = permuted(column, order)
	}
}

func permuted[T any](values []T, order []int32) []T {
	result := make([]T, len(order))
	for i, from := range order {
		result[i] = values[from]
	}
	return result
}
