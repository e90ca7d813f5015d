package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/report"
	"github.com/nonclassical/kinetic/internal/app/safefile"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

func newReproduceCommand() *cobra.Command {
	var (
		dir  string
		list bool
	)
	cmd := &cobra.Command{
		Use:   "reproduce [NAME...] --dir DIR",
		Short: "Run the experiments of LeFloch and Mohammadian, and judge their claims",
		Long: `Run the experiments of LeFloch and Mohammadian (J. Comput. Phys., 2008), or those named.
DIR gets each figure, its data, and index.html, which needs no other file. It covers the
experiments of this run, with a verdict on each claim that is computed from their numbers.`,
		Example: `  kinetic reproduce --dir report
  kinetic reproduce film-kinetic vdw-waves --dir report
  kinetic reproduce --list`,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, names []string) error {
			experiments, err := selectExperiments(names)
			if err != nil {
				return err
			}
			if !list {
				return runReproduce(cmd, experiments, dir)
			}
			rows := [][]string{{"name", "experiment"}}
			for _, e := range experiments {
				rows = append(rows, []string{e.Name, e.Title})
			}
			printTable(cmd.OutOrStdout(), rows)
			return nil
		},
	}
	cmd.Flags().StringVar(&dir, "dir", "", "the folder `DIR` for the report, made if it is new")
	cmd.Flags().BoolVar(&list, "list", false, "show the experiments, and run none")
	addSettingFlags(cmd, slices.DeleteFunc(settings.Keys(settings.Function), func(k settings.Key) bool {
		return k.Group != settings.Hardware && k.Name != "quiet"
	}))
	return cmd
}

func selectExperiments(names []string) ([]report.Experiment, error) {
	var known []string
	experiments := slices.DeleteFunc(report.Experiments(), func(e report.Experiment) bool {
		known = append(known, e.Name)
		return len(names) > 0 && !slices.Contains(names, e.Name)
	})
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, badUsage("unknown experiment %q; %s", name, settings.Suggest(name, known, "", "--list shows them all"))
		}
	}
	return experiments, nil
}

func runReproduce(cmd *cobra.Command, experiments []report.Experiment, dir string) (err error) {
	s, err := flagSettings(cmd)
	if err != nil {
		return err
	}
	if dir == "" {
		return badFlag("dir", "is missing: name a folder for the report")
	}
	solver, err := kinetic.NewSolver(s.Options())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, solver.Close()) }()
	page := filepath.Join(dir, report.PageName)
	if err = os.MkdirAll(dir, 0o777); err == nil {
		err = safefile.Check(page)
	}
	if err != nil {
		return badFlag("dir", "%v", err)
	}

	bar := newProgress(progressWriter(cmd, s), 0)
	findings, err := report.Run(cmd.Context(), solver, experiments, func(done int) {
		bar.update(float64(done)/float64(len(experiments)), "%d of %d experiments", done, len(experiments))
	})
	bar.clear()
	if err != nil {
		return err
	}
	err = report.Write(dir, Version(), findings)
	rows := [][]string{{"name", "verdict"}}
	for _, f := range findings {
		rows = append(rows, []string{f.Name, string(f.Verdict())})
	}
	printTable(cmd.OutOrStdout(), rows)
	if err == nil {
		fmt.Fprintf(cmd.OutOrStdout(), "\nThe report is %s\n", page)
	}
	return errors.Join(err, report.Failures(findings))
}
