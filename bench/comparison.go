package bench

import "fmt"

// comparison is a target for the speed of a whole command, over that of another.
type comparison struct {
	name, meaning string
	own, other    string // the arguments of each side
	caseFile      string // the text of case.toml, if they read it
	rival         rival
	target        float64
	byClock       bool // and not by processor time
	// check reads a side's result, from its folder and its output.
	check func(folder string, output []byte, run *CommandRun) error
}

// rival is the program that runs the other side.
type rival int

const (
	itself rival = iota
	earlier
	fullDomains // cubic_rk4.c, as in Runner.Function
	stiffSolver // film_cvode.c
)

const oneThread = " --threads 1 --quiet"

func comparisons() []comparison { return append(evenMeshComparisons(), toleranceComparisons()...) }

func evenMeshComparisons() []comparison {
	const (
		cubic = "solve --model cubic --alpha 1 --eps 5"
		// This is 100 steps, with a spacing of 1.
		large = cubic + " --left 1 --right -0.5 --width 20 --domain -2097152,2097152 --nodes 4194304 --t-end 2.11"
	)
	// A periodic wave can go on for as many node-steps as it takes to hide the start of the process.
	wave := func(nodes int, end float64, flags string) string {
		return fmt.Sprintf("%s --initial 0.25+0.75*sin(2*pi*x/%d) --boundary periodic --domain 0,%[2]d --nodes %[2]d "+
			"--t-end %g%s --json", cubic, nodes, end, flags+oneThread)
	}
	againstEarlier := func(name, meaning, args string, target float64) comparison {
		args += oneThread
		return comparison{name: name, meaning: meaning, own: args, other: args, rival: earlier, target: target}
	}
	sweep := againstEarlier("sweep", "10,000 problems of 64 nodes, against the earlier program",
		"sweep case.toml --model cubic --alpha 1 --eps 0.1 --domain -2,6 --t-end 0.2 --nodes 64 --dir runs", 4)
	sweep.caseFile = "[sweep]\nleft = '1:2:100'\nright = '-2:0.5:100'\n"
	return []comparison{
		{
			name: "large", meaning: "100 steps on 4,194,304 nodes, against 2,000 nodes", target: 0.8,
			own: large + oneThread + " --json", other: wave(2000, 8000, ""), check: countNodeSteps,
		},
		{
			name: "large-threads", meaning: "the same on two threads, against one, by the clock", target: 1.8,
			own: large + " --threads 2 --quiet --json", other: large + oneThread + " --json", byClock: true,
		},
		{
			name: "small", meaning: "128 nodes at order 10, wide, against 2,000 nodes", target: 0.8,
			own: wave(128, 25000, " --order 10 --wide"), other: wave(2000, 1600, " --order 10 --wide"),
			check: countNodeSteps,
		},
		{name: "function", meaning: "the README's function, against its C baseline", rival: fullDomains, target: 1},
		againstEarlier("waves", "400 travelling waves of the film, against the earlier program",
			"function --model thin-film --delta 0.1 --states 0.02:0.3:400 --method wave", 5),
		sweep,
		againstEarlier("fluid", "the fluid's function, against the earlier program",
			"function --model van-der-waals --alpha 1 --jumps 0.2:0.6:3 --left 0.8 --right 2", 3),
	}
}

func toleranceComparisons() []comparison {
	// The baseline is told the front's speed, and how closely to crowd its mesh there.
	film := func(name, right, tol, tuning string, plateau, target float64) comparison {
		return comparison{
			name: name, meaning: "the film to " + right + " with --tol " + tol + ", against CVODE",
			own: "solve --model thin-film --delta 0 --left 0.5 --right " + right + " --width 1 --t-end 1000 --tol " +
				tol + " --out " + profileFile + oneThread,
			other: "0.5 " + right + " 1000 -220 20 " + tuning,
			rival: stiffSolver, target: target, check: plateauError(plateau),
		}
	}
	cubic := func(flags string) string {
		return "solve --model cubic --alpha 4 --left 2 --right -2 --t-end 1 " + flags + oneThread + " --json"
	}
	all := []comparison{
		film("film", "0.01", "1e-4", "1000 1e-6 0.17798 0.3", 0.7723903, 0.5),
		film("film-fine", "0.01", "1e-6", "8000 1e-7 0.17798 0.3", 0.7723903, 1),
		film("film-thin", "0.001", "1e-4", "2000 1e-6 0.12471 0.03", 0.8541624, 1),
		{
			name: "cubic", meaning: "the cubic model at eps = 0.001 with --tol 1e-4, against an even mesh", target: 50,
			own: cubic("--eps 0.001 --tol 1e-4"), other: cubic("--eps 0.001"),
		},
		{
			name: "cubic-sharp", meaning: "the same at eps = 1e-6, against eps = 0.001", target: 1.0 / 3,
			own: cubic("--eps 1e-6 --tol 1e-4"), other: cubic("--eps 0.001 --tol 1e-4"),
		},
	}
	point := func(state string) string {
		return "function --model thin-film --delta 0 --method pde --states " + state + " --out " + pointFile + oneThread
	}
	for _, state := range []string{"1e-4", "0.01", "0.9"} {
		all = append(all, comparison{
			name: "point-" + state, meaning: "the film's function at " + state + ", against the earlier program at 0.1",
			own: point(state), other: point("0.1"), rival: earlier, target: 0.1, check: checkPoint,
		})
	}
	return all
}
