package cli

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/settings"
	"github.com/nonclassical/kinetic/internal/app/slurm"
	"github.com/nonclassical/kinetic/internal/app/sweep"
)

// passedOn lists the flags that go to sbatch under the same names.
var passedOn = []struct{ name, help string }{
	{"partition", "the partition `NAME`"},
	{"account", "the account `NAME`"},
	{"time", "each task's time `LIMIT`, such as 2:00:00"},
	{"cpus-per-task", "`N` CPUs for each task (default: --threads, 4 with GPUs, or the cluster's)"},
	{"mem", "each task's memory `SIZE`, such as 4G"},
	{"gpus", "`N` GPUs for each task; needs a build with CUDA"},
}

type slurmFlags struct {
	on          bool
	tasks       string
	more, merge []string
}

func (f *slurmFlags) add(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.on, "slurm", false, "submit what is missing as a Slurm job array, with a job that merges it")
	cmd.Flags().StringVar(&f.tasks, "tasks", "",
		"for --slurm: `N` tasks, or N%M to run M at once (default: as last time, else 8; 4 with GPUs)")
	for _, option := range passedOn {
		cmd.Flags().String(option.name, "", "for --slurm: "+option.help)
	}
	cmd.Flags().StringArrayVar(&f.more, "sbatch", nil,
		"for --slurm: another `OPTION`, as in --sbatch=--qos=short; may be repeated")
	cmd.Flags().StringArrayVar(&f.merge, "merge-sbatch", nil,
		"for --slurm: an `OPTION` for the merge alone, as in --merge-sbatch=--partition=cpu")
}

// array reads --tasks: N, N%M or %M, as sbatch writes a throttle. What is left out is 0.
func (f slurmFlags) array() (tasks, throttle int, err error) {
	count, limit, throttled := strings.Cut(f.tasks, "%")
	if count != "" {
		n, err := strconv.ParseInt(count, 0, 0)
		if tasks = int(n); err != nil || tasks < 1 || tasks > sweep.MaxShards {
			return 0, 0, badFlag("tasks", "must be from 1 to %d, not %s", sweep.MaxShards, count)
		}
	}
	if throttled {
		if throttle, err = strconv.Atoi(limit); err != nil || throttle < 1 {
			return 0, 0, badFlag("tasks", "needs after %% the most tasks that run at once, as in 100%%10, not %q", limit)
		}
	}
	return tasks, throttle, nil
}

func (f slurmFlags) check(cmd *cobra.Command) error {
	names := []string{"tasks", "sbatch", "merge-sbatch"}
	for _, option := range passedOn {
		names = append(names, option.name)
	}
	if i := slices.IndexFunc(names, cmd.Flags().Changed); i >= 0 && !f.on {
		return badFlag(names[i], "belongs to --slurm")
	}
	if _, _, err := f.array(); err != nil {
		return err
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
	for _, option := range f.merge {
		if err := slurm.CheckOption(option); err != nil {
			return badFlag("merge-sbatch", "%v", err)
		}
	}
	return nil
}

func (f slurmFlags) request(cmd *cobra.Command, options kinetic.Options) (r slurm.Request, err error) {
	r = slurm.Request{MergeOptions: f.merge, HasCUDA: hasCUDA, Backend: options.Backend, Threads: options.Threads}
	if r.Tasks, r.Throttle, err = f.array(); err != nil {
		return r, err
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

func submitSweep(cmd *cobra.Command, folder *sweep.Folder, s settings.Settings, flags slurmFlags) error {
	options := s.Options()
	if err := slurm.CheckInstalled(); err != nil {
		return badFlag("slurm", "%v", err)
	}
	// The nodes may have a backend that this machine lacks, so only its name is checked.
	isAsked := func(b kinetic.BackendInfo) bool { return b.Name == options.Backend }
	if !slices.ContainsFunc(kinetic.Backends(), isAsked) && cmp.Or(options.Backend, "auto") != "auto" {
		return badFlag("backend", "%q is not a backend; kinetic info lists them", options.Backend)
	}
	request, err := flags.request(cmd, options)
	if err != nil {
		return err
	}
	request.MergeFlags = viewFlags(s)
	if warning, err := request.Check(); err != nil {
		return badFlag("slurm", "%v", err)
	} else if warning != "" {
		warn(cmd, "%s", warning)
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
	if sent.MergeMayWait {
		warn(cmd, "the merge has no GPU, and will never start if the tasks' partition demands one; then cancel it "+
			"and run kinetic merge, and next time give --merge-sbatch=--partition=NAME or --merge-sbatch=--gpus=1")
	}
	if err != nil || sent.Submitted != nil || sent.Queued != nil {
		return err
	}
	fmt.Fprintln(w, "Nothing is missing, so nothing was submitted.")
	return mergeSweep(cmd, folder, nil)
}
