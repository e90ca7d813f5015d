package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// hint ends a message about columns that could not be found.
func (r request) hint() string {
	return "--columns chooses " + strings.Join(r.names, ",") + " by name or number"
}

// choose finds the columns that the user gave, in a table of some width. Each of the headers is a way
// to read the names of its columns, with the likeliest first.
func (r request) choose(headers [][]string, width int) ([]int, error) {
	indices := make([]int, len(r.Columns))
	for k, column := range r.Columns {
		number, err := strconv.Atoi(column)
		if err != nil {
			if indices[k], err = findName(headers, column); err != nil {
				return nil, err
			}
		} else if indices[k] = number - 1; number < 1 || number > width {
			return nil, fmt.Errorf("has no column %d: --columns counts from 1, and the table has %d", number, width)
		}
		if slices.Contains(indices[:k], indices[k]) {
			return nil, fmt.Errorf("--columns gives column %d twice", indices[k]+1)
		}
	}
	return indices, nil
}

func firstIndices(n int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	return indices
}

// findName prefers a name of the same case, since T and t may both be there.
func findName(headers [][]string, name string) (int, error) {
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		matches := func(cell string) bool { return same(unspaced(cell), unspaced(name)) }
		for _, header := range headers {
			if at := slices.IndexFunc(header, matches); at >= 0 && slices.ContainsFunc(header[at+1:], matches) {
				return 0, fmt.Errorf("two columns are named %.40q; give --columns their numbers, from 1", name)
			} else if at >= 0 {
				return at, nil
			}
		}
	}
	if len(headers) == 0 {
		return 0, fmt.Errorf("has no header to name a column %.40q; give --columns their numbers, from 1", name)
	}
	return 0, fmt.Errorf("no column is named %.40q; the header has %.120q", name, strings.Join(headers[0], ", "))
}

func unspaced(text string) string { return strings.Join(strings.Fields(text), "") }

// possibleHeaders splits the lines above the numbers, last first, in every way that names each column.
func possibleHeaders(preamble []line, s separator, width int) (headers [][]string) {
	for _, l := range slices.Backward(preamble) {
		for _, text := range []string{l.text, withoutUnits(l.text)} {
			for _, cells := range headerSplits(text, s) {
				if len(cells) == width {
					headers = append(headers, cells)
				}
			}
		}
	}
	return headers
}

// arrayNames returns the wanted members of a file that has an array for each column.
func (r request) arrayNames() []string {
	if r.Columns != nil {
		return r.Columns
	}
	return r.names
}
