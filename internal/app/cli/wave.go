package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/output"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

func newWaveCommand() *cobra.Command {
	return withSettings(&cobra.Command{
		Use:   "wave [CASE.toml]",
		Short: "Find a travelling wave, with its profile and phase portrait",
		Long: `Find the undercompressive travelling waves that have a given end state or speed, or
say why there is none. No mesh is involved, so the values are the model's own.

Without --eps, lengths are in units of ε.`,
		Example: `  kinetic wave --model thin-film --delta 0.1 --state 0.1 --plot profile.png
  kinetic wave --model cubic --alpha 4 --state 2 --out profile.csv
  kinetic wave --model van-der-waals --temperature 0.9 --alpha 10 --speed 0.32`,
	}, settings.Wave, runWave)
}

func runWave(cmd *cobra.Command, s settings.Settings) error {
	s = s.WithDefaults(settings.Wave)
	model, err := s.Model()
	if err != nil {
		return err
	}
	known, value, err := s.WaveEnd()
	if err != nil {
		return err
	}
	tables, err := s.Digests(settings.Wave)
	if err != nil {
		return err
	}
	if err := checkOutputs(s, settings.Wave); err != nil {
		return err
	}
	waves, err := untilDone(cmd.Context(), func() ([]kinetic.TravellingWave, error) { return model.TravellingWaves(known, value) })
	reason := ""
	if none, ok := errors.AsType[*kinetic.NoWaveError](err); ok {
		reason = none.Reason
	} else if err != nil {
		return err
	}
	if found := len(waves); s.Has("branch") && found > 0 {
		waves = slices.DeleteFunc(waves, func(w kinetic.TravellingWave) bool { return w.Turns != int(s.Number("branch")) })
		if len(waves) == 0 {
			reason = fmt.Sprintf("none is on branch %s, but other branches have %d", s.Text("branch"), found)
		}
	}
	var profiles []kinetic.WaveProfile
	for i := 0; i < len(waves) && (s.Has("out") || s.Has("plot")); i++ {
		profile, err := untilDone(cmd.Context(), waves[i].Profile)
		if err != nil {
			return err
		}
		profiles = append(profiles, profile)
	}
	warnUnused(cmd, s, settings.Wave)
	var warned []string
	for _, wave := range waves {
		if wave.Warning != "" && !slices.Contains(warned, wave.Warning) {
			warn(cmd, "%s", wave.Warning)
			warned = append(warned, wave.Warning)
		}
	}
	return deliver(cmd, s, output.Waves(model, waves, profiles, reason, newProvenance(s, settings.Wave, "", tables)),
		func(w io.Writer) { printWaves(w, model, waves, reason) },
		func() (plot.Figure, error) { return plot.Waves(model, waves, profiles), nil })
}

// untilDone lets an interrupt end the wait for work that takes no context.
func untilDone[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var (
		result, none T
		err          error
	)
	done := make(chan struct{})
	go func() {
		defer close(done)
		result, err = work()
	}()
	select {
	case <-done:
		return result, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

func printWaves(w io.Writer, model kinetic.Model, waves []kinetic.TravellingWave, reason string) {
	fmt.Fprintf(w, "%s\n\n", oneLine(plot.Describe(model)))
	if len(waves) == 0 {
		fmt.Fprintln(w, &kinetic.NoWaveError{Reason: reason})
		return
	}
	fields := strings.Join(model.Fields(), ", ")
	rows := [][]string{{"wave", "kind", "branch", "left " + fields, "right " + fields, "speed", "dissipation", "width"}}
	for i, wave := range waves {
		rows = append(rows, []string{
			strconv.Itoa(i + 1), string(kinetic.WaveUndercompressive), strconv.Itoa(wave.Turns), stateText(wave.Left, 8), stateText(wave.Right, 8),
			fixed(wave.Speed, 8), fixed(wave.Dissipation, 8), fmt.Sprintf("%.3g", wave.Width),
		})
	}
	printTable(w, rows)
}
