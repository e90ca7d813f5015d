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
	"reflect"
	"regexp"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/checkpoint"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

// saver writes the checkpoints of a run. One that fails does not end the run.
type saver struct {
	job      solveJob
	interval time.Duration
	path     string // empty until the first checkpoint, unless the user named it

	savedAt float64 // the time of the last good checkpoint, or -1
	failure error   // of the last attempt
	behind  bool    // that checkpoint is an earlier run's, and this one has not caught up
}

func newSaver(job solveJob) *saver {
	s := &saver{job: job, interval: cmp.Or(job.settings.Duration("checkpoint-every"), time.Minute), path: job.settings.Text("checkpoint"), savedAt: -1}
	if job.from != nil && !job.cmd.Flags().Changed("checkpoint") {
		s.savedAt = job.from.T
	} else if s.path != "" {
		s.findEarlierRun()
	}
	return s
}

// findEarlierRun keeps a command that is repeated without --resume from replacing hours of its own work.
func (s *saver) findEarlierRun() {
	file, err := checkpoint.Load(s.path)
	if err != nil || file.Run.T == 0 || s.job.from != nil && file.Run.T <= s.job.from.T {
		return
	}
	stored, err := settings.Parse(file.Case, "")
	if err != nil || !maps.Equal(file.Tables, s.job.tables) || file.Run.Problem.History != s.job.problem.History ||
		!reflect.DeepEqual(stored.Settings.Deciding(settings.Solve).Document(), s.job.settings.Deciding(settings.Solve).Document()) {
		return
	}
	s.savedAt, s.behind = file.Run.T, true
	warn(s.job.cmd, "%s holds this problem up to t = %.6g, and is kept until this run is further; --resume would go on from there", s.path, s.savedAt)
}

func (s *saver) save(run *kinetic.Checkpoint) {
	if s.behind = s.behind && run.T < s.savedAt; s.behind {
		return
	}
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
	case s.behind:
		return fmt.Errorf("%w; to go on from the earlier run, at t = %.6g: kinetic solve --resume %s", err, s.savedAt, shellWord(s.path))
	case s.failure != nil:
		return fmt.Errorf("%w, and %w; to go on from the last good checkpoint, at t = %.6g: kinetic solve --resume %s", err, s.failure, s.savedAt, shellWord(s.path))
	}
	return fmt.Errorf("%w at t = %.6g; to go on: kinetic solve --resume %s", err, s.savedAt, shellWord(s.path))
}

// offer names the checkpoint, if there is one, from which a result that was not saved can be had again.
func (s *saver) offer(err error) error {
	if s.savedAt < 0 {
		return err
	}
	return fmt.Errorf("%w; the run is kept up to t = %.6g: kinetic solve --resume %s, with other outputs", err, s.savedAt, shellWord(s.path))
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
