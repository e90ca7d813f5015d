package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic/internal/app/output"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/safefile"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

func isPlot(path string) bool {
	_, err := plot.FormatOf(path)
	return err == nil
}

// filesOf lists what is written for one path of an output key.
func filesOf(s settings.Settings, command settings.Command, key, path string) ([]string, error) {
	switch {
	case path == "-":
		return nil, errors.New("takes a file's name; for the standard output, use /dev/stdout")
	case key == "checkpoint":
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
			return nil, fmt.Errorf("%s is not a file", path)
		}
		return []string{path}, nil
	case key == "plot" && command == settings.Solve && plot.IsMovie(path):
		return []string{path}, nil
	case key == "out":
		return output.Files(path, command == settings.Solve && s.Has("snapshots"))
	case key == "history" && !isPlot(path):
		files, err := output.Files(path, false)
		if err != nil {
			err = errors.New(err.Error() + ", or for a plot in .png, .svg or .pdf")
		}
		return files, err
	}
	_, err := plot.FormatOf(path)
	return []string{path}, err
}

// checkOutputs finds, before any work is done, a file that cannot be written or that would replace another of the run.
func checkOutputs(s settings.Settings, command settings.Command) error {
	owners := map[string]string{}
	for _, input := range s.Inputs() {
		owners[identify(input)] = "an input of this run"
	}
	s = s.Without(s.Unused(command)...)
	for _, key := range []string{"out", "plot", "history", "space-time", "checkpoint"} {
		for _, path := range s.Paths(key) {
			files, err := filesOf(s, command, key, path)
			if err != nil {
				return badFlag(key, "%v", err)
			}
			for _, file := range files {
				if owner, taken := owners[identify(file)]; taken {
					return badFlag(key, "would replace %s, which is %s; choose another name", file, owner)
				}
				if err := safefile.Check(file); err != nil {
					return badFlag(key, "%v", err)
				}
				owners[identify(file)] = "written by --" + key
			}
		}
	}
	return nil
}

// identify returns one name for all the paths that lead to a file, which need not exist.
func identify(path string) string {
	path = safefile.Absolute(path)
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		return filepath.Join(dir, filepath.Base(path))
	}
	return path
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func newProvenance(s settings.Settings, command settings.Command, backend string, tables map[string]string) output.Provenance {
	return output.Provenance{
		Version: Version(), Command: command.String(), Backend: backend,
		Tables: tables, Settings: s.Deciding(command).Document(),
	}
}

// deliver prints a result, as JSON or as a table, and saves it. One file that fails does not cost the others.
func deliver(cmd *cobra.Command, s settings.Settings, document output.Document, tabulate func(io.Writer), draw func() (plot.Figure, error)) error {
	// Files come first, since a closed pipe on stdout ends the process.
	var errs []error
	for _, path := range s.Paths("out") {
		errs = append(errs, document.Save(path))
	}
	if s.Has("plot") {
		figure, err := draw()
		if err == nil {
			err = saveFigure(figure.With(viewOf(s)), document.Provenance, s.Paths("plot")...)
		}
		errs = append(errs, err)
	}
	w := cmd.OutOrStdout()
	if slices.Contains(slices.Concat(s.Paths("out"), s.Paths("history")), "/dev/stdout") {
		w = cmd.ErrOrStderr()
	}
	if s.On("json") {
		return errors.Join(append(errs, document.Print(w))...)
	}
	tabulate(w)
	return errors.Join(errs...)
}

// progressWriter is where a command shows its progress.
func progressWriter(cmd *cobra.Command, s settings.Settings) io.Writer {
	if s.On("quiet") {
		return io.Discard
	}
	return cmd.ErrOrStderr()
}
