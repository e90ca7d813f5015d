package compat

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
)

// eachRelease runs a test on the folder of each release.
func eachRelease(t *testing.T, test func(t *testing.T, folder string)) {
	t.Helper()
	entries, err := os.ReadDir("testdata")
	if err != nil || len(entries) == 0 {
		t.Fatalf("no releases: %v", err)
	}
	for _, entry := range entries {
		t.Run(entry.Name(), func(t *testing.T) { test(t, filepath.Join("testdata", entry.Name())) })
	}
}

func readLines(t *testing.T, path ...string) []string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil || len(data) == 0 {
		t.Fatalf("%s is missing or empty: %v", filepath.Join(path...), err)
	}
	return strings.Split(strings.TrimSpace(string(data)), "\n")
}

// choices are the settings that Problem.Complete may fill in.
type choices struct {
	Eps, Temperature, TEnd float64
	Domain                 [2]float64
	Nodes, Order, RK       int
	Boundary               kinetic.Boundary
}

// A sweep's folder stores only the keys that were given, so its missing cases depend on these rules.
func TestReleasedDefaultsNeverChange(t *testing.T) {
	stride := 3
	if testing.Short() {
		stride = 25
	} else if os.Getenv("KINETIC_LONG_TESTS") != "" {
		stride = 1
	}
	eachRelease(t, func(t *testing.T, folder string) {
		for i, line := range readLines(t, folder, "defaults.jsonl") {
			if i%stride != 0 {
				continue
			}
			var frozen struct {
				Given  kinetic.Problem
				Chosen choices
			}
			if err := json.Unmarshal([]byte(line), &frozen); err != nil {
				t.Fatal(err)
			}
			p, err := frozen.Given.Complete()
			got := choices{p.Model.Eps, p.Model.Temperature, p.TEnd, p.Domain, p.Nodes, p.Order, p.RK, p.Boundary}
			// An end that is not a short decimal may be rounded differently by another processor.
			for end, want := range frozen.Chosen.Domain {
				if math.Abs(got.Domain[end]-want) <= 1e-14*(p.Domain[1]-p.Domain[0]) {
					got.Domain[end] = want
				}
			}
			if err != nil || got != frozen.Chosen {
				t.Errorf("%s\nnow gives %+v (error: %v); put a new rule behind defaultsSince", line, got, err)
			}
		}
	})
}
