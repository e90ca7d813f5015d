package slurm_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/internal/app/cli"
	"github.com/nonclassical/kinetic/internal/app/slurm"
	"github.com/nonclassical/kinetic/internal/app/sweep/sweeptest"
)

func TestMain(m *testing.M) { os.Exit(sweeptest.Main(m, cli.Main)) }

const awkward = "it's a \"run\" $(exit 1) `exit 1` *;é"

// mockCluster puts scripts in the place of Slurm's commands. Its sbatch notes its arguments, and
// its squeue shows the file "queue", whose lines begin with the ending of a job's name.
func mockCluster(t *testing.T) (bin string) {
	if runtime.GOOS == "windows" {
		t.Skip("needs a POSIX shell")
	}
	bin = t.TempDir()
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv("MOCK", bin)
	sweeptest.Write(t, bin, "queue", "")
	sweeptest.Write(t, bin, "scontrol", "#!/bin/sh\necho 'MaxArraySize    = 1001'\necho 'SchedulerParameters = defer,max_array_tasks=4'\n")
	sweeptest.Write(t, bin, "sbatch", "#!/bin/sh\necho \"$*\" >> \"$MOCK/calls\"\necho 'a greeting from the site'\necho \"$(grep -c . \"$MOCK/calls\");cluster\"\n")
	sweeptest.Write(t, bin, "squeue", "#!/bin/sh\nname=$(echo \"$*\" | sed 's/.*--name=//; s/-merge.*//')\nsed \"s/^/$name-/\" \"$MOCK/queue\"\n")
	return bin
}

func TestSubmitSendsOnlyWhatIsMissing(t *testing.T) {
	bin, dir := mockCluster(t), filepath.Join(t.TempDir(), awkward)
	file := sweeptest.Write(t, bin, "case.toml", "model = 'cubic'\nright = -1\nnodes = 64\nt-end = 0.01\n[sweep]\nleft = '1:2:9'\n")
	submit := []string{"sweep", file, "--dir", dir, "--slurm", "--partition", "short", "--sbatch=--qos=low", "--sbatch=--exclusive"}
	calls := func(count int) []string {
		t.Helper()
		lines := strings.Split(sweeptest.Read(t, bin, "calls"), "\n")
		if len(lines) != count+1 {
			t.Fatalf("want %d calls of sbatch, got %q", count, lines)
		}
		return lines
	}
	want := func(call string, present bool, options ...string) {
		t.Helper()
		for _, option := range options {
			if strings.Contains(call, " "+option+" ") != present {
				t.Errorf("sbatch %s: want %s present = %v", call, option, present)
			}
		}
	}
	sweeptest.Run(t, submit, 0, "allows 4 tasks", "job 1: shards 1-4 of 4")
	want(calls(2)[0], true, "--array=0-3", "--partition=short", "--exclusive", "--qos=low", "--open-mode=append")
	want(calls(2)[1], true, "--dependency=afterany:1", "--partition=short", "--qos=low", "--open-mode=append")
	want(calls(2)[1], false, "--exclusive")

	// The script needs no case file, and keeps to its CPUs.
	sweeptest.Must(t, os.Rename(file, file+".away"))
	task := exec.Command("sh", filepath.Join(dir, "slurm", "tasks-4.sh"))
	task.Env = sweeptest.Command(t).Env
	task.Env = append(task.Env, "SLURM_ARRAY_TASK_ID=1", "SLURM_CPUS_PER_TASK=1", "SLURM_CPUS_ON_NODE=2")
	if out, err := task.CombinedOutput(); err != nil || !strings.Contains(string(out), "of shard 2/4, up to 1 at once") {
		t.Fatalf("the task's script: %v\n%s", err, out)
	}
	sweeptest.Must(t, os.Rename(file+".away", file))

	sweeptest.Write(t, bin, "queue", "4 1 2 RUNNING\nmerge 2 N/A PENDING\n")
	sweeptest.Run(t, append(submit, "--tasks", "2"), 2, "still in the queue as 4 tasks")
	sweeptest.Run(t, append(submit, "--tasks", "%2"), 0, "in the queue: shards 3 of 4", "job 3: shards 1, 4 of 4")
	want(calls(4)[2], true, "--array=0,3%2")
	want(calls(4)[3], true, "--dependency=afterany:1:3")

	sweeptest.Write(t, bin, "queue", "4 1 2 RUNNING\n4 3 0 PENDING\n4 3 3 PENDING\nmerge 4 N/A PENDING\n")
	sweeptest.Run(t, submit, 0, "in the queue: shards 1, 3-4 of 4")
	sweeptest.Write(t, bin, "queue", "")
	sweeptest.Run(t, []string{"sweep", "--dir", dir}, 0)
	sweeptest.Run(t, submit, 0, "nothing was submitted", "9 ok")
	calls(4)
}

func TestSlurmFaultsAreReported(t *testing.T) {
	bin := mockCluster(t)
	file := sweeptest.Write(t, bin, "case.toml", "model = 'cubic'\nright = -1\n[sweep]\nleft = [1, 2]\n")
	submit := []string{"sweep", file, "--dir", filepath.Join(bin, "run"), "--slurm"}
	sweeptest.Run(t, append(submit, "--sbatch=--array=1-9"), 2, "cannot pass on --array")
	sweeptest.Run(t, append(submit, "--sbatch=-p"), 2, "one long option")
	sweeptest.Run(t, append(submit, "--backend=gpu"), 2, "is not a backend")
	sweeptest.Run(t, append(submit, "--tasks=4%"), 2, "as in 100%10")
	sweeptest.Run(t, append(submit, "--gpus=1"), 2, "--gpus=1 asks for GPUs", "built without CUDA")
	sweeptest.Write(t, bin, "sbatch", "#!/bin/sh\necho 'sbatch: error: AssocMaxSubmitJobLimit' >&2\nexit 1\n")
	sweeptest.Run(t, submit, 1, "try fewer --tasks")
	sweeptest.Write(t, bin, "sbatch", "#!/bin/sh\necho 'sbatch: error: invalid partition' >&2\nexit 1\n")
	sweeptest.Run(t, submit, 1, "sbatch failed: error: invalid partition")
	// With no word from the queue, a submission could repeat tasks.
	sweeptest.Write(t, bin, "squeue", "#!/bin/sh\nexit 1\n")
	sweeptest.Run(t, submit, 1, "squeue failed")
	t.Setenv("PATH", t.TempDir())
	sweeptest.Run(t, submit, 2, "--slurm: sbatch is not on the PATH")
}

func TestQuote(t *testing.T) {
	if got, want := slurm.Quote("a/b.c", "", "it's", "a b", "a\n", "$x"), `a/b.c '' 'it'\''s' 'a b' 'a`+"\n"+`' '$x'`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestDefaultSubmissionFitsALimitOfTenJobs(t *testing.T) {
	bin := mockCluster(t)
	sweeptest.Write(t, bin, "scontrol", "#!/bin/sh\necho 'MaxArraySize = 1001'\n")
	file := sweeptest.Write(t, bin, "case.toml", "model = 'cubic'\nright = -1\n[sweep]\nleft = '1:2:12'\n")
	sweeptest.Run(t, []string{"sweep", file, "--dir", filepath.Join(bin, "run"), "--slurm"}, 0, "shards 1-8 of 8")
}
