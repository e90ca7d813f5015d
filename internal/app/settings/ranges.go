package settings

import (
	"fmt"
	"math"
	"math/big"
	"strings"
)

// MaxListLength is the most numbers in a list, with its ranges written out.
const MaxListLength = 1_000_000

// span is a range from:to:count.
type span struct{ from, to, count float64 }

// listItems cuts a list into its numbers and ranges. Within brackets, spaces may stand for the commas.
func listItems(text string) []string {
	inside, bracketed := unbracket(text)
	items := splitOutside(inside, ',')
	if bracketed && len(items) == 1 && strings.TrimSpace(text)[0] == '[' && isSpacedList(inside) {
		return strings.Fields(inside)
	}
	return items
}

// parseList reads numbers and ranges from:to:count, split by commas.
func parseList(text string) ([]float64, error) {
	var numbers []float64
	for _, item := range listItems(text) {
		if item == "" {
			return nil, fmt.Errorf("a number is missing in %s", quote(text))
		}
		r, err := parseSpan(item)
		if err != nil {
			return nil, err
		}
		switch room := MaxListLength - len(numbers); {
		case r.count == 1 && r.from == r.to && room > 0:
			numbers = append(numbers, r.from)
		case r.count > float64(room):
			return nil, fmt.Errorf("a list may hold at most %d numbers", MaxListLength)
		case r.count < 2 || r.count != math.Trunc(r.count):
			return nil, fmt.Errorf("in the range %s the last number is the count of points, a whole number from 2%s",
				quote(item), r.asSteps())
		default:
			numbers = append(numbers, evenlySpaced(r.from, r.to, int(r.count))...)
		}
	}
	return numbers, nil
}

// isRange tells from:to:count from the expression c ? a : b.
func isRange(item string) bool {
	return len(splitOutside(item, ':')) > 1 && len(splitOutside(item, '?')) == 1
}

// parseSpan reads from:to:count, or one number.
func parseSpan(item string) (span, error) {
	if !isRange(item) {
		v, err := parseNumber(item)
		return span{v, v, 1}, err
	}
	parts := splitOutside(item, ':')
	if len(parts) != 3 {
		return span{}, fmt.Errorf("a range is from:to:count, not %s", quote(item))
	}
	var numbers [3]float64
	for i, part := range parts {
		var err error
		if numbers[i], err = parseNumber(part); err != nil {
			return span{}, err
		}
	}
	return span{numbers[0], numbers[1], numbers[2]}, nil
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

// steps reads the range as MATLAB's from:step:to. It returns how many steps fit, and whether they end at to.
func (r span) steps() (count float64, exact bool) {
	const rounding = 1e-9
	ratio := (r.count - r.from) / r.to
	if !(ratio >= 1-rounding && ratio < MaxListLength) {
		return 0, false
	}
	count = math.Floor(ratio + rounding)
	return count, ratio-count < rounding
}

// asSteps ends a message with the way to write what MATLAB would mean by the range, if anything.
func (r span) asSteps() string {
	count, _ := r.steps()
	if count == 0 {
		return ""
	}
	last := r.from + count*r.to
	return fmt.Sprintf("; for steps of %.12g up to %.12g, write %.12g:%.12g:%.0f", r.to, last, r.from, last, count+1)
}

// isLikelyStepped reports whether the range was more likely meant as from:step:to.
func (r span) isLikelyStepped() bool {
	count, exact := r.steps()
	switch {
	case count < 2 || r.count < 2:
		return false
	case r.from == r.to || exact && r.from > r.to:
		return true // One point many times over, or a range that runs backwards.
	case r.from == -r.to || r.count > 10 && math.Mod(r.count, 10) == 1:
		return false // These are the habits of linspace: -1:1:5 and 0:1:11.
	}
	return exact
}

// steppedRanges returns the ranges in a list that look like MATLAB's.
func steppedRanges(text string) (found []span) {
	for _, item := range listItems(text) {
		if !isRange(item) {
			continue
		}
		if r, err := parseSpan(item); err == nil && r.isLikelyStepped() {
			found = append(found, r)
		}
	}
	return found
}

func (r span) warning(key string) string {
	return fmt.Sprintf("%s: %g:%g:%g is from:to:count, so %[4]g points from %[2]g to %[3]g%[5]s",
		key, r.from, r.to, r.count, r.asSteps())
}
