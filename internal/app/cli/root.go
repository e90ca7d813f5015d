// Package cli is the kinetic command. Results go to stdout, and progress and warnings to stderr.
package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic/internal/app/settings"
	"github.com/nonclassical/kinetic/internal/base/memory"
)

// Main runs the command on the process's arguments, and returns its exit code.
func Main() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A later signal kills at once. One that comes straight after the first is
	// the same request, sent to both the process and its group, as timeout(1) does.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	// The collector would otherwise let the heap grow to twice what is in use, whatever the limit.
	if limit := memory.Available().Bytes; limit < float64(debug.SetMemoryLimit(-1)) {
		debug.SetMemoryLimit(int64(limit))
	}
	return run(ctx, os.Args[1:], os.Stdout, os.Stderr)
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := newRoot()
	root.SetArgs(append([]string{}, args...))
	checked := &checkedWriter{Writer: stdout}
	root.SetOut(checked)
	root.SetErr(stderr)
	addCompletion(root, args)
	err := root.ExecuteContext(ctx)
	if err == nil {
		err = checked.err
	}
	return reportError(stderr, err)
}

// checkedWriter remembers a failure, so that a result lost to a full disk is not taken for a success.
type checkedWriter struct {
	io.Writer
	err error
}

func (w *checkedWriter) Write(data []byte) (int, error) {
	n, err := w.Writer.Write(data)
	if err != nil {
		w.err = err
	}
	return n, err
}

func init() { cobra.EnableCommandSorting = false }

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use: "kinetic COMMAND",
		Long: `Kinetic solves conservation laws with viscosity and capillarity. It finds their
undercompressive shocks, which characteristics pass through, and their kinetic
functions, which give the state on one side of such a shock from that on the other.
To learn it, start with docs/tutorial.md.

It exits with 0 on success, 1 if a run fails, and 2 on bad input.`,
		Example: `  kinetic function --model cubic --alpha 4 --states 1:10:19 --plot kinetic.png
  kinetic solve --model cubic --alpha 4 --left 2 --right -2 --plot u.png
  kinetic wave --model thin-film --delta 0.1 --state 0.1 --plot wave.png`,
		Version:       Version(),
		SilenceErrors: true, SilenceUsage: true, DisableFlagsInUseLine: true,
		Args:              checkCommandName,
		PersistentPreRunE: checkFlagValues,
		RunE:              func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	root.SetUsageFunc(printUsage)
	root.SetFlagErrorFunc(explainFlagError)
	root.AddCommand(
		newSolveCommand(),
		newFunctionCommand(),
		newWaveCommand(),
		newRiemannCommand(),
		newConvergeCommand(),
		newSweepCommand(),
		newMergeCommand(),
		newReproduceCommand(),
		newModelsCommand(),
		newInfoCommand(),
		&cobra.Command{
			Use: "version", Short: "Show the version", Hidden: true, Args: atMost(0),
			Run: func(cmd *cobra.Command, _ []string) { fmt.Fprintln(cmd.OutOrStdout(), "kinetic version", Version()) },
		},
	)
	root.SetHelpCommand(&cobra.Command{
		Use: "help [COMMAND]", Short: "Explain a command",
		RunE: func(_ *cobra.Command, args []string) error {
			topic, _, err := root.Find(args)
			if err != nil || topic == root && len(args) > 0 {
				return checkCommandName(root, args)
			}
			return topic.Help()
		},
	})
	return root
}

func checkCommandName(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, cmd := range slices.DeleteFunc(slices.Clone(root.Commands()), func(c *cobra.Command) bool { return c.Hidden }) {
		names = append(names, cmd.Name())
	}
	if command := commandFor(args[0]); command != "" {
		return badUsage("%s needs a command before it, as in: kinetic %s %s", args[0], command, shellWord(args[0]))
	}
	return badUsage("unknown command %q; %s", args[0],
		settings.Suggest(args[0], append(names, "version"), "", "kinetic --help lists the commands"))
}

// commandFor returns the command that would run a case file or a checkpoint, or "" if path is neither.
func commandFor(path string) string {
	switch ending := strings.ToLower(filepath.Ext(path)); {
	case ending == ".ckpt":
		return "solve --resume"
	case ending != ".toml":
		return ""
	}
	c, _ := settings.Load(path) // The command will report what is wrong with it.
	switch s := c.Settings; {
	case len(c.Sweep) > 0:
		return "sweep --dir DIR"
	case s.Has("states") || s.Has("speeds") || s.Has("jumps"):
		return "function"
	case s.Has("kinetic") || s.Has("nucleation"):
		return "riemann"
	case s.Has("state") || s.Has("speed"):
		return "wave"
	case s.Has("reference") || len(s.Numbers("nodes")) > 1 || len(s.Numbers("order")) > 1:
		return "converge"
	}
	return "solve"
}

// atMost checks the number of a command's arguments.
func atMost(count int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) > count {
			return badUsage("unexpected argument %q; a list has no spaces, and an expression needs quotes (see %s --help)", args[count], cmd.CommandPath())
		}
		return nil
	}
}
