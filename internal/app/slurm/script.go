package slurm

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/nonclassical/kinetic/internal/app/safefile"
	"github.com/nonclassical/kinetic/internal/app/sweep"
)

// keep returns a path to the program that will last. One that `go run` built, or that is in this
// machine's temporary folder, is copied to where the nodes can see it.
func (s site) keep(program string) (string, error) {
	if !strings.Contains(program, "go-build") && !strings.HasPrefix(program, filepath.Clean(os.TempDir())+string(filepath.Separator)) {
		return program, nil
	}
	content, err := os.ReadFile(program)
	if err != nil {
		return "", err
	}
	kept := filepath.Join(s.scripts, "kinetic")
	if err := safefile.WriteBytes(kept, content); err != nil {
		return "", err
	}
	return kept, os.Chmod(kept, 0o755)
}

func (s site) submitTasks(ctx context.Context, request Request, shards []int, count int) (id string, err error) {
	// Tasks count from 0, so that an array can be as large as the cluster allows.
	tasks := make([]int, len(shards))
	for i, shard := range shards {
		tasks[i] = shard - 1
	}
	command := Quote(append([]string{request.Program, "sweep", "--dir", s.dir}, request.taskFlags()...)...) +
		` --shard "$((SLURM_ARRAY_TASK_ID + 1))/` + strconv.Itoa(count) + `"`
	array := "--array=" + sweep.Ranges(tasks, ",")
	if request.Throttle > 0 {
		array += "%" + strconv.Itoa(request.Throttle)
	}
	id, err = s.submit(ctx, script{
		file: fmt.Sprintf(taskScript, count), jobName: s.arrayName(count), command: command, log: "task-%A_%a.out",
		options: append(request.taskOptions(), array),
	})
	if err != nil && submitLimit.MatchString(err.Error()) {
		err = fmt.Errorf("%w; the %d tasks and their merge each count as a submitted job, so try fewer --tasks", err, len(tasks))
	}
	return id, err
}

var submitLimit = regexp.MustCompile(`MaxSubmit|GrpSubmit|job submit limit`)

// submitMerge tries each place until the cluster takes the job.
func (s site) submitMerge(ctx context.Context, request Request, arrays []string) (id string, mayWait bool, err error) {
	command := Quote(append([]string{request.Program, "merge", s.dir}, request.MergeFlags...)...)
	for _, place := range request.mergePlaces() {
		id, err = s.submit(ctx, script{
			file: "merge.sh", jobName: s.mergeName(), command: command, log: "merge-%j.out",
			// With afterok, one failed task would leave the merge in the queue for ever.
			options: append(place.options, "--dependency=afterany:"+strings.Join(arrays, ":")),
			hidden:  place.hidden,
		})
		if err == nil {
			return id, place.besideGPUs, nil
		}
	}
	return "", false, err
}

// script is a job of one command.
type script struct {
	file, jobName, command string
	log                    string   // a file's name, with sbatch's patterns
	options                []string // for sbatch
	hidden                 []string // prefixes of the environment variables that sbatch must not see
}

var patternVariables = strings.NewReplacer("%A", "${SLURM_ARRAY_JOB_ID}", "%a", "${SLURM_ARRAY_TASK_ID}", "%j", "${SLURM_JOB_ID}")

func (s site) submit(ctx context.Context, job script) (id string, err error) {
	// With exec, Slurm's signals reach the program.
	text, output := "#!/bin/sh\nexec "+job.command, job.log
	// Slurm takes these characters for patterns even in the name of the working folder.
	if strings.ContainsAny(s.scripts, `%\`) {
		text, output = text+" >>"+Quote(s.scripts)+`/"`+patternVariables.Replace(job.log)+`" 2>&1`, "/dev/null"
	}
	path := filepath.Join(s.scripts, job.file)
	if err := safefile.WriteBytes(path, []byte(text+"\n")); err != nil {
		return "", err
	}
	// A job that is requeued would otherwise empty its log.
	return sbatch(ctx, job.hidden, slices.Concat([]string{"--output=" + output, "--open-mode=append"}, job.options,
		[]string{"--chdir=" + s.scripts, "--job-name=" + job.jobName, path})...)
}

var plainWord = regexp.MustCompile(`^[\w./-]+$`)

// Quote writes words so that a POSIX shell reads them back unchanged.
func Quote(words ...string) string {
	quoted := slices.Clone(words)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
