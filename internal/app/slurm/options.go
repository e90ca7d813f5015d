package slurm

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

// optionSet is some of sbatch's long options, with the prefixes of the environment variables that stand for them.
type optionSet struct{ names, variables []string }

var (
	// reserved options decide what runs, or keep kinetic from learning a job's number and finding it again.
	reserved = optionSet{names: []string{
		"array", "job-name", "chdir", "workdir", "wrap", "clusters", "wait", "test-only", "quiet", "help", "usage", "version",
	}}
	// taskOnly options ask for resources that the merge has no use for.
	taskOnly = optionSet{
		names: []string{
			"gpus", "gpus-per-node", "gpus-per-socket", "gpus-per-task", "gpu-bind", "gpu-freq", "gres", "gres-flags",
			"tres-per-task", "tres-bind", "cpus-per-task", "cpus-per-gpu", "mem-per-gpu", "exclusive", "dependency",
			"ntasks", "ntasks-per-core", "ntasks-per-gpu", "ntasks-per-node", "ntasks-per-socket",
		},
		variables: []string{
			"SBATCH_GPU", "SBATCH_GRES", "SBATCH_TRES_", "SBATCH_CPUS_PER_", "SBATCH_MEM_PER_GPU", "SBATCH_EXCLUSIVE",
		},
	}
	// placement options choose the nodes that a job may have.
	placement = optionSet{
		names:     []string{"partition", "qos", "constraint", "prefer", "reservation", "nodelist"},
		variables: []string{"SBATCH_PARTITION=", "SBATCH_QOS=", "SBATCH_CONSTRAINT=", "SBATCH_RESERVATION="},
	}
	partition = optionSet{[]string{"partition"}, []string{"SBATCH_PARTITION="}}
	// gpuCounts take a number of GPUs, and resourceLists take any resources.
	gpuCounts = optionSet{[]string{"gpus", "gpus-per-node", "gpus-per-socket", "gpus-per-task"}, []string{"SBATCH_GPUS"}}

	resourceLists = optionSet{[]string{"gres", "tres-per-task"}, []string{"SBATCH_GRES=", "SBATCH_TRES_PER_TASK="}}
	cpuCounts     = optionSet{
		[]string{"cpus-per-task", "cpus-per-gpu", "exclusive"}, []string{"SBATCH_CPUS_PER_", "SBATCH_EXCLUSIVE"},
	}
)

func nameOf(option string) string {
	name, _, _ := strings.Cut(strings.TrimPrefix(option, "--"), "=")
	return name
}

// holds reports whether an option is one of the set. sbatch takes any beginning of a name for the name.
func (s optionSet) holds(option string) bool {
	name := nameOf(option)
	isOwnOption := name == "mem" // and not short for mem-per-gpu
	return !isOwnOption && slices.ContainsFunc(s.names, func(full string) bool { return strings.HasPrefix(full, name) })
}

func (s optionSet) removeFrom(options []string) []string {
	return slices.DeleteFunc(slices.Clone(options), s.holds)
}

// given returns the set's options among some, and its variables in the environment, each as NAME=VALUE.
func (s optionSet) given(options []string) []string {
	return slices.Concat(
		slices.DeleteFunc(slices.Clone(options), func(option string) bool { return !s.holds(option) }),
		slices.DeleteFunc(os.Environ(), func(v string) bool {
			return !hasPrefix(v, s.variables) || strings.HasSuffix(v, "=")
		}))
}

func hasPrefix(text string, prefixes []string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(text, prefix) })
}

// CheckOption refuses an option that cannot be passed on to sbatch.
func CheckOption(option string) error {
	name := nameOf(option)
	switch {
	case !strings.HasPrefix(option, "--") || name == "" || strings.ContainsAny(name, " \t\n"):
		return fmt.Errorf("takes one long option, such as --qos=short or --exclusive, not %q", option)
	case !reserved.holds(option):
		return nil
	case optionSet{names: []string{"array"}}.holds(option):
		return fmt.Errorf("cannot pass on --%s; --tasks 100%%10 makes 100 tasks, of which 10 run at once", name)
	case optionSet{names: []string{"clusters"}}.holds(option):
		return fmt.Errorf("cannot pass on --%s, %s", name, otherCluster)
	}
	return fmt.Errorf("cannot pass on --%s, because kinetic must start its jobs and find them again", name)
}

const otherCluster = "since squeue would then look for the jobs on another cluster; " +
	"submit from that cluster, or name it in SLURM_CLUSTERS, which every Slurm command reads"

// checkCluster refuses an environment that may send a job to a cluster on which it is not looked for.
func checkCluster() error {
	all, own := os.Getenv("SLURM_CLUSTERS"), os.Getenv("SBATCH_CLUSTERS")
	if own != "" && own != all {
		return fmt.Errorf("SBATCH_CLUSTERS must not be set, %s", otherCluster)
	}
	if strings.Contains(all, ",") || all == "all" {
		return fmt.Errorf("SLURM_CLUSTERS must name one cluster, not %q, since the merge waits for the tasks", all)
	}
	return nil
}

// resourceRequest returns the option or variable whose list asks for a resource, such as gres/gpu:a100=2, or "".
func resourceRequest(options []string, resource string) string {
	for _, request := range resourceLists.given(options) {
		_, list, _ := strings.Cut(request, "=")
		for item := range strings.SplitSeq(list, ",") {
			parts := strings.FieldsFunc(item, func(r rune) bool { return strings.ContainsRune(":=/", r) })
			if slices.Contains(parts, resource) && parts[len(parts)-1] != "0" {
				return request
			}
		}
	}
	return ""
}

// gpuRequest returns the option or variable that asks for GPUs, or "" if none does.
func gpuRequest(options []string) string {
	for _, request := range gpuCounts.given(options) {
		if !strings.HasSuffix(request, "=0") && !strings.HasSuffix(request, ":0") {
			return request
		}
	}
	return resourceRequest(options, "gpu")
}
