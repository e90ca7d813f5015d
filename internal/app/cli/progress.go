package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

// progress shows how far a long run has come and the time left: as a
// bar on a terminal, and elsewhere as a line now and then. A short run shows nothing.
type progress struct {
	w     io.Writer
	width int // of the terminal, or 0 if there is none
	now   func() time.Time

	mutex      sync.Mutex
	start, due time.Time
	startShare float64
	drawn      int // the length of the bar on the screen
}

// newProgress starts the clock of a run of which a share is already done.
func newProgress(w io.Writer, share float64) *progress {
	p := &progress{w: w, now: time.Now, start: time.Now(), startShare: share}
	p.due = p.start.Add(2 * time.Second)
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		const usualWidth = 80
		if p.width, _, _ = term.GetSize(int(file.Fd())); p.width <= 0 {
			p.width = usualWidth
		}
		p.due = p.start.Add(time.Second / 2)
	}
	return p
}

// update records the share that is done, with a few words on it.
func (p *progress) update(share float64, format string, args ...any) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	now := p.now()
	if now.Before(p.due) || share >= 1 {
		return
	}
	elapsed := now.Sub(p.start)
	timing := timeText(elapsed.Seconds()) + " so far"
	if share > p.startShare {
		timing = "about " + timeText(elapsed.Seconds()*(1-share)/(share-p.startShare)) + " left"
	}
	status := fmt.Sprintf("%d%%, %s, %s", int(100*share), fmt.Sprintf(format, args...), timing)
	if p.width == 0 {
		// Lines thin out, so that a log of days stays short.
		p.due = now.Add(min(max(elapsed/2, 5*time.Second), 10*time.Minute))
		fmt.Fprintln(p.w, "progress:", status)
		return
	}
	p.due = now.Add(time.Second / 10)
	const cells = 24
	done := int(share * cells)
	line := fmt.Sprintf("%-*s", p.drawn, "["+strings.Repeat("=", done)+">"+strings.Repeat(" ", cells-1-done)+"] "+status)
	p.drawn = min(len(line), p.width-1)
	fmt.Fprint(p.w, "\r"+line[:p.drawn])
}

// clear takes the bar off the screen, before anything else is printed.
func (p *progress) clear() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.drawn > 0 {
		fmt.Fprint(p.w, "\r"+strings.Repeat(" ", p.drawn)+"\r")
		p.drawn = 0
	}
}

func timeText(seconds float64) string {
	switch {
	case seconds < 90:
		return fmt.Sprintf("%.0f s", max(seconds, 1))
	case seconds < 90*60:
		return fmt.Sprintf("%.0f min", seconds/60)
	case seconds < 48*3600:
		return fmt.Sprintf("%.1f h", seconds/3600)
	}
	return fmt.Sprintf("%.0f days", seconds/(24*3600))
}
