package cli

import (
	"errors"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/output"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/safefile"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

// viewKeys change how a plot looks.
var viewKeys = []string{"title", "xlim", "ylim"}

func viewOf(s settings.Settings) plot.View {
	return plot.View{Title: s.Text("title"), X: s.Numbers("xlim"), Y: s.Numbers("ylim")}
}

// warnOfUnusedView passes over a case file's keys, which wait for the runs that draw.
func warnOfUnusedView(cmd *cobra.Command, s settings.Settings) {
	draws := s.Has("plot") || s.Has("space-time") || slices.ContainsFunc(s.Paths("history"), isPlot)
	if i := slices.IndexFunc(viewKeys, cmd.Flags().Changed); i >= 0 && !draws {
		warn(cmd, "--%s changes only a plot, and none is asked for; add --plot FILE", viewKeys[i])
	}
}

func saveFigure(figure plot.Figure, provenance output.Provenance, paths ...string) (err error) {
	if figure.Source, err = provenance.CaseFile(); err != nil {
		return err
	}
	for _, path := range paths {
		err = errors.Join(err, safefile.Write(path, func(w io.Writer) error {
			if plot.IsMovie(path) {
				return figure.RenderMovie(w)
			}
			format, err := plot.FormatOf(path)
			if err != nil {
				return err
			}
			return figure.Render(w, format)
		}))
	}
	return err
}

// saveCourse writes what --history and --space-time ask for. The limits of the axes are
// meant for the first of --plot, --space-time and --history that is given.
func saveCourse(s settings.Settings, result *kinetic.Result, provenance output.Provenance) (err error) {
	view := viewOf(s)
	if s.Has("plot") {
		view = view.For(plot.Profile(result))
	} else if s.Has("space-time") {
		view = view.For(plot.SpaceTime(result))
	}
	for _, path := range s.Paths("history") {
		if isPlot(path) {
			err = errors.Join(err, saveFigure(plot.History(result).With(view), provenance, path))
		} else {
			err = errors.Join(err, output.History(result, provenance).Save(path))
		}
	}
	if s.Has("space-time") {
		err = errors.Join(err, saveFigure(plot.SpaceTime(result).With(view), provenance, s.Paths("space-time")...))
	}
	return err
}

// viewFlags hand the view on to a merge that runs later.
func viewFlags(s settings.Settings) (flags []string) {
	for _, name := range viewKeys {
		if s.Has(name) {
			flags = append(flags, "--"+name+"="+s.Text(name))
		}
	}
	return flags
}
