// Package slurm submits the shards of a sweep to a Slurm cluster as a job array, with a job
// that merges them. It drives sbatch, squeue and scontrol, and keeps no record of its own:
// the queue is asked what is still to run.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// CheckInstalled reports a Slurm command that this machine lacks.
func CheckInstalled() error {
	for _, name := range []string{"sbatch", "squeue", "scontrol"} {
		if _, err := exec.LookPath(name); err != nil {
			return fmt.Errorf("%s is not on the PATH; submit from a login node of a Slurm cluster", name)
		}
	}
	return nil
}

// AllocatedCPUs returns the number of CPUs that Slurm gave this process, or 0 outside a job.
func AllocatedCPUs() (cpus int) {
	// A job submitted from inside another may inherit that one's count for a task.
	for _, name := range []string{"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"} {
		if count, err := strconv.Atoi(os.Getenv(name)); err == nil && count > 0 && (cpus == 0 || count < cpus) {
			cpus = count
		}
	}
	return cpus
}

// run runs a Slurm command without the environment variables that begin with the hidden prefixes.
func run(ctx context.Context, hidden []string, name string, args ...string) (string, error) {
	command := exec.CommandContext(ctx, name, args...)
	command.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return hasPrefix(variable, hidden) })
	var stderr bytes.Buffer
	command.Stderr = &stderr
	out, err := command.Output()
	switch message := strings.Join(strings.Fields(stderr.String()), " "); {
	case err == nil:
		return string(out), nil
	case ctx.Err() != nil:
		return "", ctx.Err()
	case message != "":
		return "", fmt.Errorf("%s failed: %s", name, strings.TrimPrefix(message, name+": "))
	}
	return "", fmt.Errorf("%s failed: %w", name, err)
}

var arrayLimits = regexp.MustCompile(`(?m)(?:^MaxArraySize|max_array_tasks) *= *(\d+)`)

// arrayLimit returns the most tasks that one array may have.
func arrayLimit(ctx context.Context) (int, error) {
	config, err := run(ctx, nil, "scontrol", "show", "config")
	if err != nil {
		return 0, err
	}
	var limits []int
	for _, match := range arrayLimits.FindAllStringSubmatch(config, -1) {
		if limit, err := strconv.Atoi(match[1]); err == nil {
			limits = append(limits, limit)
		}
	}
	if len(limits) == 0 {
		return 0, errors.New("scontrol does not show the cluster's MaxArraySize")
	}
	if slices.Min(limits) == 0 {
		return 0, errors.New("this cluster allows no job arrays; submit jobs that run --shard i/n")
	}
	return slices.Min(limits), nil
}

// job is a job, or one task of an array, in the queue.
type job struct {
	name   string
	id     string // of the whole array, for a task
	task   int
	ending bool // cancelled or finished, but its processes may still live
}

func queue(ctx context.Context, names []string) ([]job, error) {
	// A user's SQUEUE_ variables would filter the list.
	out, err := run(ctx, []string{"SQUEUE_"}, "squeue", "--noheader", "--all", "--array", "--format=%j %F %K %T", "--name="+strings.Join(names, ","))
	if err != nil {
		return nil, err
	}
	var jobs []job
	for line := range strings.Lines(out) {
		if fields := strings.Fields(line); len(fields) == 4 && slices.Contains(names, fields[0]) {
			task, _ := strconv.Atoi(fields[2])
			jobs = append(jobs, job{name: fields[0], id: fields[1], task: task, ending: fields[3] == "COMPLETING"})
		}
	}
	return jobs, nil
}

var submitted = regexp.MustCompile(`(?m)^(\d+)(;\S*)?\s*$`)

func sbatch(ctx context.Context, hidden []string, args ...string) (id string, err error) {
	// These variables would take the place of options that must be ours.
	hidden = append(slices.Clip(hidden), "SBATCH_ARRAY_INX", "SBATCH_WAIT=")
	out, err := run(ctx, hidden, "sbatch", append([]string{"--parsable"}, args...)...)
	if err != nil {
		return "", err
	}
	match := submitted.FindStringSubmatch(out)
	if match == nil {
		return "", fmt.Errorf("sbatch gave no job number, but %q", out)
	}
	return match[1], nil
}
