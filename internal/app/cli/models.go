package cli

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic/model"
)

func newModelsCommand() *cobra.Command {
	return &cobra.Command{
		Use: "models", Short: "Show each named model's equation and parameters",
		Long: "Show each named model's equation and parameters. Any other equation can be typed with --equation.",
		Args: atMost(0), DisableFlagsInUseLine: true,
		Run: func(cmd *cobra.Command, _ []string) {
			for _, named := range model.Catalogue() {
				printModel(cmd.OutOrStdout(), named)
			}
			fmt.Fprintln(cmd.OutOrStdout(), `For any other, type it: --equation "u_t + (u^3)_x = eps*u_xx + alpha*eps^2*u_xxx"`)
		},
	}
}

func printModel(w io.Writer, named model.Named) {
	fmt.Fprintf(w, "%s: %s\n", named.Name, named.Summary)
	for _, equation := range named.Equations {
		fmt.Fprintf(w, "    %s\n", strings.ReplaceAll(equation, "beta", "alpha*eps^2"))
	}
	var flags []string
	if named.Flux != "" {
		fmt.Fprintf(w, "    f(u) = %s, unless --flux gives another\n", named.Flux)
	}
	if named.Uses("p") {
		fmt.Fprintln(w, "    p(tau) = 8*T/(3*tau - 1) - 3/tau^2, unless --pressure gives another")
		flags = append(flags, "--temperature 1.005")
	}
	if named.Delta {
		flags = append(flags, "--delta 0 (for eps = delta and alpha*eps^2 = 1), or else")
	}
	if named.Uses("eps") {
		flags = append(flags, "--eps")
	}
	if named.Uses("beta") {
		flags = append(flags, "--alpha 0")
	}
	for _, name := range slices.Sorted(maps.Keys(named.Params)) {
		flags = append(flags, fmt.Sprintf("--param %s=%g", name, named.Params[name]))
	}
	if flags != nil {
		fmt.Fprintf(w, "    parameters: %s\n", strings.Join(flags, " "))
	}
	fmt.Fprintln(w)
}
