package cli

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/slurm"
	"github.com/nonclassical/kinetic/internal/app/sweep"
)

// passedOn lists the flags that go to sbatch under the same names.
var passedOn = []struct{ name, help string }{
	{"partition", "the partition `NAME`"},
	{"account", "the account `NAME`"},
	{"time", "each task's time `LIMIT`, such as 2:00:00"},
	{"cpus-per-task", "`N` CPUs for each task (default: --threads, or the cluster's)"},
	{"mem", "each task's memory `SIZE`, such as 4G"},
	{"gpus", "`N` GPUs for each task"},
}

type slurmFlags struct {
	on    bool
	tasks int
	more  []string
}

func (f *slurmFlags) add(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.on, "slurm", false, "submit what is missing as a Slurm job array, with a job that merges it")
	cmd.Flags().IntVar(&f.tasks, "tasks", 0, "for --slurm: `N` tasks in the array (default: as before, or 100)")
	for _, option := range passedOn {
		cmd.Flags().String(option.name, "", "for --slurm: "+option.help)
	}
	cmd.Flags().StringArrayVar(&f.more, "sbatch", nil, "for --slurm: another `OPTION`, as in --sbatch=--qos=short; may be repeated")
}

func (f slurmFlags) check(cmd *cobra.Command) error {
	names := []string{"tasks", "sbatch"}
	for _, option := range passedOn {
		names = append(names, option.name)
	}
	if i := slices.IndexFunc(names, cmd.Flags().Changed); i >= 0 && !f.on {
		return badFlag(names[i], "belongs to --slurm")
	}
	if cmd.Flags().Changed("tasks") && (f.tasks < 1 || f.tasks > sweep.MaxShards) {
		return badFlag("tasks", "must be from 1 to %d, not %d", sweep.MaxShards, f.tasks)
	}
	if cpus := cmd.Flags().Lookup("cpus-per-task"); cpus.Changed {
		if count, err := strconv.Atoi(cpus.Value.String()); err != nil || count < 1 {
			return badFlag(cpus.Name, "must be a whole number above 0, not %q", cpus.Value)
		}
	}
	for _, option := range f.more {
		if err := slurm.CheckOption(option); err != nil {
			return badFlag("sbatch", "%v", err)
		}
	}
	return nil
}

func (f slurmFlags) request(cmd *cobra.Command, options kinetic.Options) (r slurm.Request, err error) {
	r.Tasks = f.tasks
	if options.Backend != "" {
		r.Flags = append(r.Flags, "--backend", options.Backend)
	}
	if threads := strconv.Itoa(options.Threads); options.Threads > 0 {
		// A later --cpus-per-task takes the place of this one.
		r.Flags, r.Options = append(r.Flags, "--threads", threads), append(r.Options, "--cpus-per-task="+threads)
	}
	for _, option := range passedOn {
		if flag := cmd.Flags().Lookup(option.name); flag.Changed {
			r.Options = append(r.Options, "--"+option.name+"="+flag.Value.String())
		}
	}
	r.Options = append(r.Options, f.more...)
	r.Program, err = os.Executable()
	return r, err
}

func submitSweep(cmd *cobra.Command, folder *sweep.Folder, options kinetic.Options, flags slurmFlags) error {
	if err := slurm.CheckInstalled(); err != nil {
		return badFlag("slurm", "%v", err)
	}
	// The nodes may have a backend that this machine lacks, so only its name is checked.
	if !slices.ContainsFunc(kinetic.Backends(), func(b kinetic.BackendInfo) bool { return b.Name == options.Backend }) && cmp.Or(options.Backend, "auto") != "auto" {
		return badFlag("backend", "%q is not a backend; kinetic info lists them", options.Backend)
	}
	request, err := flags.request(cmd, options)
	if err != nil {
		return err
	}
	if err := folder.Store(cmd.Context()); err != nil {
		return err
	}
	sent, err := slurm.Submit(cmd.Context(), folder, request)
	w := cmd.OutOrStdout()
	if sent.Limited {
		warn(cmd, "the cluster allows %d tasks in an array, so the sweep has that many shards", sent.Shards)
	}
	if sent.Queued != nil {
		fmt.Fprintf(w, "Still in the queue: shards %s of %d.\n", shortRanges(sent.Queued), sent.Shards)
	}
	if sent.ArrayJob != "" {
		fmt.Fprintf(w, "Submitted job %s: shards %s of %d.\n", sent.ArrayJob, shortRanges(sent.Submitted), sent.Shards)
	}
	if sent.MergeJob != "" {
		fmt.Fprintf(w, "Submitted job %s, which merges them. Logs go to %s\n", sent.MergeJob, sent.Logs)
	}
	if err != nil || sent.Submitted != nil || sent.Queued != nil {
		return err
	}
	fmt.Fprintln(w, "Nothing is missing, so nothing was submitted.")
	return mergeSweep(cmd, folder, nil)
}
