//go:build slurm && linux

package slurm_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/internal/app/sweep/sweeptest"
)

// Each task has 12 cases of some tenths of a second, which leaves time to cancel one midway.
const clusterCase = `model = "cubic"
alpha = 1
eps = 0.02
domain = [-1, 7]
nodes = 5000
t-end = 0.3
[sweep]
left = "1.5:2:6"
right = "-2:-1:8"
`

func TestRealCluster(t *testing.T) {
	t.Setenv("PATH", os.Getenv("PATH")+":/usr/sbin:/sbin")
	for _, name := range []string{"slurmctld", "slurmd", "sbatch", "munged", "ss"} {
		if _, err := exec.LookPath(name); err != nil || os.Geteuid() != 0 {
			t.Fatalf("needs root, and %s from the packages slurm-wlm, munge and iproute2", name)
		}
	}
	if isolate(t) {
		return
	}
	scratch := t.TempDir()
	startCluster(t)
	file, dir := sweeptest.Write(t, scratch, "my case.toml", clusterCase), filepath.Join(scratch, awkward)
	logs := func(pattern string) string { return sweeptest.Read(t, filepath.Join(dir, "slurm"), pattern) }
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the jobs wrote:\n%s", logs("*.out"))
		}
	})
	submit := []string{"sweep", file, "--dir", dir, "--slurm", "--partition", "open", "--time", "7", "--cpus-per-task", "1"}

	t.Log("The options reach Slurm, the array keeps to its limit, and queued tasks are not sent twice.")
	sweeptest.Run(t, append(submit, "--tasks", "6", "--sbatch=--hold"), 0, "allows 4 tasks", "job 1: shards 1-4 of 4", "job 2, which merges")
	sweeptest.Run(t, submit, 0, "Still in the queue: shards 1-4 of 4")
	if got := tool(t, "squeue", "--noheader", "--array", "--sort=i", "--format=%i %P %l"); got != "1_0 open 7:00\n1_1 open 7:00\n1_2 open 7:00\n1_3 open 7:00\n2 open 7:00" {
		t.Fatalf("the queue holds:\n%s", got)
	}

	t.Log("A task is cancelled midway, and the merge names what is missing.")
	tool(t, "scontrol", "release", "1,2")
	sweeptest.Await(t, "a result of shard 2", poll/4, func() bool {
		if tool(t, "squeue", "--noheader") == "" {
			t.Fatal("the jobs ended before one could be cancelled")
		}
		_, journal, _ := strings.Cut(sweeptest.Read(t, filepath.Join(dir, "journals"), "*.log"), `"shard":2,`)
		journal, _, _ = strings.Cut(journal, `"shard":`)
		return strings.Contains(journal, `"status":"ok"`)
	})
	tool(t, "scancel", "1_1")
	awaitEmptyQueue(t)
	kept := sweeptest.Records(t, dir)
	if !strings.Contains(logs("task-1_1.out"), "interrupted") || !strings.Contains(logs("merge-2.out"), "unfinished shards: 2 of 4") {
		t.Fatalf("after the cancellation, with %d results", kept)
	}
	if !strings.Contains(logs("task-1_0.out"), "of shard 1/4, up to 1 at once") {
		t.Error("a task did not keep to its one CPU")
	}
	if nodes := strings.Fields(tool(t, "squeue", "--noheader", "--states=all", "--jobs=1", "--format=%N")); !slices.Contains(nodes, "n1") || !slices.Contains(nodes, "n2") {
		t.Errorf("the tasks ran on %v, not on both nodes", nodes)
	}

	t.Logf("With %d of 48 cases kept, submitting again runs only the rest.", kept)
	sweeptest.Run(t, submit, 0, "shards 2 of 4")
	awaitEmptyQueue(t)
	if records := sweeptest.Records(t, dir); records != 48 {
		t.Errorf("the journals hold %d records, want each of 48 cases once", records)
	}
	merged := sweeptest.Read(t, dir, "*.csv")
	local := filepath.Join(scratch, "local")
	sweeptest.Run(t, []string{"sweep", file, "--dir", local}, 0, "48 ok")
	if want := sweeptest.Read(t, local, "*.csv"); merged != want {
		t.Errorf("the merge job wrote\n%s\nand an unbroken run\n%s", merged, want)
	}
	sweeptest.Run(t, submit, 0, "nothing was submitted")

	t.Log("A folder's name may look like one of Slurm's patterns.")
	dir = filepath.Join(scratch, `100%j \ `+awkward)
	sweeptest.Run(t, []string{"sweep", file, "--dir", dir, "--slurm", "--partition", "open", "--tasks", "1", "--left", "2", "--nodes", "800"}, 0)
	awaitEmptyQueue(t)
	if !strings.Contains(logs("task-*_0.out"), "Ran 8 cases") || !strings.Contains(logs("merge-*.out"), "8 ok") {
		t.Error("its jobs did not run, or left no logs")
	}

	checkThrottleAndRequeue(t, file, filepath.Join(scratch, "throttled"))
	checkGPUs(t, file, scratch)
}

