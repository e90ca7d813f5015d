package slurm

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/nonclassical/kinetic/internal/app/safefile"
	"github.com/nonclassical/kinetic/internal/app/sweep"
)

const (
	taskScript = "tasks-%d.sh"
	// endingPatience is how long a cancelled task may take to die. Slurm's default is 30 s.
	endingPatience = 90 * time.Second
)

// Submission says what was done. With nothing Submitted or Queued, no case is missing.
type Submission struct {
	// Shards is the number of parts. Limited says that the cluster's array limit lowered it.
	Shards  int
	Limited bool
	// Submitted and Queued list the unfinished shards that were sent now, and before.
	Submitted, Queued []int
	// ArrayJob and MergeJob are the numbers of the new jobs, if there are any.
	ArrayJob, MergeJob string
	// MergeMayWait says that the merge, which has no GPU, is in the partition of tasks that have.
	MergeMayWait bool
	// Logs is the folder of the scripts and their output.
	Logs string
}

// Submit queues every shard that is neither finished nor in the queue already, and a merge
// after all of them. If only the merge cannot be queued, it returns the submission and an error.
func Submit(ctx context.Context, folder *sweep.Folder, request Request) (Submission, error) {
	unlock, err := folder.Exclude(ctx, "submit")
	if err != nil {
		return Submission{}, err
	}
	defer unlock()
	site, err := newSite(folder)
	if err != nil {
		return Submission{}, err
	}
	// The queue is read before the journals, so that a task that ends now shows in one of them.
	waiting, err := site.waiting(ctx)
	if err != nil {
		return Submission{}, err
	}
	err = folder.CheckIdle(ctx, func(s sweep.Shard) bool { return s.Count == waiting.shards && waiting.tasks[s.Index] })
	if err != nil {
		return Submission{}, err
	}
	survey, err := folder.Survey()
	if err != nil {
		return Submission{}, err
	}
	s := Submission{Logs: site.scripts, Shards: waiting.shards}
	if err := s.chooseShards(ctx, request, survey); err != nil {
		return Submission{}, err
	}
	for _, shard := range folder.Unfinished(survey, s.Shards) {
		if waiting.tasks[shard] {
			s.Queued = append(s.Queued, shard)
		} else {
			s.Submitted = append(s.Submitted, shard)
		}
	}
	if s.Submitted == nil && (s.Queued == nil || waiting.merge) {
		return s, nil
	}

	if request.Program, err = site.keep(request.Program); err != nil {
		return Submission{}, err
	}
	if s.Submitted != nil {
		if s.ArrayJob, err = site.submitTasks(ctx, request, s.Submitted, s.Shards); err != nil {
			return Submission{}, err
		}
		waiting.arrays = append(waiting.arrays, s.ArrayJob)
	}
	if s.MergeJob, s.MergeMayWait, err = site.submitMerge(ctx, request, waiting.arrays); err != nil {
		return s, fmt.Errorf("the tasks are queued, but not their merge; run kinetic merge when they end: %w", err)
	}
	return s, nil
}

// chooseShards keeps s.Shards if it is set, as it is while tasks are queued.
func (s *Submission) chooseShards(ctx context.Context, request Request, survey *sweep.Survey) error {
	limit, err := arrayLimit(ctx)
	if err != nil {
		return err
	}
	wanted := min(cmp.Or(request.Tasks, s.Shards, survey.Shards, request.defaultTasks()), len(survey.Done))
	shards := min(wanted, limit)
	if s.Shards != 0 && shards != s.Shards {
		return &sweep.RefusalError{Reason: fmt.Sprintf("the sweep is still in the queue as %d tasks; wait for them or cancel them before splitting it into %d", s.Shards, shards)}
	}
	s.Shards, s.Limited = shards, wanted > limit
	return nil
}

// site is a sweep's folder as the cluster sees it.
type site struct {
	dir, scripts string
	name         string // begins the name of each of its jobs
}

func newSite(folder *sweep.Folder) (site, error) {
	dir := safefile.Absolute(folder.Dir())
	s := site{dir: dir, scripts: filepath.Join(dir, "slurm")}
	// Every path to the folder must give the same name, and a copy of it another.
	resolved, err := filepath.EvalSymlinks(dir)
	if err != nil {
		return site{}, err
	}
	sum := sha256.Sum256([]byte(folder.ID() + resolved))
	s.name = fmt.Sprintf("kinetic-%x", sum[:5])
	return s, os.MkdirAll(s.scripts, 0o777)
}

func (s site) mergeName() string           { return s.name + "-merge" }
func (s site) arrayName(shards int) string { return fmt.Sprintf("%s-%d", s.name, shards) }

// waiting is what the queue holds of a sweep.
type waiting struct {
	shards int          // their count, or 0 if no task is queued
	tasks  map[int]bool // by shard
	arrays []string
	merge  bool
}

func (s site) waiting(ctx context.Context) (waiting, error) {
	entries, err := os.ReadDir(s.scripts)
	if err != nil {
		return waiting{}, err
	}
	names, shardsOf := []string{s.mergeName()}, map[string]int{}
	for _, entry := range entries {
		var shards int
		if _, err := fmt.Sscanf(entry.Name(), taskScript, &shards); err == nil {
			names, shardsOf[s.arrayName(shards)] = append(names, s.arrayName(shards)), shards
		}
	}
	jobs, err := settledQueue(ctx, names)
	w := waiting{tasks: map[int]bool{}}
	for _, j := range jobs {
		if j.name == s.mergeName() {
			w.merge = true
			continue
		}
		w.shards, w.tasks[j.task+1] = shardsOf[j.name], true
		if !slices.Contains(w.arrays, j.id) {
			w.arrays = append(w.arrays, j.id)
		}
	}
	return w, err
}

// settledQueue waits for the jobs that are ending when it is called: a cancelled task will not
// finish its shard, but may still hold the lock on it.
func settledQueue(ctx context.Context, names []string) ([]job, error) {
	jobs, err := queue(ctx, names)
	ending := slices.DeleteFunc(slices.Clone(jobs), func(j job) bool { return !j.ending })
	for deadline := time.Now().Add(endingPatience); err == nil && time.Now().Before(deadline); jobs, err = queue(ctx, names) {
		if !slices.ContainsFunc(jobs, func(j job) bool { return slices.Contains(ending, j) }) {
			break
		}
		time.Sleep(time.Second)
	}
	return jobs, err
}
