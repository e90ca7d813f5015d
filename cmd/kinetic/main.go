// Kinetic solves conservation laws with nonclassical shocks, and finds their kinetic functions.
package main

import (
	"os"

	"github.com/nonclassical/kinetic/internal/app/cli"
)

func main() { os.Exit(cli.Main()) }
