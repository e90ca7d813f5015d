package slurm

import (
	"fmt"
	"slices"
	"strings"
)

var (
	// reserved options decide what runs, or how a later submission finds it.
	reserved = []string{"array", "job-name", "chdir", "wrap", "clusters", "wait", "test-only"}
	// taskOnly options ask for resources that the merge has no use for.
	taskOnly          = []string{"gpus", "gpu-", "gres", "cpus-per-", "mem-per-gpu", "ntasks", "exclusive", "dependency"}
	taskOnlyVariables = []string{"SBATCH_GPU", "SBATCH_GRES", "SBATCH_CPUS_PER_", "SBATCH_MEM_PER_GPU", "SBATCH_EXCLUSIVE"}
)

// CheckOption refuses an option that cannot be passed on to sbatch.
func CheckOption(option string) error {
	name, long := strings.CutPrefix(option, "--")
	name, _, _ = strings.Cut(name, "=")
	if !long || name == "" || strings.ContainsAny(name, " \t\n") {
		return fmt.Errorf("takes one long option, such as --qos=short or --exclusive, not %q", option)
	}
	if slices.Contains(reserved, name) {
		return fmt.Errorf("cannot pass on --%s, because kinetic must start its jobs and find them again", name)
	}
	return nil
}

func mergeOptions(options []string) []string {
	return slices.DeleteFunc(slices.Clone(options), func(option string) bool {
		return slices.ContainsFunc(taskOnly, func(name string) bool { return strings.HasPrefix(option, "--"+name) })
	})
}
