package sweep

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

// maxFaults is the number of faults in a row that are taken for a broken backend.
const maxFaults = 10

// Progress is how far the cases of a shard have come.
type Progress struct {
	// Before is the number of cases that earlier runs finished. Done includes them.
	Before, Done, Cases int
	// Share is that of this run's estimated work.
	Share float64
}

// Run runs the shard's unfinished cases, longest first, and stores each as it ends. A case that
// blows up is a result. One that is interrupted, or that meets a fault of the machine, is not:
// it stays missing, and Run returns an error. It calls report from one goroutine at a time.
func (f *Folder) Run(ctx context.Context, solver *kinetic.Solver, shard Shard, report func(Progress)) (Progress, error) {
	return f.run(ctx, shard, solver.Concurrency(), report, func(ctx context.Context, c settings.Settings, progress func(float64)) (record, error) {
		return f.kind.run(ctx, solver, c, f.defaults, progress)
	})
}

type caseRunner func(ctx context.Context, c settings.Settings, progress func(share float64)) (record, error)

func (f *Folder) run(ctx context.Context, shard Shard, workers int, report func(Progress), runCase caseRunner) (Progress, error) {
	unlock, err := f.claim(ctx, shard)
	if err != nil {
		return Progress{}, err
	}
	defer unlock()
	pending, done, err := f.pending(shard)
	r := &run{Folder: f, runCase: runCase, report: report, work: f.costs.sum(pending)}
	r.progress = Progress{Before: done, Done: done, Cases: done + len(pending)}
	if err != nil || len(pending) == 0 {
		return r.progress, err
	}
	r.journal, err = f.newJournal(journalHeader{Sweep: f.id, Shard: shard.Index, Shards: shard.Count, Version: f.program.Version})
	if err != nil {
		return r.progress, err
	}
	err = r.all(ctx, pending, workers)
	if closeErr := r.journal.close(); err == nil {
		err = errors.Join(r.fault, closeErr)
	}
	return r.progress, err
}

// run is one process's work on a shard.
type run struct {
	*Folder
	runCase  caseRunner
	journal  *journal
	unsynced atomic.Bool
	work     float64

	mutex    sync.Mutex
	report   func(Progress)
	progress Progress
	fault    error // the first
	faults   int   // since the last result
}

func (r *run) all(ctx context.Context, pending []int32, workers int) error {
	group, ctx := errgroup.WithContext(ctx)
	var (
		next    atomic.Int64
		working sync.WaitGroup
	)
	for range min(workers, len(pending)) {
		working.Add(1)
		group.Go(func() error {
			defer working.Done()
			for i := next.Add(1) - 1; i < int64(len(pending)); i = next.Add(1) - 1 {
				if err := r.one(ctx, int(pending[i])); err != nil {
					return err
				}
			}
			return nil
		})
	}
	finished := make(chan struct{})
	group.Go(func() error { return r.keepSynced(finished) })
	working.Wait()
	close(finished)
	return group.Wait()
}

// keepSynced flushes many small cases at once, since a flush for each would take longer than they do.
func (r *run) keepSynced(finished <-chan struct{}) error {
	for tick := time.Tick(syncInterval); ; {
		select {
		case <-finished:
			return nil
		case <-tick:
			if r.unsynced.Swap(false) {
				if err := r.journal.file.Sync(); err != nil {
					return err
				}
			}
		}
	}
}

func (r *run) one(ctx context.Context, index int) error {
	c, err := r.settings(index)
	if err != nil {
		return r.inCase(index, err)
	}
	reached := 0.0
	advance := func(share float64, cases int) {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		r.progress.Share += (share - reached) * float64(r.costs[index]) / r.work
		r.progress.Done += cases
		if reached = share; cases > 0 {
			r.faults = 0
		}
		r.report(r.progress)
	}
	result, err := r.runCase(ctx, c, func(share float64) { advance(share, 0) })
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case isResult(err):
		result = record{Status: statusFailed, Rows: []row{{}}}
		result.Rows[0].setText("reason", err.Error())
	case err != nil:
		return r.noteFault(r.inCase(index, err))
	}
	if err := r.journal.write(index+1, result); err != nil {
		return err
	}
	r.unsynced.Store(true)
	advance(1, 1)
	return nil
}

var dataKeys = slices.Concat([]string{"initial", "left", "right"}, functionInputs)

// isResult reports whether an error is the case's own, and would come again on any machine.
func isResult(err error) bool {
	_, blewUp := errors.AsType[*kinetic.BlowUpError](err)
	_, unmet := errors.AsType[*kinetic.ToleranceError](err)
	// Data is checked at every node only when it is run, and an older release may have stored
	// data that this one refuses. A limit on nodes may be this machine's memory.
	input, isInput := errors.AsType[*kinetic.InputError](err)
	return blewUp || unmet || isInput && slices.Contains(dataKeys, input.Setting)
}

// noteFault lets the other cases go on, unless they all seem to fail.
func (r *run) noteFault(err error) error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.fault == nil {
		r.fault = err
	}
	if r.faults++; r.faults >= maxFaults {
		return fmt.Errorf("gave up after %d faults in a row; the first was in %w", maxFaults, r.fault)
	}
	return nil
}
