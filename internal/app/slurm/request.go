package slurm

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
)

const (
	// Each task counts against a user's limit on submitted jobs, which can be as low as 10, and so does the merge.
	defaultTasks = 8
	// GPUs are scarce, and one is kept busy only by many cases at once.
	defaultGPUTasks = 4
	// cpusPerGPUTask prepare the cases and read their waves. Nodes rarely have fewer for each GPU.
	cpusPerGPUTask = 4
)

// Request says how to run a sweep on the cluster.
type Request struct {
	// Tasks is the number of shards. Zero keeps that of the last run, or takes a default.
	Tasks int
	// Throttle is the most tasks that run at once, or 0 for no limit.
	Throttle int
	// Options are for sbatch, and MergeOptions for the merge alone. All have passed [CheckOption].
	Options, MergeOptions []string
	// Program is the kinetic command, and HasCUDA says that it was built with CUDA.
	Program string
	HasCUDA bool
	// Backend and Threads are for each task's `kinetic sweep`, if they are set.
	Backend string
	Threads int
	// MergeFlags are added to `kinetic merge`.
	MergeFlags []string
}

// Check refuses a request whose jobs would be lost, or could not use what they ask for.
func (r Request) Check() (warning string, err error) {
	const cure = "this kinetic was built without CUDA; submit with a CUDA build (see docs/cuda.md)"
	gpus, onProcessor := gpuRequest(r.Options), !slices.Contains([]string{"", "auto", "cuda"}, r.Backend)
	switch {
	case gpus != "" && onProcessor:
		warning = fmt.Sprintf("%s asks for GPUs, which will stand idle with --backend %s", gpus, r.Backend)
	case gpus != "" && !r.HasCUDA:
		return "", fmt.Errorf("%s asks for GPUs, which would stand idle: %s", gpus, cure)
	case r.Backend == "cuda" && !r.HasCUDA:
		return "", errors.New("every task would fail with --backend cuda: " + cure)
	case r.Backend == "cuda" && gpus == "":
		warning = "the tasks ask for no GPU, so most clusters will give them none; add --gpus 1"
	}
	return warning, checkCluster()
}

func (r Request) asksForGPUs() bool { return gpuRequest(r.Options) != "" }

func (r Request) defaultTasks() int {
	if r.asksForGPUs() {
		return defaultGPUTasks
	}
	return defaultTasks
}

// taskFlags are added to each task's `kinetic sweep`.
func (r Request) taskFlags() (flags []string) {
	switch {
	case r.Backend != "":
		flags = []string{"--backend", r.Backend}
	case r.asksForGPUs():
		// With auto, a task that cannot open its GPU would go on slowly while it holds one.
		flags = []string{"--backend", "cuda"}
	}
	if r.Threads > 0 {
		flags = append(flags, "--threads", strconv.Itoa(r.Threads))
	}
	return flags
}

// taskOptions are for the array's sbatch.
func (r Request) taskOptions() []string {
	options, cpus := []string{"--nodes=1", "--ntasks=1"}, r.Threads
	if cpus == 0 && r.asksForGPUs() {
		cpus = cpusPerGPUTask
	}
	if cpus > 0 && len(cpuCounts.given(r.Options)) == 0 && resourceRequest(r.Options, "cpu") == "" {
		options = append(options, "--cpus-per-task="+strconv.Itoa(cpus))
	}
	return append(options, r.Options...)
}

// mergePlace is one way to submit the merge.
type mergePlace struct {
	options []string
	hidden  []string // prefixes of the environment variables that sbatch must not see
	// besideGPUs says that it is the partition of tasks with GPUs, where a job with none may never start.
	besideGPUs bool
}

// mergePlaces lists where to submit the merge, best first. It never asks for the tasks' GPUs, so it
// leaves their partition for the cluster's default one, if that will take it.
func (r Request) mergePlaces() []mergePlace {
	shared := taskOnly.removeFrom(r.Options)
	beside := mergePlace{options: slices.Concat(shared, r.MergeOptions), hidden: taskOnly.variables}
	apart := mergePlace{
		options: slices.Concat(placement.removeFrom(shared), r.MergeOptions),
		hidden:  slices.Concat(taskOnly.variables, placement.variables),
	}
	switch {
	case !r.asksForGPUs(), gpuRequest(r.MergeOptions) != "" && slices.ContainsFunc(r.MergeOptions, taskOnly.holds):
		return []mergePlace{beside}
	case slices.ContainsFunc(r.MergeOptions, placement.holds):
		return []mergePlace{apart}
	}
	beside.besideGPUs, apart.besideGPUs = true, len(partition.given(r.Options)) == 0
	return []mergePlace{apart, beside}
}
