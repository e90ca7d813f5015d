package table

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/nonclassical/kinetic/formula"
)

func saved(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func lawOf(points int) string {
	var text strings.Builder
	for i := range points {
		fmt.Fprintf(&text, "%d.0,2.0\n", i)
	}
	return text.String()
}

func TestTheLimitOnALawIsExact(t *testing.T) {
	rows := lawOf(formula.MaxTablePoints)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("# 1\n" + rows)
	for i, text := range []string{rows, "Run 3 of 2024\n# 1,2\nu0,f0\n" + rows + "# 3,4\n", "0,1\n" + rows, wide} {
		if _, _, err := (Reader{}).Points(saved(t, "law.csv", text), "u", "flux"); err != nil {
			t.Errorf("form %d: %v", i, err)
		}
		if text == wide {
			continue
		}
		_, err := Reader{}.forLaw("u", "flux").load(saved(t, "law.csv", text+"1e9,2.0\n"))
		if err == nil || !strings.Contains(err.Error(), "limit of 10000 points") {
			t.Errorf("form %d, with one more point: got %v", i, err)
		}
	}
}

func TestLongTablesAreRefusedInLittleMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("reads 130 MB")
	}
	array := strings.Replace(fixture("rows.npy"), "(4, 2), }       ", fmt.Sprintf("(%d, 2), }", MaxRows+1), 1)
	for _, text := range []string{"x,u\n" + strings.Repeat("1,2\n", MaxRows+1), array} {
		path := saved(t, "long", text)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := Reader{}.Profile(path, scalar)
		runtime.ReadMemStats(&after)
		used := after.TotalAlloc - before.TotalAlloc
		if err == nil || !strings.Contains(err.Error(), "limit of 33554432 rows") || used > 20<<20 {
			t.Errorf("%.10q: got %v after allocating %d bytes", text, err, used)
		}
	}
}

func TestALawIsNotReadPastItsLimit(t *testing.T) {
	data, r := []byte(strings.Repeat("1,2\n", 1<<20)), Reader{}.forLaw("u", "flux")
	file := io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	_, err := r.countRows(data[:1000], file)
	if read, _ := file.Seek(0, io.SeekCurrent); err == nil || read > 1<<17 {
		t.Errorf("a file: got %v after %d bytes", err, read)
	}
	pipe := bytes.NewReader(data)
	if _, err := r.loadStream(pipe); err == nil || len(data)-pipe.Len() > 1<<17 {
		t.Errorf("a pipe: got %v with %d bytes left", err, pipe.Len())
	}
}

func TestOldMATLABFilesAreKnownByTheirName(t *testing.T) {
	if _, _, err := (Reader{}).Profile(saved(t, "u.mat", "\x00\x00\x00\x00\x04\x00"), scalar); err == nil ||
		!strings.Contains(err.Error(), "is a MATLAB file") {
		t.Errorf("got %v", err)
	}
	if _, _, err := (Reader{}).Profile(saved(t, "u.mat", "# name: u\n"+cleanRows), scalar); err != nil {
		t.Errorf("Octave's text: %v", err)
	}
}
