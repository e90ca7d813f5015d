package cli

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/checkpoint"
	"github.com/nonclassical/kinetic/internal/settings"
)

// saver writes the checkpoints of a run. One that fails does not end the run.
type saver struct {
	job      solveJob
	interval time.Duration
	path     string // empty until the first checkpoint, unless the user named it

	savedAt float64 // the time of the last good checkpoint, or -1
	failure error   // of the last attempt
}

func newSaver(job solveJob) *saver {
	s := &saver{job: job, interval: cmp.Or(job.settings.Duration("checkpoint-every"), time.Minute), path: job.settings.Text("checkpoint"), savedAt: -1}
	if job.from != nil && !job.cmd.Flags().Changed("checkpoint") {
		s.savedAt = job.from.T
	}
	return s
}

func (s *saver) save(run *kinetic.Checkpoint) {
	// The backend is pinned, since another one would round differently.
	stored := s.job.settings.Without("checkpoint", "threads").Document()
	if backend := s.job.settings.Text("backend"); backend == "" || backend == "auto" {
		stored["backend"] = automaticBackend()
	}
	text, err := toml.Marshal(stored)
	if s.path == "" {
		s.path = s.freePath(text)
	}
	if err == nil {
		err = checkpoint.Save(s.path, checkpoint.File{Version: Version(), Case: string(text), Tables: s.job.tables, Run: *run})
	}
	if err == nil {
		s.savedAt = run.T
	} else if s.failure == nil && s.job.cmd.Context().Err() == nil {
		warn(s.job.cmd, "the run goes on without a new checkpoint: %v", err)
	}
	s.failure = err
}

// freePath names a checkpoint after the run's settings, beside its results, and never takes another run's.
func (s *saver) freePath(settings []byte) string {
	dir := ""
	if outs := s.job.settings.Paths("out"); len(outs) > 0 && !strings.HasPrefix(outs[0], "/dev/") {
		dir, _ = filepath.Split(outs[0])
	}
	sum := sha256.Sum256(settings)
	path := fmt.Sprintf("%skinetic-%x.ckpt", dir, sum[:4])
	for n := 2; exists(path); n++ {
		path = fmt.Sprintf("%skinetic-%x-%d.ckpt", dir, sum[:4], n)
	}
	return path
}

// explain says how to go on with a run that was interrupted.
func (s *saver) explain(err error) error {
	switch {
	case !errors.Is(err, context.Canceled):
		return err
	case s.savedAt < 0:
		return errors.Join(err, s.failure)
	case s.failure != nil:
		return fmt.Errorf("%w, and %w; to go on from the last good checkpoint, at t = %.6g: kinetic solve --resume %s", err, s.failure, s.savedAt, shellWord(s.path))
	}
	return fmt.Errorf("%w at t = %.6g; to go on: kinetic solve --resume %s", err, s.savedAt, shellWord(s.path))
}

var plainWord = regexp.MustCompile(`^[\w./\\:+,=@-]+$`)

func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// tidy removes a checkpoint that nobody asked for, once it is of no more use.
func (s *saver) tidy() {
	if s.savedAt >= 0 && !s.job.settings.Has("checkpoint") {
		_ = os.Remove(s.path) // a leftover does no harm
	}
}

// resumeSolve goes on from a checkpoint. What is given may change the hardware and the outputs, but not the problem.
func resumeSolve(cmd *cobra.Command, given settings.Settings, path string) error {
	if path == "" {
		return badFlag("resume", "needs a value")
	}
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
