package cli

import (
	"strings"
	"testing"
	"time"
)

// follow returns what is shown of a run that was resumed at one half, and does a twentieth each second.
func follow(terminalWidth, seconds int) string {
	var shown strings.Builder
	p := newProgress(&shown, 0.5)
	p.width = terminalWidth
	for second := 1; second <= seconds; second++ {
		p.now = func() time.Time { return p.start.Add(time.Duration(second) * time.Second) }
		p.update(float64(10+second)/20, "second %d", second)
	}
	p.clear()
	return shown.String()
}

func TestProgress(t *testing.T) {
	for _, c := range []struct {
		width, seconds int
		want           string
	}{
		{0, 1, ""},
		{0, 10, "progress: 60%, second 2, about 8 s left\nprogress: 85%, second 7, about 3 s left\n"},
		{80, 2, "\r[==============>         ] 60%, second 2, about 8 s left\r" + strings.Repeat(" ", 56) + "\r"},
		{11, 2, "\r[=========\r          \r"},
	} {
		if got := follow(c.width, c.seconds); got != c.want {
			t.Errorf("width %d:\ngot  %q\nwant %q", c.width, got, c.want)
		}
	}
}
