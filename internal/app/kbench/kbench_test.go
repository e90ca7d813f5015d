package kbench

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/pprof/profile"

	"github.com/nonclassical/kinetic/bench"
)

func run(args ...string) (code int, stdout, stderr string) {
	var out, errs bytes.Buffer
	code = Main(append([]string{"--no-baseline", "--rounds=2", "--sample=1ms"}, args...), &out, &errs)
	return code, out.String(), errs.String()
}

func TestFormats(t *testing.T) {
	quick := []string{"--backend=portable", "--nodes=32,250", "--format"}
	code, stdout, stderr := run(append(quick, "json")...)
	var report struct{ Results []bench.Result }
	if err := json.Unmarshal([]byte(stdout), &report); code != 0 || err != nil || len(report.Results) != 2 || report.Results[1].Nodes != 250 {
		t.Errorf("json: exit %d, %v: %s%s", code, err, stdout, stderr)
	}
	for format, line := range map[string]string{
		"table":     `(?m)^portable +cubic +6 +250 +1 +1 +\d+ +[\d.]+ `,
		"benchstat": `(?m)^BenchmarkStep/backend=portable/\S+ 1 \S+ ns/op \S+ node-steps/s$`,
	} {
		if code, stdout, stderr := run(append(quick, format)...); code != 0 || !regexp.MustCompile(line).MatchString(stdout) {
			t.Errorf("%s: exit %d: %s%s", format, code, stdout, stderr)
		}
	}
}

func TestProfileAndPlot(t *testing.T) {
	if testing.Short() {
		t.Skip("a profile needs time for its samples")
	}
	profilePath, plotPath := filepath.Join(t.TempDir(), "cpu.prof"), filepath.Join(t.TempDir(), "speed.svg")
	code, stdout, stderr := run("--backend=portable", "--sample=100ms", "--nodes=500,1000", "--cpuprofile", profilePath, "--plot", plotPath)
	if code != 0 || !strings.Contains(stdout, "cpu.cubicStage3Portable") {
		t.Fatalf("exit %d: %s%s", code, stdout, stderr)
	}
	data, err := os.ReadFile(profilePath)
	if err == nil {
		_, err = profile.ParseData(data)
	}
	if err != nil {
		t.Error(err)
	}
	if picture, err := os.ReadFile(plotPath); err != nil || !bytes.Contains(picture, []byte("<svg")) {
		t.Errorf("no plot: %v", err)
	}
}

func TestBadInputNamesTheFlag(t *testing.T) {
	for _, args := range []string{
		"--backend=sse", "--model=burgers", "--order=5", "--model=thin-film --order=4", "--nodes=3", "--nodes=1000000000000",
		"--nodes=many", "--threads=0", "--problems=-1", "--format=xml", "--rounds=0", "--sample=0s", "--plot=a.gif",
		"--cpuprofile=no/such/folder/p", "--fast", "--kinetic=k", "--function --sample=1ms", "--against=k",
		"--commands=all --sample=1ms", "--nodes=31",
	} {
		flags := strings.Fields(args)
		name, _, _ := strings.Cut(flags[len(flags)-1], "=")
		if code, stdout, stderr := run(flags...); code != 2 || stdout != "" || !strings.Contains(stderr, name) || strings.Count(stderr, "\n") != 1 {
			t.Errorf("%s: exit %d: %s%s", args, code, stdout, stderr)
		}
	}
}
