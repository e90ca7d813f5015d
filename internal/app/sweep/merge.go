package sweep

import (
	"bufio"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/safefile"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

// Summary is what a merge found.
type Summary struct {
	// Missing lists the numbers of the cases that have no result.
	Missing []int
	// MissingShards lists the shards that hold them, out of Shards, if the sweep was sharded.
	MissingShards []int
	Shards        int
	// Failed counts the cases that blew up. FirstFailure names one, with its reason.
	Failed       int
	FirstFailure string
	// Unresolved counts the other cases with a result that is not resolved, or with waves that could not be read.
	Unresolved int
	// Files lists what was written.
	Files []string
}

// Merge writes the tables and the plot from the journals, and the plot to each of morePlots too.
// It may run while shards do.
func (f *Folder) Merge(ctx context.Context, morePlots []string) (Summary, error) {
	// The journals are read under the lock, so that an older merge cannot replace a newer one.
	unlock, err := f.Exclude(ctx, "merge")
	if err != nil {
		return Summary{}, err
	}
	defer unlock()
	records, err := newSpool(f.cases)
	if err != nil {
		return Summary{}, err
	}
	defer records.close()
	survey, err := f.scan(records.put)
	if err != nil {
		return Summary{}, err
	}
	if len(survey.versions) > 1 {
		f.program.Warn("the cases were run by different versions of kinetic: " + strings.Join(slices.Sorted(maps.Keys(survey.versions)), ", "))
	}

	m := &merge{Folder: f, records: records, dimensions: f.dimensions(), plotter: f.kind.plotter(f.Sweep)}
	if err := m.writeTables(ctx); err != nil {
		return Summary{}, err
	}
	if m.Shards = survey.Shards; m.Shards > 0 && m.Missing != nil {
		m.MissingShards = f.Unfinished(survey, m.Shards)
	}
	if m.plotter == nil {
		if len(morePlots) > 0 {
			f.program.Warn("there is no plot: a map needs two swept numbers, such as left and right")
		}
		return m.Summary, nil
	}
	return m.Summary, m.writePlots(append([]string{f.path(f.kind.plotFile())}, morePlots...))
}

type merge struct {
	*Folder
	Summary
	records    *spool
	dimensions []dimension
	plotter    plotter
}

func (m *merge) writeTables(ctx context.Context) error {
	m.Files = []string{m.path(resultsFile)}
	return safefile.Write(m.path(resultsFile), func(results io.Writer) error {
		if _, waveColumns := m.kind.columns(m.fields); waveColumns == nil {
			return m.writeRows(ctx, csv.NewWriter(results), csv.NewWriter(io.Discard))
		}
		m.Files = append(m.Files, m.path(wavesFile))
		return safefile.Write(m.path(wavesFile), func(waves io.Writer) error {
			return m.writeRows(ctx, csv.NewWriter(results), csv.NewWriter(waves))
		})
	})
}

// writeRows leaves the writers' errors, which stick, for the end.
func (m *merge) writeRows(ctx context.Context, results, waves *csv.Writer) error {
	columns, waveColumns := m.kind.columns(m.fields)
	header := []string{"case"}
	for _, d := range m.dimensions {
		header = append(header, d.name)
	}
	if m.kind.command() == settings.Solve && (m.base.Has("tol") || slices.Contains(header, "tol")) {
		columns = append(columns, errorEstimate)
	}
	columns = slices.DeleteFunc(columns, func(name string) bool { return slices.Contains(header, name) })
	_ = results.Write(slices.Concat(header, []string{"status"}, columns))
	_ = waves.Write(append([]string{"case"}, waveColumns...))
	for index := range m.cases {
		r, err := m.records.get(index)
		if err := errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		m.count(index, r)
		number := strconv.Itoa(index + 1)
		for _, cells := range r.Rows {
			line := []string{number}
			for _, d := range m.dimensions {
				line = append(line, sweptCell(d, index, cells))
			}
			_ = results.Write(cells.appendTo(append(line, string(r.Status)), columns))
		}
		for _, cells := range r.Waves {
			_ = waves.Write(cells.appendTo([]string{number}, waveColumns))
		}
	}
	results.Flush()
	waves.Flush()
	return errors.Join(results.Error(), waves.Error())
}

// sweptCell is the swept value, unless that stands for several rows, as the method "both" and a list of orders do.
func sweptCell(d dimension, index int, cells row) string {
	if own := cells[d.name]; own != "" && (d.name == "method" || d.name == "order") {
		return own
	}
	return d.cell(index)
}

func (r row) appendTo(line, columns []string) []string {
	for _, column := range columns {
		line = append(line, r[column])
	}
	return line
}

func (m *merge) count(index int, r record) {
	switch {
	case r.Status == statusMissing:
		m.Missing = append(m.Missing, index+1)
	case r.Status == statusFailed:
		if m.Failed++; m.Failed == 1 {
			m.FirstFailure = m.Describe(index) + ": " + r.Rows[0]["reason"]
		}
	case slices.ContainsFunc(r.Rows, func(cells row) bool {
		return cells["resolved"] == "false" || cells["structure"] == unreadWaves || cells["structure"] == undecided
	}):
		m.Unresolved++
	}
	if m.plotter != nil {
		m.plotter.add(index, r)
	}
}

func (m *merge) writePlots(paths []string) error {
	figure := m.plotter.figure().With(m.View)
	figure.Source = fmt.Sprintf("kinetic %s, sweep %s", m.program.Version, m.id)
	for _, path := range paths {
		format, err := plot.FormatOf(path)
		if err != nil {
			return err
		}
		if err := safefile.Write(path, func(w io.Writer) error { return figure.Render(w, format) }); err != nil {
			return err
		}
		m.Files = append(m.Files, path)
	}
	return nil
}

// spool puts records in order through a local file. That keeps them out of memory, and the
// journals, which may be thousands on a slow file system, are each read once from end to end.
type spool struct {
	file    *os.File
	writer  *bufio.Writer
	size    int64
	offsets []int64
	lengths []int32
	buffer  []byte
}

func newSpool(cases int) (*spool, error) {
	file, err := os.CreateTemp("", "kinetic-merge-")
	if err != nil {
		return nil, fmt.Errorf("merging needs a temporary file, in the folder that TMPDIR names: %w", err)
	}
	_ = os.Remove(file.Name()) // Where an open file can go, a kill leaves nothing behind.
	return &spool{file: file, writer: bufio.NewWriter(file), offsets: make([]int64, cases), lengths: make([]int32, cases)}, nil
}

func (s *spool) put(index int, encoded []byte) error {
	s.offsets[index], s.lengths[index] = s.size, int32(len(encoded))
	s.size += int64(len(encoded))
	_, err := s.writer.Write(encoded)
	return err
}

func (s *spool) get(index int) (r record, err error) {
	length := int(s.lengths[index])
	if length == 0 {
		return record{Status: statusMissing, Rows: []row{nil}}, nil
	}
	if err := s.writer.Flush(); err != nil {
		return r, err
	}
	s.buffer = slices.Grow(s.buffer[:0], length)[:length]
	if _, err := s.file.ReadAt(s.buffer, s.offsets[index]); err != nil {
		return r, err
	}
	if err := json.Unmarshal(s.buffer, &r); err != nil || len(r.Rows) == 0 {
		return r, fmt.Errorf("the record of case %d is not one that this kinetic can read", index+1)
	}
	return r, nil
}

func (s *spool) close() {
	_ = s.file.Close()
	_ = os.Remove(s.file.Name())
}
