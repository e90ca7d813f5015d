package sweep

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// The system drops a lock when its process dies, so none goes stale. Locks only save repeated
// work: no result depends on them, since no two processes write to one journal.
const (
	locksFolder = "locks"
	shardLock   = "shard-%d-of-%d"
	leasePrefix = "holder-of-"
	lockPoll    = 20 * time.Millisecond
	// lockPatience outlasts another process's look at a lock, and the end of a killed one.
	lockPatience = 300 * time.Millisecond
)

var errBusy = errors.New("the lock is held")

// lock takes the named lock, waiting for it at most patience.
func (f *Folder) lock(ctx context.Context, name string, patience time.Duration) (unlock func(), err error) {
	if err := os.MkdirAll(f.path(locksFolder), 0o777); err != nil {
		return nil, err
	}
	// NFS grants an exclusive lock only on a file that is open for writing.
	lock := flock.New(f.path(locksFolder, name), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	wait, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	held, err := lock.TryLockContext(wait, lockPoll)
	switch {
	case held:
	case meansNoLocks(err):
		f.warnOfNoLocks.Do(func() {
			f.program.Warn("the file system of " + f.dir + " has no locks, " +
				"so two processes that start there at once may repeat work")
		})
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case wait.Err() != nil:
		return nil, errBusy
	default:
		return nil, err
	}
	host, _ := os.Hostname() // Without one, every lease is watched.
	l := lease{
		path: f.path(locksFolder, leasePrefix+name), host: host, trustsHost: held && host != "",
		beat: leaseBeat, silence: leaseSilence,
	}
	if err := l.await(ctx, patience); err != nil {
		_ = lock.Unlock()
		return nil, err
	}
	release := l.hold()
	return sync.OnceFunc(func() {
		release()
		_ = lock.Unlock()
	}), nil
}

func meansNoLocks(err error) bool {
	// Linux's internal ENOTSUPP, which Cray's DVS lets through.
	const notSupported = syscall.Errno(524)
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) || errors.Is(err, notSupported)
}

// Exclude waits until no other process is doing the named activity in the folder, and keeps others from it.
func (f *Folder) Exclude(ctx context.Context, activity string) (unlock func(), err error) {
	unlock, err = f.lock(ctx, activity, 5*time.Minute)
	if errors.Is(err, errBusy) {
		return nil, refuse("another process holds the lock for %s in %s", activity, f.dir)
	}
	return unlock, err
}

// claim locks a shard. Shards of one count share no case, so only they may run together.
func (f *Folder) claim(ctx context.Context, shard Shard) (unlock func(), err error) {
	if unlock, err = f.lockShard(ctx, shard); err != nil {
		return nil, err
	}
	if err := f.CheckIdle(ctx, func(other Shard) bool { return other.Count == shard.Count }); err != nil {
		unlock()
		return nil, err
	}
	return unlock, nil
}

func (f *Folder) lockShard(ctx context.Context, shard Shard) (unlock func(), err error) {
	unlock, err = f.lock(ctx, fmt.Sprintf(shardLock, shard.Index, shard.Count), lockPatience)
	switch {
	case errors.Is(err, errBusy) && shard == Whole:
		return nil, refuse("another process is working on %s", f.dir)
	case errors.Is(err, errBusy):
		return nil, refuse("another process is working on shard %v of %s", shard, f.dir)
	}
	return unlock, err
}

// CheckIdle refuses the folder if a process is working on any shard but the allowed ones.
func (f *Folder) CheckIdle(ctx context.Context, allowed func(Shard) bool) error {
	entries, err := listFolder(f.path(locksFolder))
	if err != nil {
		return err
	}
	for _, entry := range entries {
		var shard Shard
		if _, err := fmt.Sscanf(entry.Name(), shardLock, &shard.Index, &shard.Count); err != nil || allowed(shard) {
			continue
		}
		unlock, err := f.lockShard(ctx, shard)
		if err != nil {
			return err
		}
		unlock()
	}
	return nil
}
