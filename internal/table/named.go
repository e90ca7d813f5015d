package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	jsonStart = regexp.MustCompile(`\A\s*(\{\s*"|\[\s*[\[{])`)
	npyLength = regexp.MustCompile(`'shape':\s*\(\s*(\d{1,9})L?\s*,\s*\)`)
)

// isNPZ tells an archive of arrays from a workbook by the name of its first member.
func isNPZ(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) && bytes.Contains(data[:min(len(data), 512)], []byte(".npy"))
}

// parseNPZ reads an archive that has an array for each column.
func parseNPZ(data []byte, names []string) (*columns, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("is damaged: %w", err)
	}
	members := map[string]*zip.File{}
	for _, file := range archive.File {
		members[strings.TrimSuffix(file.Name, ".npy")] = file
	}
	return namedColumns(members, names, npzArray)
}

func npzArray(file *zip.File) ([]float64, error) {
	if file.UncompressedSize64 > 8*MaxRows+MaxLineBytes {
		return nil, errTooManyRows
	}
	reader, err := file.Open()
	if err != nil {
		return nil, fmt.Errorf("is damaged: %w", err)
	}
	data, err := io.ReadAll(reader)
	if err = cmp.Or(err, reader.Close()); err != nil {
		return nil, fmt.Errorf("is damaged: %w", err)
	}
	header, body, err := cutNumPyHeader(data)
	if err != nil {
		return nil, err
	}
	kind, length := npyType.FindStringSubmatch(header), npyLength.FindStringSubmatch(header)
	if kind == nil || length == nil {
		return nil, errors.New("is not a one-dimensional array of float64, float32, int64 or int32")
	}
	size, decode := numPyDecoder(kind[1], kind[2])
	rows, _ := strconv.Atoi(length[1])
	if len(body) != rows*size {
		return nil, fmt.Errorf("is damaged: its shape needs %d bytes of data, but it has %d", rows*size, len(body))
	}
	values := make([]float64, rows)
	for i := range values {
		values[i] = decode(body[i*size:])
	}
	return values, nil
}

// parseJSON reads an object that has an array for each column.
func parseJSON(data []byte, names []string) (*columns, error) {
	var members map[string]json.RawMessage
	err := json.Unmarshal(data, &members)
	if _, isList := errors.AsType[*json.UnmarshalTypeError](err); isList {
		return nil, fmt.Errorf("is a JSON list, but must be an object with the arrays %s", strings.Join(names, ", "))
	} else if err != nil {
		return nil, fmt.Errorf("is not valid JSON: %w", err)
	}
	return namedColumns(members, names, jsonArray)
}

func jsonArray(text json.RawMessage) ([]float64, error) {
	if bytes.Count(text, []byte(",")) >= MaxRows {
		return nil, errTooManyRows
	}
	var values []float64
	// Unmarshal would take null for 0.
	if bytes.Contains(text, []byte("null")) || json.Unmarshal(text, &values) != nil {
		return nil, errors.New("is not an array of numbers alone")
	}
	return values, nil
}

// namedColumns decodes the wanted members of a file, and passes over the others.
func namedColumns[M any](members map[string]M, names []string, decode func(M) ([]float64, error)) (*columns, error) {
	if _, ok := members["tau"]; ok && !slices.Contains(names, "tau") {
		return nil, fmt.Errorf("the array tau belongs to the fluid; this model needs %s", strings.Join(names, ", "))
	}
	c := &columns{unit: "row"}
	for _, name := range names {
		member, ok := members[name]
		if !ok {
			return nil, fmt.Errorf("has no array named %s, and needs %s", name, strings.Join(names, ", "))
		}
		values, err := decode(member)
		if err != nil {
			return nil, fmt.Errorf("%s %w", name, err)
		}
		if c.values = append(c.values, values); len(values) != len(c.values[0]) {
			return nil, fmt.Errorf("%s has %d values, but %s has %d", name, len(values), names[0], len(c.values[0]))
		}
		if i := slices.IndexFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }); i >= 0 {
			return nil, fmt.Errorf("row %d: %s = %g %w", i+1, name, values[i], errNotFinite)
		}
	}
	c.places = make([]int32, len(c.values[0]))
	for i := range c.places {
		c.places[i] = int32(i + 1)
	}
	return c, nil
}