// queued returns a format's columns for the jobs in the queue, in the order of their numbers.
func queued(t *testing.T, format string) string {
	t.Helper()
	return tool(t, "squeue", "--noheader", "--array", "--sort=i", "--format="+format)
}

func checkThrottleAndRequeue(t *testing.T, file, dir string) {
	t.Log("With a throttle of 1, the tasks run one by one on four free CPUs. One that is requeued keeps its log.")
	sweeptest.Run(t, []string{"sweep", file, "--dir", dir, "--slurm", "--partition", "open", "--tasks", "3%1", "--left", "2"}, 0)
	array, _, _ := strings.Cut(queued(t, "%F"), "\n")
	held := false
	sweeptest.Await(t, "the throttled tasks", poll/4, func() bool {
		states := tool(t, "squeue", "--noheader", "--array", "--jobs="+array, "--format=%T %r")
		if strings.Count(states, "RUNNING") > 1 {
			t.Fatalf("several tasks run at once:\n%s", states)
		}
		held = held || strings.Contains(states, "JobArrayTaskLimit")
		return states == ""
	})
	if awaitEmptyQueue(t); !held {
		t.Error("no task was seen to wait for the throttle")
	}
	tool(t, "scontrol", "requeue", array+"_0")
	tool(t, "scontrol", "update", "JobId="+array+"_0", "StartTime=now")
	awaitEmptyQueue(t)
	if log := sweeptest.Read(t, filepath.Join(dir, "slurm"), "task-*_0.out"); strings.Count(log, "Ran ") != 2 {
		t.Errorf("the log of a task that ran twice is:\n%s", log)
	}
}

func checkGPUs(t *testing.T, file, scratch string) {
	t.Log("A build without CUDA is given GPUs only with a backend by name. The tasks get them, and the merge does not.")
	submit := func(name string, more ...string) []string {
		return append([]string{
			"sweep", file, "--dir", filepath.Join(scratch, name), "--slurm", "--partition", "gpu", "--tasks", "2",
			"--cpus-per-task", "1", "--left", "2", "--nodes", "800", "--sbatch=--hold",
		}, more...)
	}
	sweeptest.Run(t, submit("idle", "--gpus", "1"), 2, "built without CUDA")
	check := func(name, mergePartition string) {
		t.Helper()
		lines := strings.Split(queued(t, "%P %i"), "\n")
		if len(lines) != 3 || !strings.HasPrefix(lines[0], "gpu ") || !strings.HasPrefix(lines[2], mergePartition+" ") {
			t.Fatalf("%s: want two tasks in gpu and a merge in %s, got %q", name, mergePartition, lines)
		}
		for i, line := range lines {
			id := strings.Fields(line)[1]
			if job := tool(t, "scontrol", "show", "job", id); gpuResource.MatchString(job) != (i < 2) {
				t.Errorf("%s: want a GPU for the tasks alone, got\n%s", name, job)
			}
			tool(t, "scontrol", "release", id)
		}
		awaitEmptyQueue(t)
		if log := sweeptest.Read(t, filepath.Join(scratch, name, "slurm"), "*.out"); !strings.Contains(log, "8 ok") {
			t.Errorf("%s: the jobs wrote\n%s", name, log)
		}
	}
	// The default partition is closed, so the merge falls back on that of the tasks.
	sweeptest.Run(t, submit("beside", "--backend", "portable", "--gpus", "1"), 0, "will stand idle", "will never start if")
	check("beside", "gpu")
	tool(t, "scontrol", "update", "PartitionName=open", "Default=YES")
	sweeptest.Run(t, submit("apart", "--backend", "portable", "--sbatch=--gres=gpu:1"), 0)
	check("apart", "open")
}

var gpuResource = regexp.MustCompile(`gres[:/]gpu`)
