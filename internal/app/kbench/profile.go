package kbench

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"path"
	"runtime/pprof"
	"slices"

	"github.com/google/pprof/profile"

	"github.com/nonclassical/kinetic/internal/app/safefile"
)

// startProfile returns the function that writes the profile and lists its hot functions.
func startProfile(file string) (finish func(list io.Writer) error, err error) {
	var data bytes.Buffer
	if err := pprof.StartCPUProfile(&data); err != nil {
		return nil, err
	}
	return func(list io.Writer) error {
		pprof.StopCPUProfile()
		if err := safefile.WriteBytes(file, data.Bytes()); err != nil {
			return err
		}
		parsed, err := profile.Parse(&data)
		if err != nil {
			return fmt.Errorf("reading the profile back: %w", err)
		}
		listHotFunctions(list, parsed)
		return nil
	}, nil
}

func listHotFunctions(w io.Writer, p *profile.Profile) {
	own, total := map[string]int64{}, int64(0)
	for _, sample := range p.Sample {
		if len(sample.Location) > 0 && len(sample.Location[0].Line) > 0 {
			own[path.Base(sample.Location[0].Line[0].Function.Name)] += sample.Value[0]
			total += sample.Value[0]
		}
	}
	names := slices.SortedFunc(maps.Keys(own), func(a, b string) int { return cmp.Or(cmp.Compare(own[b], own[a]), cmp.Compare(a, b)) })
	fmt.Fprintf(w, "\nHot functions, by their own share of %d samples (the checks against the reference included):\n", total)
	const listed = 12
	for _, name := range names[:min(len(names), listed)] {
		fmt.Fprintf(w, "%6.1f%%  %s\n", 100*float64(own[name])/float64(total), name)
	}
}
