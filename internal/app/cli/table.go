package cli

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// unknown stands in a table for a value that there is not.
const unknown = "-"

// printTable aligns rows under the first, which names the columns. Numbers go to the right.
func printTable(w io.Writer, rows [][]string) {
	widths, isText := make([]int, len(rows[0])), make([]bool, len(rows[0]))
	for r, row := range rows {
		for c, cell := range row {
			widths[c] = max(widths[c], utf8.RuneCountInString(cell))
			isText[c] = isText[c] || r > 0 && cell != "" && !strings.ContainsRune("+-0123456789", rune(cell[0]))
		}
	}
	var text strings.Builder
	for _, row := range rows {
		line := ""
		for c, cell := range row {
			if isText[c] {
				line += fmt.Sprintf("%-*s  ", widths[c], cell)
			} else {
				line += fmt.Sprintf("%*s  ", widths[c], cell)
			}
		}
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	fmt.Fprint(w, text.String())
}

// fixed writes a number with a set count of decimals, so that a column lines up, unless that would hide it.
func fixed(v float64, decimals int) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return unknown
	case v == 0:
		return strconv.FormatFloat(0, 'f', decimals, 64)
	case size < 1e-3 || size >= 1e7:
		return strconv.FormatFloat(v, 'e', decimals-2, 64)
	}
	return strconv.FormatFloat(v, 'f', decimals, 64)
}

// rough writes the size of an error.
func rough(v float64) string {
	if math.IsNaN(v) {
		return unknown
	}
	return strconv.FormatFloat(v, 'e', 1, 64)
}

func stateText(state []float64, decimals int) string {
	texts := make([]string, len(state))
	for i, v := range state {
		texts[i] = fixed(v, decimals)
	}
	return strings.Join(texts, ", ")
}
