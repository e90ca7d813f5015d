package main

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The rows of an unrolled loop differ only in their registers and offsets. They are written once, as a macro
// of Go's assembler, which leaves the machine code as it was and makes the files less than half as long.

// These comments mark the rows for foldRows, which removes them.
const (
	rowStart = "Start of a row."
	rowEnd   = "End of a row."
)

var (
	operandPattern = regexp.MustCompile(`\b[XYZ]\d+\b|-?\b\d+\b`) // a register or an offset
	blankLines     = regexp.MustCompile(`\n\n+\t`)
)

// rowText is the assembly of a row, and what lies between it and the next.
type rowText struct {
	text, after string
	shape       string // the text with ? for each operand
	operands    []string
}

func foldRows(assembly string) string {
	pieces := strings.Split(blankLines.ReplaceAllString(assembly, "\n\t"), "\t// "+rowStart+"\n")
	var out strings.Builder
	out.WriteString(pieces[0])
	var run []rowText
	for _, piece := range pieces[1:] {
		var r rowText
		r.text, r.after, _ = strings.Cut(piece, "\t// "+rowEnd+"\n")
		// An offset of zero is written out, so that it has the shape of the others.
		plain := strings.ReplaceAll(strings.Join(statements(r.text), "\n"), " (", " 0(")
		r.shape, r.operands = operandPattern.ReplaceAllString(plain, "?"), operandPattern.FindAllString(plain, -1)
		if len(run) > 0 && (run[0].shape != r.shape || strings.Contains(run[len(run)-1].after, ":")) {
			writeRun(&out, run)
			run = nil
		}
		run = append(run, r)
	}
	writeRun(&out, run)
	return out.String()
}

func statements(text string) (list []string) {
	for line := range strings.Lines(text) {
		list = append(list, strings.Join(strings.Fields(line), " "))
	}
	return list
}

// writeRun writes rows of one shape with no label between them, as a macro if that is shorter.
func writeRun(out *strings.Builder, run []rowText) {
	const macroLines = 2
	length := 0
	if len(run) > 0 {
		length = strings.Count(run[0].text, "\n")
	}
	if length+macroLines+len(run) >= length*len(run) {
		for _, r := range run {
			out.WriteString(r.text + r.after)
		}
		return
	}
	body, names := run[0].shape, []string{"row"}
	var columns [][]string // the values of each parameter after the first
	for i := range run[0].operands {
		var column []string
		for _, r := range run {
			column = append(column, r.operands[i])
		}
		text, ok := closedForm(column)
		if !ok {
			at := slices.IndexFunc(columns, func(c []string) bool { return slices.Equal(c, column) })
			if at < 0 {
				at, columns, names = len(columns), append(columns, column), append(names, fmt.Sprint("p", len(columns)))
			}
			text = names[at+1]
		}
		body = strings.Replace(body, "?", text, 1)
	}
	fmt.Fprintf(out, "#define ROW(%s) \\\n\t%s\n", strings.Join(names, ", "), strings.ReplaceAll(body, "\n", " \\\n\t"))
	for i, r := range run {
		arguments := []string{strconv.Itoa(i)}
		for _, column := range columns {
			arguments = append(arguments, column[i])
		}
		call := []string{"ROW(" + strings.Join(arguments, ", ") + ")"}
		if i < len(run)-1 {
			call = append(call, statements(r.after)...)
		}
		fmt.Fprintf(out, "\t%s\n", strings.Join(call, "; "))
	}
	out.WriteString("#undef ROW\n" + run[len(run)-1].after)
}

// closedForm writes an operand without a parameter of its own, if it is fixed, or an offset that moves evenly.
func closedForm(column []string) (text string, ok bool) {
	if len(slices.Compact(slices.Clone(column))) == 1 {
		return column[0], true
	}
	first, firstErr := strconv.Atoi(column[0])
	second, secondErr := strconv.Atoi(column[1])
	if firstErr != nil || secondErr != nil || (second-first)%8 != 0 {
		return "", false
	}
	for i, operand := range column {
		if operand != strconv.Itoa(first+i*(second-first)) {
			return "", false
		}
	}
	return fmt.Sprintf("(%d%+d*row)", first, second-first), true
}
