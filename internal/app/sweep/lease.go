package sweep

import (
	"context"
	"fmt"
	"os"
	"strings"
	"time"
)

// lease is a file that the holder of a lock keeps rewriting. It shows the holder to other machines
// where flock does not, as on Lustre mounted with localflock, which grants every node the same lock.
// A holder counts as alive while its file changes, so the machines' clocks need not agree.
type lease struct {
	path string
	host string
	// trustsHost says that flock has shown that no process of this host is the holder.
	trustsHost bool
	// The holder writes once a beat, and is taken for dead after a silence.
	beat, silence time.Duration
}

const (
	// leaseBeat is rare enough for thousands of tasks on one file server.
	leaseBeat    = 3 * time.Second
	leaseSilence = 3 * leaseBeat
	// leaseAge is the age at which a file needs no watching, if the clocks are within half of it.
	leaseAge = 30 * time.Second
)

// rival returns the text of the file if it may be that of a living process, and else "".
func (l lease) rival() string {
	text, _ := os.ReadFile(l.path) // A lease that cannot be read keeps nobody out.
	info, err := os.Stat(l.path)
	if err != nil || time.Since(info.ModTime()) > leaseAge || l.trustsHost && strings.HasPrefix(string(text), l.host+" ") {
		return ""
	}
	return string(text)
}

// await waits until a rival ends or falls silent. It returns errBusy for one that outlives patience.
func (l lease) await(ctx context.Context, patience time.Duration) error {
	start := time.Now()
	for seen, changed := l.rival(), start; seen != "" && time.Since(changed) < l.silence; {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(l.beat / 20):
		}
		if text := l.rival(); text != seen {
			if seen, changed = text, time.Now(); text != "" && time.Since(start) > patience {
				return errBusy
			}
		}
	}
	return nil
}

// hold keeps the lease until release is called.
func (l lease) hold() (release func()) {
	// The file is written over and not emptied, which would show it free for a moment.
	// A failure costs only the protection, and the journal will report a disk that is full.
	renew := func() {
		if file, err := os.OpenFile(l.path, os.O_CREATE|os.O_WRONLY, 0o666); err == nil {
			_, _ = fmt.Fprintf(file, "%s %d %d\n", l.host, os.Getpid(), time.Now().UnixNano())
			_ = file.Close()
		}
	}
	renew()
	stop := make(chan struct{})
	go func() {
		for tick := time.Tick(l.beat); ; {
			select {
			case <-stop:
				return
			case <-tick:
				renew()
			}
		}
	}()
	return func() {
		stop <- struct{}{}
		_ = os.Remove(l.path)
	}
}
