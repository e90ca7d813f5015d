package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var errMATLAB = errors.New("is a MATLAB file, which kinetic does not read; " +
	"save the columns as text, as with writematrix([x(:) u(:)], 'table.csv')")

// foreignFormats are known by the bytes that they begin with.
var foreignFormats = []struct {
	signatures []string
	err        error
}{
	{[]string{"MATLAB 5.0 MAT-file", "MATLAB 7.3 MAT-file", "Octave-1-"}, errMATLAB},
	{[]string{"PK\x03\x04", "\xd0\xcf\x11\xe0"}, notText("a workbook or an archive")},
	{[]string{"\x89HDF", "CDF\x01", "CDF\x02", "CDF\x05"}, notText("an HDF5 or NetCDF file")},
	{[]string{"PAR1\x15", "ARROW1\x00"}, notText("a Parquet or Arrow file")},
	{[]string{"\x80\x02", "\x80\x03", "\x80\x04", "\x80\x05"}, notText("a Python pickle")},
	{[]string{"RDX2\n", "RDX3\n", "X\n\x00\x00\x00"}, notText("an R data file")},
	{[]string{"\x89PNG", "\xff\xd8\xff", "%PDF-"}, notText("a picture or a PDF")},
	{[]string{"\x1f\x8b", "BZh9", "\xfd7zXZ", "\x28\xb5\x2f\xfd"}, errors.New("is compressed; unpack it first")},
}

func notText(what string) error {
	return fmt.Errorf("is %s, not text; save the table as CSV or .npy", what)
}

func checkFormat(data []byte) error {
	start := string(data[:min(len(data), 32)])
	for _, format := range foreignFormats {
		if slices.ContainsFunc(format.signatures, func(s string) bool { return strings.HasPrefix(start, s) }) {
			return format.err
		}
	}
	return nil
}

// saturationKeyword begins a table of relative permeabilities in the input of Eclipse or CMG.
var saturationKeyword = regexp.MustCompile(`^\s*\*?(SWOF|SGOF|SLGOF|SGWFN|SWFN|SGFN|SOF2|SOF3|SWT|SLT)\s*(--.*)?$`)

// explainDeck returns the likely cause of a fault in a file written for a reservoir simulator, or else err.
func explainDeck(text string, err error) error {
	for l := range lines(text[:min(len(text), sampleBytes)]) {
		if match := saturationKeyword.FindStringSubmatch(l.text); match != nil && !l.comment {
			return fmt.Errorf("line %d: %s begins a reservoir simulator's table of relative permeabilities, "+
				"which gives no flux without the viscosities; save two columns, the saturation and the "+
				"fractional flow (krw/μw)/(krw/μw + kro/μo)", l.number, match[1])
		}
	}
	return err
}
