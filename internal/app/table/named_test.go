package table

import (
	"os"
	"slices"
	"strings"
	"testing"
)

func TestNamedArrays(t *testing.T) {
	compressed, err := os.ReadFile("testdata/compressed.npz")
	if err != nil {
		t.Fatal(err)
	}
	const object = ` {"t": 1, "u": [5, 6.5, 7], "x": [0.5, 1.5, 2.5]}`
	utf16 := "\xff\xfe" + strings.Join(strings.Split(object, ""), "\x00") + "\x00"
	for _, data := range []string{string(compressed), object, "\ufeff" + object, utf16} {
		got, err := profileOf([]byte(data), []string{"u"})
		if err != nil || got.Domain != [2]float64{0, 3} || !slices.Equal(got.Fields[0], []float64{5, 6.5, 7}) {
			t.Errorf("%.20q gave %v, %v", data, got, err)
		}
	}
	for data, want := range map[string]string{
		string(compressed[:len(compressed)-30]):     "is damaged",
		`{"x": [0, 1], "u": [1, null]}`:             "u is not an array of numbers",
		`{"x": [0, 1], "u": [1]}`:                   "u has 1 values, but x has 2",
		`{"x": [0, 1], "u": [1, 2], "tau": [1, 2]}`: "tau belongs to the fluid",
		`[[0, 1], [1, 2]]`:                          "is a JSON list",
		`{"waves": []}`:                             "no array named x",
		`{"x": [0, 1`:                               "not valid JSON",
	} {
		if _, err := profileOf([]byte(data), []string{"u"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q gave %v, want %q", data, err, want)
		}
	}
}
