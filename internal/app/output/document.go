package output

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nonclassical/kinetic/internal/app/safefile"
)

type format string

const (
	asCSV  format = ".csv"
	asTSV  format = ".tsv"
	asJSON format = ".json"
	asNPY  format = ".npy"
	asNPZ  format = ".npz"
)

// Endings lists those of the names of files that hold data.
func Endings() (endings []string) {
	for _, f := range []format{asCSV, asTSV, asJSON, asNPY, asNPZ} {
		endings = append(endings, string(f[1:]))
	}
	return endings
}

// formatOf takes a name with no extension, such as /dev/stdout, for CSV.
func formatOf(path string) (format, error) {
	switch f := format(strings.ToLower(filepath.Ext(path))); f {
	case "":
		return asCSV, nil
	case asCSV, asTSV, asJSON, asNPY, asNPZ:
		return f, nil
	}
	return "", fmt.Errorf("the name %q must end in .csv, .tsv, .json, .npy or .npz", path)
}

// holdsOneTable reports whether snapshots and provenance need files of their own.
func (f format) holdsOneTable() bool { return f != asJSON && f != asNPZ }

// isStream reports whether path is a device or a pipe, beside which no file belongs.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() || strings.HasPrefix(path, "/dev/std") || strings.HasPrefix(path, "/dev/fd/")
}

// recordPath always has two extensions, so that it is not the name of somebody's case file.
func recordPath(path string) string {
	if filepath.Ext(path) == "" {
		path += string(asCSV)
	}
	return path + ".toml"
}

func snapshotsPath(path string) string {
	extension := filepath.Ext(path)
	return strings.TrimSuffix(path, extension) + "-snapshots" + extension
}

// Files lists what saving a result to path writes, or says why the name will not do.
func Files(path string, hasSnapshots bool) ([]string, error) {
	f, err := formatOf(path)
	switch {
	case err != nil:
		return nil, err
	case !f.holdsOneTable():
		return []string{path}, nil
	case isStream(path) && hasSnapshots:
		return nil, fmt.Errorf("%s is not a file, and snapshots need one", path)
	case isStream(path):
		return []string{path}, nil
	case hasSnapshots:
		return []string{path, recordPath(path), snapshotsPath(path), recordPath(snapshotsPath(path))}, nil
	}
	return []string{path, recordPath(path)}, nil
}

// Document is a result, ready to be saved in any format.
type Document struct {
	Provenance Provenance
	Table      Table

	snapshots *Table
	summary   object  // the JSON that is printed
	bulk      object  // what a JSON file adds to it; nil if the summary has it all
	arrays    []array // what an .npz file adds to the table
}

// Print writes the result as JSON, without its long arrays.
func (d Document) Print(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(d.withProvenance(nil))
}

func (d Document) withProvenance(more object) object {
	return slices.Concat(d.summary, object{{"provenance", d.Provenance.stored()}}, more)
}

// Save replaces the file at path, in the format that its name asks for, and the others that [Files] lists.
func (d Document) Save(path string) error {
	f, err := formatOf(path)
	if err != nil {
		return err
	}
	err = safefile.Write(path, func(w io.Writer) error { return d.write(w, f) })
	if err != nil || !f.holdsOneTable() || isStream(path) {
		return err
	}
	record, err := d.Provenance.CaseFile()
	if err != nil {
		return err
	}
	if err := safefile.WriteBytes(recordPath(path), []byte(record)); err != nil || d.snapshots == nil {
		return err
	}
	return Document{Provenance: d.Provenance, Table: *d.snapshots}.Save(snapshotsPath(path))
}

func (d Document) write(w io.Writer, f format) error {
	switch f {
	case asTSV:
		return d.Table.writeDelimited(w, '\t')
	case asNPY:
		return d.Table.array().writeNPY(w)
	case asNPZ:
		text, err := json.Marshal(d.withProvenance(nil))
		if err != nil {
			return err
		}
		summary := Column{Name: "summary", Text: func(int) string { return string(text) }}
		return writeNPZ(w, slices.Concat(d.Table.arrays(""), d.arrays, []array{summary.array()}))
	case asJSON:
		if d.bulk == nil {
			return d.Print(w)
		}
		return writeJSON(w, d.withProvenance(d.bulk))
	}
	return d.Table.WriteCSV(w)
}
