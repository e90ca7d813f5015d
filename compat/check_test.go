//go:build compat

package compat

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// check says how a command's files must match the release's: one of the constants, or a tolerance.
type check string

const (
	// names wants every column, array and JSON key, the last with its type.
	names check = "names"
	// partial is for the merge of an unfinished sweep. It wants every cell as it was.
	partial check = "partial"
)

var (
	// problemColumns say which problem was solved, so no tolerance applies to them.
	problemColumns = []string{"case", "eps", "nodes", "t", "x", "input"}
	// methodColumns say how it was solved and judged, which a later release may do better.
	methodColumns = []string{
		"steps", "backend", "reason", "warning", "resolved", "mismatch", "error_estimate",
		"order", "rk", "wide", "c", "h",
	}
)

func (c check) exitCode() int {
	if c == partial {
		return 1
	}
	return 0
}

// read returns as much of a file as is checked.
func (c check) read(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if c != names || err != nil {
		return data, err
	}
	var found []string
	switch filepath.Ext(path) {
	case ".csv":
		found, err = csv.NewReader(bytes.NewReader(data)).Read()
	case ".json":
		var document any
		err = json.Unmarshal(data, &document)
		found = jsonKeys("", document)
	default:
		archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			return nil, err
		}
		for _, file := range archive.File {
			found = append(found, file.Name)
		}
	}
	slices.Sort(found)
	return []byte(strings.Join(slices.Compact(found), "\n") + "\n"), err
}

// jsonKeys lists the paths within a value, and then again with their types unless they are null.
func jsonKeys(path string, value any) (keys []string) {
	switch value := value.(type) {
	case map[string]any:
		for key, member := range value {
			keys = append(keys, jsonKeys(path+"."+key, member)...)
		}
	case []any:
		keys = []string{path + "[]"}
		for _, element := range value {
			keys = append(keys, jsonKeys(path+"[]", element)...)
		}
	case nil:
		keys = []string{path}
	default:
		keys = []string{path, fmt.Sprintf("%s %T", path, value)}
	}
	return keys
}

func (c check) compare(got, want []byte) error {
	if c == names {
		present := strings.Split(string(got), "\n")
		gone := slices.DeleteFunc(strings.Split(string(want), "\n"), func(name string) bool {
			return slices.Contains(present, name)
		})
		if len(gone) > 0 {
			return fmt.Errorf("it no longer has %q", gone)
		}
		return nil
	}
	gotRows, gotErr := csv.NewReader(bytes.NewReader(got)).ReadAll()
	wantRows, wantErr := csv.NewReader(bytes.NewReader(want)).ReadAll()
	if err := cmp.Or(gotErr, wantErr); err != nil {
		return err
	} else if len(gotRows) != len(wantRows) {
		return fmt.Errorf("it has %d lines, and had %d:\n%.2000s", len(gotRows), len(wantRows), got)
	}
	var faults []error
	for was, column := range wantRows[0] {
		is := slices.Index(gotRows[0], column)
		if is < 0 {
			return fmt.Errorf("it no longer has the column %s", column)
		}
		for i, row := range wantRows {
			if !c.agree(column, gotRows[i][is], row[was]) {
				faults = append(faults, fmt.Errorf("line %d has %s = %q, and had %q",
					i+1, column, gotRows[i][is], row[was]))
				break
			}
		}
	}
	return errors.Join(faults...)
}

// agree compares two cells. The tolerance is absolute up to 1, and relative above.
func (c check) agree(column, got, want string) bool {
	if c == partial || got == want {
		return got == want
	}
	if slices.Contains(methodColumns, column) {
		return true
	}
	a, errA := strconv.ParseFloat(got, 64)
	b, errB := strconv.ParseFloat(want, 64)
	tolerance, err := strconv.ParseFloat(string(c), 64)
	if slices.Contains(problemColumns, column) {
		tolerance = 1e-13
	}
	return cmp.Or(errA, errB, err) == nil && math.Abs(a-b) <= tolerance*max(1, math.Abs(b))
}
