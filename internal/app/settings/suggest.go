package settings

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// otherNames lists what other programs call a key or a command, in lower case and without - or _.
// Of the names that a word may stand for, the first that is on offer is suggested.
var otherNames = []struct{ words, names string }{
	{"n nx npoints npts points cells ncells numcells mx grid ngrid mesh resolution res size nnodes", "nodes h"},
	{"dx deltax spacing h", "h nodes"},
	{"t tmax tf tfinal tfin tstop tend endtime finaltime stoptime maxtime time duration until tspan", "t-end"},
	{"cfl courant timestep deltat step steps nt nsteps", "dt"},
	{"nu mu viscosity visc diffusion diffusivity epsilon ε", "eps"},
	{"capillarity α", "alpha"},
	{"beta kappa δ", "dispersion"},
	{"xmin xmax xrange xspan xl xr xleft xright xlower xupper l length interval range bounds box", "domain"},
	{"bc bcs bctype boundaries periodic outflow wall", "boundary"},
	{"dirichlet neumann robin inlet inflow bcleft bcright leftbc rightbc", "at-left at-right boundary"},
	{"ic u0 init initialcondition initialdata data input", "initial"},
	{"ul uleft uminus", "left state states"},
	{"ur uright uplus", "right state states"},
	{"x0 xjump discontinuity", "jump"},
	{"o output outfile outputfile save file csv", "out dir"},
	{"outdir outputdir folder directory", "dir out"},
	{"fig figure savefig png image show movie animate animation gif", "plot"},
	{"ymin ymax yrange", "ylim"},
	{"times outputtimes tout teval saveat frames nout", "snapshots"},
	{"j jobs np nproc nprocs cores cpus workers nthreads numthreads", "threads"},
	{"gpu cuda device", "backend"},
	{"tolerance atol rtol abstol reltol accuracy", "tol"},
	{"f fluxfunction", "flux"},
	{"p eos", "pressure"},
	{"pde eq eqn equation", "equation model"},
	{"scheme stencil", "order"},
	{"integrator stepper", "rk"},
	{"cols col usecols using", "columns"},
	{"parameter parameters define set", "param"},
	{"q silent noprogress", "quiet"},
	{"restart continue", "resume"},
	{"run simulate sim integrate evolve resume restart plot", "solve"},
	{"scan batch", "sweep"},
	{"about devices backends", "info"},
}

// A slip of the fingers changes at most this share of a word's letters, and this many of them.
const (
	furthest  = 0.4
	mostEdits = 2
)

func squeezed(word string) string {
	const longest = 40
	return strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(word[:min(len(word), longest)]))
}

// Nearest returns the candidate that word most likely stands for, or "" if none is likely.
func Nearest(word string, candidates []string) string {
	word = squeezed(word)
	if i := slices.IndexFunc(candidates, func(c string) bool { return squeezed(c) == word }); i >= 0 {
		return candidates[i]
	}
	known := false
	for _, other := range otherNames {
		if !slices.Contains(strings.Fields(other.words), word) {
			continue
		}
		known = true
		for name := range strings.FieldsSeq(other.names) {
			if slices.Contains(candidates, name) {
				return name
			}
		}
	}
	best, least := "", furthest
	for _, candidate := range candidates {
		if cost := difference(word, squeezed(candidate)); cost <= furthest && (best == "" || cost < least) && !known {
			best, least = candidate, cost
		}
	}
	return best
}

// difference is the edit distance as a share of the longer word. Two letters that changed places count once.
func difference(word, candidate string) float64 {
	edits := levenshtein.ComputeDistance(word, candidate)
	for i := 1; i < len(word); i++ {
		if word[:i-1]+word[i:i+1]+word[i-1:i]+word[i+1:] == candidate {
			edits = 1
		}
	}
	share := float64(edits) / float64(max(len(word), len(candidate)))
	// "temp" is nearer to "temperature" than their lengths suggest.
	if min(len(word), len(candidate)) >= 3 && (strings.HasPrefix(word, candidate) || strings.Contains(candidate, word)) {
		return share / 2
	}
	if edits > mostEdits {
		return 1
	}
	return share
}

// Suggest ends a message about an unknown word: with the likely candidate, after a prefix such as "--",
// or else with where to look.
func Suggest(word string, candidates []string, prefix, where string) string {
	if nearest := Nearest(word, candidates); nearest != "" {
		return fmt.Sprintf("did you mean %s%s?", prefix, nearest)
	}
	return where
}

func unknownKey(name string) error {
	return fmt.Errorf("unknown key %s; %s", quote(name),
		Suggest(name, keyNames(), "", "the keys are the flags that kinetic COMMAND --help lists"))
}
