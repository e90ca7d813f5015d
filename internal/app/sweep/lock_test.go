package sweep

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/nonclassical/kinetic/internal/app/sweep/sweeptest"
)

func TestErrorsThatMeanNoLocks(t *testing.T) {
	for errno, want := range map[syscall.Errno]bool{
		524: true, syscall.ENOLCK: true, syscall.ENOSYS: true, syscall.EIO: false,
	} {
		if got := meansNoLocks(&fs.PathError{Op: "flock", Err: errno}); got != want {
			t.Errorf("errno %d: got %v, want %v", errno, got, want)
		}
	}
}

// With Lustre's localflock, the flock of a process on another node does not show here.
func TestHolderOnAnotherNodeIsNoticedWithoutFlock(t *testing.T) {
	f := &Folder{dir: t.TempDir()}
	sweeptest.Must(t, os.Mkdir(f.path(locksFolder), 0o777))
	sweeptest.Write(t, f.path(locksFolder), "shard-2-of-4", "")
	path := f.path(locksFolder, leasePrefix+"shard-2-of-4")
	release := lease{path: path, host: "another-node", beat: 10 * time.Millisecond}.hold()
	for shard, busy := range map[Shard]bool{{2, 4}: true, Whole: true, {3, 4}: false} {
		unlock, err := f.claim(t.Context(), shard)
		if _, refused := errors.AsType[*RefusalError](err); refused != busy {
			t.Errorf("shard %v: got %v, want refused = %v", shard, err, busy)
		}
		if err == nil {
			unlock()
		}
	}
	release()
	unlock, err := f.claim(t.Context(), Whole)
	sweeptest.Must(t, err)
	unlock()
}

func TestLeaseOfAKilledProcessLapses(t *testing.T) {
	dir := t.TempDir()
	l := lease{
		path: filepath.Join(dir, "lease"), host: "here", trustsHost: true,
		beat: time.Millisecond, silence: 20 * time.Millisecond,
	}
	sweeptest.Write(t, dir, "lease", "there 1 1\n")
	if l.rival() == "" {
		t.Error("a fresh lease of another host was not watched")
	}
	sweeptest.Must(t, l.await(t.Context(), 0))
	old := time.Now().Add(-2 * leaseAge)
	if sweeptest.Must(t, os.Chtimes(l.path, old, old)); l.rival() != "" {
		t.Error("an old lease must be waited for")
	}
	if sweeptest.Write(t, dir, "lease", "here 1 1\n"); l.rival() != "" {
		t.Error("a lease of this host must be waited for, though flock has shown it dead")
	}
}
