package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/klauspost/cpuid/v2"
	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic"
)

// version is set by a release build, with -ldflags -X.
var version string

// Version names this build: its release, or else what Go recorded of the checkout.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

// automaticBackend names what "auto" takes on this machine, or returns "auto" if that depends on the size of the work.
func automaticBackend() string {
	for _, backend := range kinetic.Backends() {
		if backend.Available && backend.Name == "cuda" {
			break
		} else if backend.Available {
			return backend.Name
		}
	}
	return "auto"
}

func newInfoCommand() *cobra.Command {
	return &cobra.Command{
		Use: "info", Short: "Show the version, the processor and the backends",
		Args: atMost(0), DisableFlagsInUseLine: true,
		Run: func(cmd *cobra.Command, _ []string) {
			w := cmd.OutOrStdout()
			fmt.Fprintf(w, "kinetic %s, built with %s for %s/%s\n", Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
			if name := strings.TrimSpace(cpuid.CPU.BrandName); name != "" {
				fmt.Fprintln(w, "processor:", name)
			}
			fmt.Fprintf(w, "threads: %d\n\n", runtime.GOMAXPROCS(0))
			rows, automatic := [][]string{{"backend", "status", "detail"}}, automaticBackend()
			for _, backend := range kinetic.Backends() {
				status := "unavailable"
				if backend.Name == automatic {
					status = "available, default"
				} else if backend.Available {
					status = "available"
				}
				rows = append(rows, []string{backend.Name, status, backend.Detail})
			}
			printTable(w, rows)
		},
	}
}
