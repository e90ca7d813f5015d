package memory

import (
	"context"
	"testing"
)

func TestRunsWaitForRoom(t *testing.T) {
	p := newPool(100)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	// With a context that has ended, a run that would have to wait gives up at once.
	waits := func(ctx context.Context, bytes float64) bool {
		_, release, err := p.reserve(ctx, bytes)
		if err == nil {
			release()
		}
		return err != nil
	}
	within, release, err := p.reserve(ended, 60)
	if err != nil {
		t.Fatal(err)
	}
	if waits(ended, 40) || !waits(ended, 41) {
		t.Error("the room that is left is not 40")
	}
	if waits(within, 60) {
		t.Error("a run waits for itself")
	}
	if release(); waits(ended, 100) {
		t.Error("the room was not given back")
	}
}
