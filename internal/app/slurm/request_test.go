package slurm

import (
	"strings"
	"testing"
)

func TestEveryWayToAskForGPUsIsSeen(t *testing.T) {
	for request, gpus := range map[string]bool{
		"--gpus=1": true, "--gpus=a100:2": true, "--gpus-per-node=4": true, "--gpus-per-t=1": true, "--gres=gpu": true,
		"--gres=tmp:1G,gpu:a100:1": true, "--tres-per-task=gres/gpu=1": true, "--tres-per=cpu=2,gres/gpu:1": true,
		"SBATCH_GPUS=1": true, "SBATCH_GRES=gpu:1": true, "SBATCH_TRES_PER_TASK=gres/gpu:1": true,
		"--gpus=0": false, "--gres=gpu:0": false, "--gres=tmp:1G": false, "--partition=gpu": false, "SBATCH_GPUS=": false,
	} {
		t.Run(request, func(t *testing.T) {
			r := Request{Options: []string{request}}
			if name, value, _ := strings.Cut(request, "="); strings.HasPrefix(name, "SBATCH") {
				r.Options = nil
				t.Setenv(name, value)
			}
			if _, err := r.Check(); (err != nil) != gpus {
				t.Errorf("a build without CUDA: got %v, want an error = %v", err, gpus)
			}
			for _, place := range r.mergePlaces() {
				if gpus && (len(place.options) > 0 || r.Options == nil && !hasPrefix(request, place.hidden)) {
					t.Errorf("it reaches the merge: %+v", place)
				}
			}
		})
	}
}

func TestGPUTasksAreFewAndHaveCPUs(t *testing.T) {
	for options, want := range map[string]string{
		"--gpus=1":                           "--cpus-per-task=4 --gpus=1",
		"--gpus=1 --cpus-per-task=9":         "--gpus=1 --cpus-per-task=9",
		"--gpus=1 --cpus-per-gpu=9":          "--gpus=1 --cpus-per-gpu=9",
		"--tres-per-task=cpu=9,gres/gpu:a=1": "--tres-per-task=cpu=9,gres/gpu:a=1",
	} {
		r := Request{Options: strings.Fields(options), HasCUDA: true}
		if warning, err := r.Check(); warning != "" || err != nil {
			t.Errorf("%s: %q, %v", options, warning, err)
		}
		if got := strings.Join(r.taskOptions()[2:], " "); got != want {
			t.Errorf("%s: sbatch gets %s, want %s", options, got, want)
		}
		if flags := strings.Join(r.taskFlags(), " "); flags != "--backend cuda" || r.defaultTasks() != 4 {
			t.Errorf("%s: %d tasks with the flags %q", options, r.defaultTasks(), flags)
		}
	}
}

func TestWhereTheMergeGoes(t *testing.T) {
	const gpuTasks = "--partition=gpu --qos=g --gpus=1 --mem=2G"
	for _, c := range []struct{ tasks, merge, want string }{
		{"--partition=short --mem=2G --exclus", "", "--partition=short --mem=2G"},
		{gpuTasks, "", "--mem=2G | --partition=gpu --qos=g --mem=2G (warned)"},
		{gpuTasks, "--partition=cpu", "--mem=2G --partition=cpu"},
		{gpuTasks, "--gpus=1", "--partition=gpu --qos=g --mem=2G --gpus=1"},
	} {
		var places []string
		r := Request{Options: strings.Fields(c.tasks), MergeOptions: strings.Fields(c.merge)}
		for _, place := range r.mergePlaces() {
			places = append(places, strings.Join(place.options, " ")+map[bool]string{true: " (warned)"}[place.besideGPUs])
		}
		if got := strings.Join(places, " | "); got != c.want {
			t.Errorf("%s, with %q for the merge: got %s, want %s", c.tasks, c.merge, got, c.want)
		}
	}
}

func TestOptionsThatWouldLoseAJobAreRefused(t *testing.T) {
	for _, option := range strings.Fields(
		"--clusters=x --cluster=x --clu=x --quiet --qui --arr=1-2 --job=a --test --chd=/") {
		if CheckOption(option) == nil {
			t.Errorf("%s passes", option)
		}
	}
	for _, option := range strings.Fields(
		"--qos=a --wait-all-nodes=1 --account=a --constraint=a --mem=1G --verbose --hold") {
		if err := CheckOption(option); err != nil {
			t.Errorf("%s: %v", option, err)
		}
	}
	for _, c := range []struct {
		sbatch, slurm string
		ok            bool
	}{{"x", "", false}, {"x", "y", false}, {"", "x,y", false}, {"", "x", true}, {"x", "x", true}} {
		t.Setenv("SBATCH_CLUSTERS", c.sbatch)
		t.Setenv("SLURM_CLUSTERS", c.slurm)
		if _, err := (Request{}).Check(); (err == nil) != c.ok {
			t.Errorf("%+v: %v", c, err)
		}
	}
}
