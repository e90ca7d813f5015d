// Command kbench measures the throughput of Kinetic's backends.
package main

import (
	"os"

	"github.com/nonclassical/kinetic/internal/app/kbench"
)

func main() { os.Exit(kbench.Main(os.Args[1:], os.Stdout, os.Stderr)) }
