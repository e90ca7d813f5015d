package settings

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/nonclassical/kinetic/formula"
)

// quote shows a user's text on one line of a message.
func quote(text string) string {
	const longest = 60
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "…"
	}
	return strconv.Quote(text)
}

// parseNumber reads a number, or a constant expression such as 2*pi.
func parseNumber(text string) (float64, error) {
	text = strings.TrimSpace(text)
	v, err := strconv.ParseFloat(strings.ReplaceAll(text, "−", "-"), 64)
	mantissa, _, _ := strings.Cut(strings.ToLower(text), "e")
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		return parseConstant(text)
	case math.IsNaN(v) || math.IsInf(v, 0):
		return 0, fmt.Errorf("must be finite, not %s", quote(text))
	case v == 0 && strings.ContainsAny(mantissa, "123456789"):
		return 0, fmt.Errorf("%s is too small to tell from 0", quote(text))
	case v == 0:
		return 0, nil // not −0
	}
	return v, nil
}

var (
	// brokenExponent would pass for a product with the constant e, as in 1e or 1e -3.
	brokenExponent = regexp.MustCompile(`(^|[^\pL\d_.])[\d.]+([eE]($|[^-+−\d\pL]|[-+−]($|\D))|\s+[eE][-+−]?\d)`)
	// dashedRange would pass for a difference.
	dashedRange = regexp.MustCompile(`^[\d.]+[-–][\d.]+$`)
)

func parseConstant(text string) (float64, error) {
	inside, _ := unbracket(text)
	switch {
	case len(splitOutside(inside, ',')) > 1 || isRange(inside):
		return 0, fmt.Errorf("takes one number, with a point for decimals, not %s", quote(text))
	case isSpacedList(inside):
		return 0, fmt.Errorf("%s is not a number; a list has commas, and a product has *", quote(text))
	case brokenExponent.MatchString(text):
		return 0, fmt.Errorf("%s is not a number; write a power of ten as in 1e-3", quote(text))
	case dashedRange.MatchString(text):
		return 0, fmt.Errorf("%s is not a number; write a range as from:to:count, a power of ten as in 1e-3, "+
			"and a difference with spaces", quote(text))
	}
	v, err := formula.Constant(inside)
	switch {
	case err != nil:
		return 0, fmt.Errorf("%s is not a number: %w", quote(text), err)
	case math.IsNaN(v) || math.IsInf(v, 0):
		return 0, fmt.Errorf("must be finite, not %s", quote(text))
	}
	return v + 0, nil // Adding 0 turns −0 into 0.
}

// isSpacedList reports whether text is several numbers with spaces between them. So "1 -2" is not taken for −1.
func isSpacedList(text string) bool {
	words := strings.Fields(text)
	return len(words) > 1 && !slices.ContainsFunc(words, func(word string) bool {
		_, err := parseSpan(word)
		return err != nil
	})
}

// formatNumber writes the fewest digits that read back as v.
func formatNumber(v float64) string {
	if v == math.Trunc(v) && math.Abs(v) < 1e15 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
