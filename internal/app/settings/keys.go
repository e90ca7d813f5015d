// Package settings holds the one table of keys that serves both flags and case
// files, reads their values, and turns them into requests to the library.
package settings

import (
	"slices"
	"strings"
)

// Command is a set of commands.
type Command uint8

// The commands that take settings.
const (
	Solve Command = 1 << iota
	Function
	Wave
	Converge
	Riemann

	all = Solve | Function | Wave | Converge | Riemann
	// runs are the commands that march an initial-value problem.
	runs = Solve | Converge
)

func (c Command) String() string {
	var names []string
	for i, name := range []string{"solve", "function", "wave", "converge", "riemann"} {
		if c&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Replace(strings.Join(names, " and "), " and ", ", ", max(len(names)-2, 0))
}

// Group is a heading in the help.
type Group string

// The groups. Hardware and Output do not change what is computed.
const (
	Equation Group = "Equation"
	Data     Group = "Data"
	Numerics Group = "Numerics"
	Hardware Group = "Hardware"
	Output   Group = "Output"
)

// Key is a setting: a flag, and a key of case files.
type Key struct {
	Name     string
	Group    Group
	Commands Command
	// Argument names the value in the help. It is empty for a switch.
	Argument string
	Help     string

	kind kind
}

// IsResult reports whether the key changes what is computed.
func (k Key) IsResult() bool { return k.Group != Hardware && k.Group != Output }

// Repeats reports whether each use of the flag adds to the others.
func (k Key) Repeats() bool { return k.kind.repeats || k.Name == "param" }

// TakesNumbers reports whether the key's value is a number or a list of them.
func (k Key) TakesNumbers() bool { return k.kind.numeric }

// paramPrefix makes a key of each parameter, such as "param.K".
const paramPrefix = "param."

// A name appears twice where its meaning differs between commands; its kind is then the same.
var keys = []Key{
	{"model", Equation, all, "NAME", "a named model, such as cubic or thin-film; see kinetic models", modelName},
	{"equation", Equation, all, "TEXT", "your own equation, as in \"u_t + u*u_x = eps*u_xx\"; repeat it for a system", equations},
	{"eps", Equation, all, "NUMBER", "viscosity ε (default 0.01, or fitted to a given mesh, time or domain)", number(notNegative)},
	{"alpha", Equation, all, "NUMBER", "α in the capillarity αε² (default 0)", number(anySign)},
	{"delta", Equation, all, "NUMBER", "for thin-film: short for ε = δ and αε² = 1 (default 0)", number(notNegative)},
	{"dispersion", Equation, all, "NUMBER", "αε² itself, in place of --alpha; ε is then 0 unless given", number(anySign)},
	{"flux", Equation, all, "EXPR|FILE", "another flux for a scalar model: an expression in u, or a table", source},
	{"pressure", Equation, all, "LAW", "rt (default), zeta, piecewise, an expression in tau, or a table", pressureLaw},
	{"temperature", Equation, all, "NUMBER", "temperature in the pressure law rt (default 1.005)", number(positive)},
	{"param", Equation, all, "NAME=NUMBER", "a parameter of the model or of an expression; may be repeated", number(anySign)},
	{"kinetic", Equation, Riemann, "EXPR|FILE", "a kinetic function in place of the model's: an expression, or a table", source},
	{"nucleation", Equation, Riemann, "EXPR", "keep the classical solution for jumps up to this size", word},

	{"left", Data, runs | Riemann, "STATE", "state on the left: a number for each field, as in 2 or 0.8,0.6", state},
	{"right", Data, runs | Riemann, "STATE", "state on the right", state},
	{"jump", Data, runs | Riemann, "X", "where the states meet (default 0)", number(anySign)},
	{"width", Data, runs, "W", "smooth the step as tanh((x − jump)/W) (default 0, a sharp step)", number(notNegative)},
	{"initial", Data, runs, "EXPR|FILE", "any other initial data: an expression in x for each field, or a table", source},
	{"reference", Data, Converge, "EXPR", "the exact solution in x and t, for each field (default: a finer run)", word},
	{"columns", Data, all, "A,B", "the columns of a table to use, by name or by number from 1", columnList},
	{"states", Data, Function, "LIST", "states on one side of the shock: 1,2,5 or from:to:count", list},
	{"side", Data, Function, "left|right", "side of --states (default: left; right for films and u_xxt)", choice("left", "right")},
	{"speeds", Data, Function, "LIST", "wave speeds, for a p-system such as the fluid", list},
	{"jumps", Data, Function, "LIST", "velocity jumps u_R − u_L, for a p-system, in place of --speeds", list},
	{"left", Data, Function, "TAU", "volume or strain on the left of --jumps (default: chosen from the law)", state},
	{"right", Data, Function, "TAU", "volume or strain on the right of --jumps", state},
	{"state", Data, Wave, "NUMBER", "the state at one end of the wave; for a p-system, its volume or strain", number(anySign)},
	{"side", Data, Wave, "left|right", "side of --state (default: left; right for films and u_xxt)", choice("left", "right")},
	{"side", Data, Riemann, "left|right", "side of --kinetic's argument (default: where characteristics enter)", choice("left", "right")},
	{"speed", Data, Wave, "NUMBER", "the wave's speed, in place of --state", number(anySign)},
	{"branch", Data, Wave, "N", "keep only the waves with N turning points (default: all)", whole(notNegative)},

	{"domain", Numerics, runs | Riemann, "A,B", "the interval (default: wide enough for the waves)", interval},
	{"nodes", Numerics, Solve, "N", "mesh size (default: enough for the shocks); with --tol, the output's size", wholeList},
	{"nodes", Numerics, Converge, "LIST", "numbers of nodes (default: what solve would take, half of it and twice it)", wholeList},
	{"nodes", Numerics, Riemann, "N", "points of the profile that --out writes (default 1000)", wholeList},
	{"boundary", Numerics, runs, "RULE", "fixed (default), outflow, wall, free or periodic; or LEFT,RIGHT", boundaryRules},
	{"at-left", Numerics, runs, "COND", "a condition at the left end, as in \"u = 1 + sin(t)\"; repeat it for more", equations},
	{"at-right", Numerics, runs, "COND", "a condition at the right end, as in \"u_x = 0\"", equations},
	{"t-end", Numerics, runs, "T", "final time (default: until the waves have separated)", number(positive)},
	{"t-end", Numerics, Riemann, "T", "the time of the profile (default 1)", number(positive)},
	{"dt", Numerics, runs, "NUMBER", "time step, used as given (default: a stable one)", number(positive)},
	{"tol", Numerics, Solve, "NUMBER", "choose the mesh and the steps for this error, relative to max u − min u", number(positive)},
	{"snapshots", Numerics, Solve, "LIST", "times at which to keep the state: 0,0.1 or from:to:count", list},
	{"method", Numerics, Function, "NAME", "pde (Riemann problems), wave (travelling waves) or both (default)", choice("pde", "wave", "both", "exact")},
	{"tol", Numerics, Function, "NUMBER", "refine until the state's absolute error is below this (default 1e-4)", number(positive)},
	{"c", Numerics, Function, "NUMBER", "fix the mesh at ε/h = c, to get the scheme's own value", number(positive)},
	{"h", Numerics, Function, "NUMBER", "fix the mesh at this spacing, in place of --c", number(positive)},
	{"order", Numerics, Solve, "Q", "order of the stencils: 4, 6 (default), 8 or 10", orders},
	{"order", Numerics, Converge, "LIST", "orders of the stencils, among 4,6,8,10 (default 6)", orders},
	{"order", Numerics, Function, "LIST", "orders among 4,6,8,10 (default: the cheapest for --tol, or 6 with --c or --h)", orders},
	{"rk", Numerics, runs | Function, "N", "order of the Runge-Kutta method: 4 (default), 6 or 8", rkOrder},
	{"wide", Numerics, runs | Function, "", "give the third derivative the full order, with a wider stencil", toggle},

	{"backend", Hardware, runs | Function, "NAME", "auto (default), scalar, portable, avx2, avx512, neon or cuda", backendName},
	{"threads", Hardware, runs | Function, "N", "threads to use (default 0, every core)", whole(notNegative)},

	{"out", Output, all, "FILE", "write the result as .csv, .tsv, .json, .npy or .npz; may be repeated", paths},
	{"plot", Output, Solve, "FILE", "draw the result as .png, .svg or .pdf, or the run as a .gif; may be repeated", paths},
	{"plot", Output, all &^ Solve, "FILE", "draw the result as .png, .svg or .pdf; may be repeated", paths},
	{"history", Output, Solve, "FILE", "mass, flows and entropy over time, as a table or a plot; may be repeated", paths},
	{"exact", Output, Solve, "", "set the exact solution as ε → 0 beside the run, with their distance", toggle},
	{"space-time", Output, Solve, "FILE", "draw the solution over x and t; may be repeated", paths},
	{"title", Output, all, "TEXT", "a plot's title; u^2, u_xx and eps are typeset (default: the model)", word},
	{"xlim", Output, all, "A,B", "limits of a plot's horizontal axis; A,B,C,D for a second panel too", limits},
	{"ylim", Output, all, "A,B", "limits of a plot's vertical axis", limits},
	{"json", Output, all, "", "print one JSON object in place of the table", toggle},
	{"quiet", Output, all, "", "show no progress; warnings still appear", toggle},
	{"checkpoint", Output, Solve, "FILE", "where to save the run (default: kinetic-….ckpt, removed at the end)", path},
	{"checkpoint-every", Output, Solve, "TIME", "how often to save it, such as 30s or 10m (default 1m)", duration},
}

// Keys lists the keys of some commands, in the order of the help.
func Keys(commands Command) []Key {
	var found []Key
	for _, key := range keys {
		if key.Commands&commands != 0 && !slices.ContainsFunc(found, func(k Key) bool { return k.Name == key.Name }) {
			found = append(found, key)
		}
	}
	return found
}

// Lookup finds a key by its name, with all the commands that take it.
func Lookup(name string) (found Key, ok bool) {
	if strings.HasPrefix(name, paramPrefix) {
		name = "param"
	}
	for _, key := range keys {
		if key.Name == name {
			key.Commands |= found.Commands
			found, ok = key, true
		}
	}
	return found, ok
}

func keyNames() []string {
	var names []string
	for _, key := range Keys(all) {
		names = append(names, key.Name)
	}
	return names
}
