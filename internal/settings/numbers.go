package settings

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// MaxListLength is the most numbers in a list, with its ranges written out.
const MaxListLength = 1_000_000

// quote shows a user's text on one line of a message.
func quote(text string) string {
	const longest = 60
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "…"
	}
	return strconv.Quote(text)
}

func parseNumber(text string) (float64, error) {
	text = strings.TrimSpace(text)
	v, err := strconv.ParseFloat(strings.ReplaceAll(text, "−", "-"), 64)
	mantissa, _, _ := strings.Cut(strings.ToLower(text), "e")
	switch {
	case errors.Is(err, strconv.ErrSyntax) && strings.ContainsAny(text, ",:"):
		return 0, fmt.Errorf("takes one number, with a point for decimals, not %s", quote(text))
	case errors.Is(err, strconv.ErrSyntax):
		return 0, fmt.Errorf("%s is not a number", quote(text))
	case math.IsNaN(v) || math.IsInf(v, 0):
		return 0, fmt.Errorf("must be finite, not %s", quote(text))
	case v == 0 && strings.ContainsAny(mantissa, "123456789"):
		return 0, fmt.Errorf("%s is too small to tell from 0", quote(text))
	case v == 0:
		return 0, nil // not −0
	}
	return v, nil
}

// formatNumber writes the fewest digits that read back as v.
func formatNumber(v float64) string {
	if v == math.Trunc(v) && math.Abs(v) < 1e15 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// parseList reads numbers and ranges from:to:count, split by commas.
func parseList(text string) ([]float64, error) {
	var numbers []float64
	for part := range strings.SplitSeq(text, ",") {
		if strings.TrimSpace(part) == "" {
			return nil, fmt.Errorf("a number is missing in %s", quote(text))
		}
		more, err := parseRange(part, MaxListLength-len(numbers))
		if err != nil {
			return nil, err
		}
		numbers = append(numbers, more...)
	}
	return numbers, nil
}

// parseRange reads from:to:count, or one number.
func parseRange(text string, room int) ([]float64, error) {
	parts := strings.SplitN(text, ":", 4)
	if len(parts) == 1 {
		parts = []string{text, text, "1"}
	} else if len(parts) != 3 {
		return nil, fmt.Errorf("a range is from:to:count, not %s", quote(text))
	}
	var numbers [3]float64
	for i, part := range parts {
		var err error
		if numbers[i], err = parseNumber(part); err != nil {
			return nil, err
		}
	}
	from, to, count := numbers[0], numbers[1], numbers[2]
	switch {
	case count == 1 && from == to && room > 0:
		return []float64{from}, nil
	case count > float64(room):
		return nil, fmt.Errorf("a list may hold at most %d numbers", MaxListLength)
	case count < 2 || count != math.Trunc(count):
		return nil, fmt.Errorf("in the range %s the last number is the count of points, a whole number from 2", quote(text))
	}
	return evenlySpaced(from, to, int(count)), nil
}

// evenlySpaced works in exact decimals, so that 0.1:0.5:5 holds the 0.3 that a user would type.
func evenlySpaced(from, to float64, count int) []float64 {
	at, _ := new(big.Rat).SetString(formatNumber(from))
	step, _ := new(big.Rat).SetString(formatNumber(to))
	step.Quo(step.Sub(step, at), big.NewRat(int64(count-1), 1))
	numbers := make([]float64, count)
	for i := range numbers {
		numbers[i], _ = at.Float64()
		at.Add(at, step)
	}
	return numbers
}
