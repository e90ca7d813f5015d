package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	errArchive = errors.New("is damaged: the archive is cut short or cannot be unpacked; save it again")

	jsonStart = regexp.MustCompile(`\A\s*(\{\s*"|\[\s*[\[{])`)
	npyLength = regexp.MustCompile(`'shape':\s*\(\s*(\d{1,9})L?\s*,\s*\)`)
)

// isNPZ tells an archive of arrays from a workbook by the name of its first member.
func isNPZ(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) && bytes.Contains(data[:min(len(data), 512)], []byte(".npy"))
}

// parseNPZ reads an archive that has an array for each column.
func parseNPZ(data []byte, r request) (*columns, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errArchive
	}
	members := map[string]*zip.File{}
	for _, file := range archive.File {
		members[strings.TrimSuffix(file.Name, ".npy")] = file
	}
	return namedColumns(members, r, r.npzArray)
}

func (r request) npzArray(file *zip.File) ([]float64, error) {
	if file.UncompressedSize64 > uint64(8*r.maxRows()+MaxLineBytes) {
		return nil, r.tooLong()
	}
	reader, err := file.Open()
	if err != nil {
		return nil, errArchive
	}
	data, err := io.ReadAll(reader)
	if err = cmp.Or(err, reader.Close()); err != nil {
		return nil, errArchive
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
func parseJSON(data []byte, r request) (*columns, error) {
	var members map[string]json.RawMessage
	err := json.Unmarshal(data, &members)
	if _, isList := errors.AsType[*json.UnmarshalTypeError](err); isList {
		return nil, fmt.Errorf("is a JSON list, but must be an object with the arrays %s", strings.Join(r.names, ", "))
	} else if err != nil {
		return nil, jsonFault(data, err)
	}
	return namedColumns(members, r, r.jsonArray)
}

// jsonFault shows the text at which a file stops being JSON.
func jsonFault(data []byte, err error) error {
	syntax, ok := errors.AsType[*json.SyntaxError](err)
	if !ok || int(syntax.Offset) >= len(data) {
		return errors.New("is not valid JSON: it ends before its brackets are closed")
	}
	at := max(int(syntax.Offset)-1, 0)
	rest, _, _ := bytes.Cut(data[at:], []byte("\n"))
	return fmt.Errorf(`line %d: is not valid JSON at %.20q; it must have finite numbers, as in {"x": [0, 1], "u": [2, 3]}`,
		1+bytes.Count(data[:at], []byte("\n")), rest)
}

func (r request) jsonArray(text json.RawMessage) ([]float64, error) {
	if bytes.Count(text, []byte(",")) >= r.maxRows() {
		return nil, r.tooLong()
	}
	var values []float64
	// Unmarshal would take null for 0.
	if bytes.Contains(text, []byte("null")) || json.Unmarshal(text, &values) != nil {
		return nil, errors.New("is not an array of numbers alone")
	}
	return values, nil
}

// namedColumns decodes the wanted members of a file, and passes over the others.
func namedColumns[M any](members map[string]M, r request, decode func(M) ([]float64, error)) (*columns, error) {
	names := r.arrayNames()
	if _, ok := members["tau"]; ok && r.Columns == nil && !slices.Contains(names, "tau") {
		return nil, fmt.Errorf("the array tau belongs to the fluid; this model needs %s", strings.Join(names, ", "))
	}
	c := &columns{unit: "row"}
	for _, name := range names {
		member, ok := members[name]
		if !ok {
			return nil, fmt.Errorf("has no array named %s, only %.80q; --columns chooses %s by name",
				name, strings.Join(slices.Sorted(maps.Keys(members)), ", "), strings.Join(r.names, ","))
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
	c.places = countFrom(1, len(c.values[0]))
	return c, nil
}
