// Package kbench is the command line of the benchmark.
package kbench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/bench"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/safefile"
)

type options struct {
	selection
	runner           bench.Runner
	format           string
	cpuProfile, plot string
	function         bool
	commands         []string
	kinetic, against string
}

// Main runs kbench, and returns 0 for success, 1 for a failed run and 2 for bad input.
func Main(args []string, stdout, stderr io.Writer) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()

	var o options
	parsed := false
	command := &cobra.Command{
		Use:   "kbench",
		Short: "Measure the backends against the scalar reference and the C baseline",
		Long: `kbench checks each case against the scalar reference, then times it in turns with
the C baseline, which it builds with $CC or cc if there is one.

With no list it runs the standard set. With any of the lists it runs their
product, and a list that is left out takes the value in brackets.`,
		Example: `  kbench
  kbench --backend avx2 --model cubic,thin-film --order 6,10 --format json
  kbench --nodes 4194304 --cpuprofile cpu.prof
  kbench --function
  kbench --commands all --against old/kinetic`,
		Args:          cobra.NoArgs,
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(command *cobra.Command, _ []string) error {
			parsed = true
			if err := o.checkMode(command.Flags()); err != nil {
				return err
			}
			if o.function {
				return o.runFunction(ctx, stdout)
			}
			if command.Flags().Changed("commands") {
				return o.runCommands(ctx, stdout)
			}
			return o.run(ctx, stdout, stderr)
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringSliceVar(&o.backends, "backend", nil,
		"avx512, avx2, neon, portable, scalar or cuda [the vector ones that run here]")
	flags.StringSliceVar(&o.models, "model", nil, strings.Join(bench.Models(), ", ")+" [cubic]")
	flags.IntSliceVar(&o.orders, "order", nil, "stencil orders [6]")
	flags.IntSliceVar(&o.nodes, "nodes", nil, "mesh sizes [2000]")
	flags.IntSliceVar(&o.problems, "problems", nil, "numbers of problems in one batch [1]")
	flags.IntSliceVar(&o.threads, "threads", nil, "thread counts [1]")
	flags.IntVar(&o.runner.Rounds, "rounds", 5, "timings of each case")
	flags.DurationVar(&o.runner.Sample, "sample", 12*time.Millisecond, "length of one timing")
	flags.BoolVar(&o.runner.NoBaseline, "no-baseline", false, "leave out the C baseline")
	flags.StringVar(&o.format, "format", "table", "table, json or benchstat")
	flags.StringVar(&o.plot, "plot", "", "draw throughput against size in this .png, .svg or .pdf `file`")
	flags.StringVar(&o.cpuProfile, "cpuprofile", "", "write a CPU profile to this `file`, and print the hot functions")
	flags.BoolVar(&o.function, "function", false, "time the README's kinetic function against the C baseline on full domains")
	flags.StringSliceVar(&o.commands, "commands", nil,
		"time whole commands against their targets: all, or some of "+strings.Join(bench.Commands(), ", "))
	flags.StringVar(&o.kinetic, "kinetic", "",
		"the kinetic `program` for --function and --commands (default: the one beside kbench)")
	flags.StringVar(&o.against, "against", "", "an earlier kinetic `program`, for --commands to compare with")
	command.SetArgs(args)
	command.SetOut(stdout)
	command.SetErr(stderr)

	err := command.Execute()
	if err == nil {
		return 0
	}
	if input, ok := errors.AsType[*kinetic.InputError](err); ok {
		fmt.Fprintf(stderr, "kbench: --%v\n", input)
		return 2
	}
	fmt.Fprintf(stderr, "kbench: %v\n", err)
	if !parsed {
		return 2
	}
	return 1
}

func badFlag(name, reason string) error { return &kinetic.InputError{Setting: name, Reason: reason} }

func (o *options) check() error {
	switch {
	case printers[o.format] == nil:
		return badFlag("format", fmt.Sprintf("must be table, json or benchstat, not %q", o.format))
	case o.runner.Rounds < 1 || o.runner.Rounds > 1000:
		return badFlag("rounds", "must be from 1 to 1000")
	case o.runner.Sample < time.Millisecond || o.runner.Sample > time.Minute:
		return badFlag("sample", "must be from 1ms to 1m")
	}
	if o.plot != "" {
		_, err := plot.FormatOf(o.plot)
		if err == nil {
			err = safefile.Check(o.plot)
		}
		if err != nil {
			return badFlag("plot", err.Error())
		}
	}
	if o.cpuProfile != "" {
		if err := safefile.Check(o.cpuProfile); err != nil {
			return badFlag("cpuprofile", err.Error())
		}
	}
	return nil
}

func (o *options) run(ctx context.Context, stdout, stderr io.Writer) (err error) {
	if err := o.check(); err != nil {
		return err
	}
	cases, err := o.cases()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, o.runner.Close()) }()
	if o.cpuProfile != "" {
		finish, startErr := startProfile(o.cpuProfile)
		if startErr != nil {
			return startErr
		}
		// Other formats are for programs, so the list must not join them.
		list := stderr
		if o.format == "table" {
			list = stdout
		}
		defer func() { err = errors.Join(err, finish(list)) }()
	}

	printer := printers[o.format](stdout)
	var results []bench.Result
	for _, c := range cases {
		result, err := o.runner.Run(ctx, c)
		if err != nil {
			return err
		}
		printer.row(result)
		results = append(results, result)
	}
	if err := printer.finish(results); err != nil || o.plot == "" {
		return err
	}
	return drawThroughput(o.plot, results)
}
