package cli

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/checkpoint"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

// resumeSolve goes on from a checkpoint. What is given may change the hardware and the outputs, but not the problem.
func resumeSolve(cmd *cobra.Command, given settings.Settings, path string) error {
	file, err := checkpoint.Load(path)
	if err != nil {
		return badFlag("resume", "%v", err)
	}
	stored, err := settings.Parse(file.Case, "")
	if err != nil {
		return badFlag("resume", "%s holds settings that this version cannot read: %v", path, errors.Unwrap(err))
	}
	if err := checkSameProblem(stored.Settings, given, file); err != nil {
		return err
	}
	s := stored.Settings.Override(given)
	if !cmd.Flags().Changed("checkpoint") {
		if s, err = s.With("checkpoint", path); err != nil {
			return err
		}
	}
	if file.Version != Version() {
		warn(cmd, "the checkpoint is from version %s, so the last digits may differ from an unbroken run", file.Version)
	}
	if was := stored.Settings.Text("backend"); s.Text("backend") != was && (s.Text("backend") != "auto" || automaticBackend() != was) {
		warn(cmd, "the run began on %s, so the last digits may differ from an unbroken run", was)
	}
	err = solveJob{cmd: cmd, settings: s, tables: file.Tables, from: &file.Run, problem: file.Run.Problem}.run()
	if input, ok := errors.AsType[*kinetic.InputError](err); ok && !given.Has(input.Setting) && input.Setting != "resume" {
		return fmt.Errorf("%w (the setting is the checkpoint's; give the flag to change it)", err)
	}
	return err
}

func checkSameProblem(stored, given settings.Settings, file checkpoint.File) error {
	merged := stored.Override(given)
	for _, name := range given.Names() {
		key, _ := settings.Lookup(name)
		switch _, isTable := file.Tables[name]; {
		case (name == "history" || name == "space-time") && !file.Run.Problem.History:
			return badFlag(name, "was not asked for when the run began, so the checkpoint holds no history")
		case name == "plot" && slices.ContainsFunc(given.Paths(name), plot.IsMovie) && !file.Run.Problem.History:
			return badFlag(name, "no movie was asked for when the run began, so the checkpoint holds no frames")
		case !key.IsResult() || key.Commands&settings.Solve == 0:
		case isTable:
			if digests, err := merged.Digests(settings.Solve); err != nil {
				return err
			} else if !maps.Equal(digests, file.Tables) {
				return badFlag(name, "is not the table that the checkpoint's run began with")
			}
		case given.Text(name) != stored.Text(name):
			return badFlag(key.Name, "cannot change in a resumed run; the checkpoint has %s = %s", name, cmp.Or(stored.Text(name), "nothing"))
		}
	}
	return nil
}
