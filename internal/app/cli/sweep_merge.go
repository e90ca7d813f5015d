package cli

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic/internal/app/safefile"
	"github.com/nonclassical/kinetic/internal/app/settings"
	"github.com/nonclassical/kinetic/internal/app/sweep"
)

func newMergeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge DIR",
		Short: "Join the shards of a sweep, and name what is missing",
		Long: `Write DIR/results.csv and the plot from the cases that a sweep has finished so far.
A case with no result has the status "missing", and then the exit code is 1.`,
		Example: `  kinetic merge runs/a
  kinetic merge runs/a --plot map.pdf`,
		RunE: func(cmd *cobra.Command, args []string) error { return asBadInput(runMerge(cmd, args)) },
	}
	addSettingFlags(cmd, sweepPlotKeys())
	return cmd
}

func runMerge(cmd *cobra.Command, args []string) error {
	if len(args) == 0 || args[0] == "" {
		return badUsage("the sweep's folder is missing, as in kinetic merge runs/a")
	}
	if len(args) > 1 {
		return badUsage("merge takes one folder; join those of one sweep by copying the files in their journals/ into one")
	}
	given, err := flagSettings(cmd)
	if err != nil {
		return err
	}
	if err := checkPlots(given, ""); err != nil {
		return err
	}
	folder, err := sweep.Open(cmd.Context(), args[0], sweepProgram(cmd))
	if err != nil {
		return err
	}
	folder.View = viewOf(given)
	return mergeSweep(cmd, folder, given.Paths("plot"))
}

// checkPlots allows a plot in a folder that will be made along with newDir.
func checkPlots(given settings.Settings, newDir string) error {
	const separator = string(filepath.Separator)
	for _, path := range given.Paths("plot") {
		folder := filepath.Dir(safefile.Absolute(path))
		if newDir != "" && isPlot(path) && !exists(folder) && strings.HasPrefix(safefile.Absolute(newDir)+separator, folder+separator) {
			continue
		}
		one, err := settings.Settings{}.With("plot", path)
		if err := cmp.Or(err, checkOutputs(one, settings.Function)); err != nil {
			return err
		}
	}
	return nil
}

func mergeSweep(cmd *cobra.Command, folder *sweep.Folder, plots []string) error {
	s, err := folder.Merge(cmd.Context(), plots)
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%v\n%d ok, %d failed, %d missing. Wrote %s\n", folder.Sweep,
		folder.Cases()-s.Failed-len(s.Missing), s.Failed, len(s.Missing), strings.Join(s.Files, ", "))
	if s.Failed > 0 {
		warn(cmd, "%s failed, with the reasons in results.csv; the first is %s", sweep.Count(s.Failed, "case"), s.FirstFailure)
	}
	if s.Unresolved > 0 {
		warn(cmd, "%s could not be resolved or read; the columns reason and warning say why", sweep.Count(s.Unresolved, "case"))
	}
	if s.Missing == nil {
		return nil
	}
	where := ""
	if s.MissingShards != nil {
		where = fmt.Sprintf("; unfinished shards: %s of %d", shortRanges(s.MissingShards), s.Shards)
	}
	return fmt.Errorf("missing %d of %s: %s%s; the first is %s", len(s.Missing), sweep.Count(folder.Cases(), "case"),
		shortRanges(s.Missing), where, folder.Describe(s.Missing[0]-1))
}

func shortRanges(numbers []int) string {
	const most = 20
	if parts := strings.Split(sweep.Ranges(numbers, ", "), ", "); len(parts) > most {
		return strings.Join(parts[:most], ", ") + " and more"
	}
	return sweep.Ranges(numbers, ", ")
}
