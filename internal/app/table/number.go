package table

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

var (
	errNotNumber = errors.New("is not a number")
	errNotFinite = errors.New("is not a finite number")
	errGrouped   = errors.New("has thousands separators; save the numbers without them")

	respelling = strings.NewReplacer(",", ".", "D", "e", "d", "e", "Q", "e", "q", "e", "−", "-")
	// Fortran drops the letter from an exponent of three digits.
	bareExponent = regexp.MustCompile(`^([+-]?\d*\.\d+)([+-]\d{3})$`)
	grouped      = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([.,' \x{a0}\x{202f}’]\d{3})+([.,]\d+)?$`)
	missingMarks = []string{"nan", "inf", "infinity", "na", "n/a", "#n/a", "null", "none", "#div/0!", "#value!", "#num!", "#ref!"}
)

// parseNumber reads a finite decimal number, with a point or a comma, as C, Fortran or a
// spreadsheet writes it.
func parseNumber(cell string) (float64, error) {
	value, err := parseDecimal(cell)
	if errors.Is(err, errNotNumber) {
		value, err = parseDecimal(respelling.Replace(width.Narrow.String(cell)))
	}
	if !errors.Is(err, errNotNumber) {
		return value, err
	}
	switch {
	case bareExponent.MatchString(cell):
		return parseDecimal(bareExponent.ReplaceAllString(cell, "${1}e$2"))
	case slices.Contains(missingMarks, strings.ToLower(strings.TrimLeft(cell, "+-"))):
		return 0, errNotFinite
	case grouped.MatchString(cell):
		return 0, errGrouped
	}
	return 0, errNotNumber
}

func parseDecimal(text string) (float64, error) {
	// ParseFloat alone would take hexadecimal, NaN and Inf.
	for _, c := range []byte(text) {
		if (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return 0, errNotNumber
		}
	}
	value, err := strconv.ParseFloat(text, 64)
	if errors.Is(err, strconv.ErrRange) {
		return 0, errNotFinite
	} else if err != nil {
		return 0, errNotNumber
	}
	return value, nil
}

// isValue reports whether a cell is meant as a number, even an unusable one.
func isValue(cell string) bool {
	_, err := parseNumber(cell)
	return !errors.Is(err, errNotNumber)
}

// countValues returns the number of cells that are meant as numbers.
func countValues(cells []string) (count int) {
	for _, cell := range cells {
		if isValue(cell) {
			count++
		}
	}
	return count
}
