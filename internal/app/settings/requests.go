package settings

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/model"
)

// Options returns the choice of hardware.
func (s Settings) Options() kinetic.Options {
	return kinetic.Options{Backend: s.Text("backend"), Threads: int(s.Number("threads"))}
}

// Model returns the equation. Like the other requests, it is checked fully only by the library.
func (s Settings) Model() (kinetic.Model, error) {
	if err := s.checkCoefficients(); err != nil {
		return kinetic.Model{}, err
	}
	m := kinetic.Model{
		Equation: kinetic.Equation(s.Text("model")), Equations: s.values["equation"].texts,
		Eps: s.Number("eps"), Alpha: s.Number("alpha"), Delta: s.Number("delta"), Dispersion: s.Number("dispersion"),
		Temperature: s.Number("temperature"),
	}
	for name := range s.values {
		param, ok := strings.CutPrefix(name, paramPrefix)
		// To the library an Eps of 0 is an open one, so a typed equation gets that value as a parameter.
		if ok || name == "eps" && m.Eps == 0 && s.Has("equation") {
			if m.Params == nil {
				m.Params = map[string]float64{}
			}
			m.Params[param] = s.Number(name)
		}
	}
	law, text := "flux", &m.Flux
	if s.takesPressure() {
		law, text = "pressure", &m.Pressure
	}
	if !s.values[law].isFile {
		*text = s.Text(law)
		return m, nil
	}
	table, err := s.table(law, m)
	m.Table = table.points
	return m, err
}

// named returns the model's entry in the catalogue, or one that holds only the typed equations.
func (s Settings) named() model.Named {
	if named, ok := model.Lookup(s.Text("model")); ok {
		return named
	}
	return model.Named{Equations: s.values["equation"].texts}
}

// takesPressure reports whether the model's law is a pressure, and not a flux.
func (s Settings) takesPressure() bool {
	return s.Has("pressure") && s.Has("equation") || s.Has("model") && s.named().Uses("p")
}

// checkCoefficients catches what the library cannot see, since to it a zero is a key that was not given.
func (s Settings) checkCoefficients() error {
	noEps, named, name := s.Number("eps") == 0, s.named(), cmp.Or(s.Text("model"), "a typed equation")
	switch {
	case !s.Has("model") && !s.Has("equation"):
		return bad("model", "is missing: give %s, or type your own as equation", model.ListNames())
	case s.Has("model") && s.Has("equation"):
		return bad("equation", "stands in place of model, so give one of them")
	case s.Has("flux") && s.takesPressure():
		return bad("flux", "belongs to the scalar models; the fluid takes a pressure")
	case s.Has("pressure") && !s.takesPressure():
		return bad("pressure", "belongs to van-der-waals, not to %s", name)
	case s.Has("delta") && !named.Delta:
		return bad("delta", "belongs to the thin film, not to %s", name)
	case s.Has("equation"):
		return nil
	case s.Has("delta") && (s.Has("eps") || s.Has("alpha") || s.Has("dispersion")):
		return bad("delta", "stands for both eps and alpha, so give it or them")
	case s.Has("dispersion") && s.Has("alpha"):
		return bad("dispersion", "stands for alpha·eps², so give it or alpha")
	case noEps && s.Number("dispersion") == 0 && (s.Has("eps") || s.Has("dispersion")) && named.Uses("eps"):
		return bad("eps", "must be above 0, unless dispersion is given and is not 0: with neither, nothing selects the shocks")
	case noEps && named.Delta && s.Has("alpha"):
		return bad("eps", "the thin film needs eps with alpha, or delta alone")
	}
	return nil
}

// Problem returns the initial-value problem.
func (s Settings) Problem() (kinetic.Problem, error) {
	model, err := s.Model()
	if err != nil {
		return kinetic.Problem{}, err
	}
	if len(s.Numbers("order")) > 1 {
		return kinetic.Problem{}, bad("order", "solve takes one order, not %s", quote(s.Text("order")))
	}
	if len(s.Numbers("nodes")) > 1 {
		return kinetic.Problem{}, bad("nodes", "solve takes one number, not %s; converge takes a list", quote(s.Text("nodes")))
	}
	if s.Has("tol") && s.Text("backend") == "cuda" {
		return kinetic.Problem{}, bad("tol", "does not run on a GPU; leave the backend open, or choose one of the processor's")
	}
	p := kinetic.Problem{
		Model: model, Tol: s.Number("tol"), Defaults: s.defaults,
		Left: s.Numbers("left"), Right: s.Numbers("right"), Jump: s.Number("jump"), Width: s.Number("width"),
		Nodes: int(s.Number("nodes")), Boundary: kinetic.Boundary(s.Text("boundary")),
		AtLeft: s.values["at-left"].texts, AtRight: s.values["at-right"].texts,
		Order: int(s.Number("order")), RK: int(s.Number("rk")), Wide: s.On("wide"),
		TEnd: s.Number("t-end"), Dt: s.Number("dt"), Snapshots: s.Numbers("snapshots"),
		History: s.Has("history") || s.Has("space-time") || slices.ContainsFunc(s.Paths("plot"), plot.IsMovie),
	}
	copy(p.Domain[:], s.Numbers("domain"))
	if !s.Has("initial") {
		return p, nil
	}
	for _, name := range replaces["initial"] {
		if s.Has(name) {
			return kinetic.Problem{}, bad("initial", "replaces %s, so give only one of them", name)
		}
	}
	if !s.values["initial"].isFile {
		p.Initial = splitExpressions(s.Text("initial"))
		return p, nil
	}
	table, err := s.table("initial", model)
	if err != nil {
		return kinetic.Problem{}, err
	}
	if !s.Has("domain") {
		p.Domain = table.Domain
	}
	a, b := table.Domain[0], table.Domain[1]
	if slack := 0.25 * (b - a) / float64(len(table.Fields[0])); max(math.Abs(p.Domain[0]-a), math.Abs(p.Domain[1]-b)) > slack {
		return kinetic.Problem{}, bad("domain", "is %s, but the mesh follows from the initial table, which fills %g,%g", s.Text("domain"), a, b)
	}
	p.Values = table.Fields
	return p, nil
}

// Function returns the request for a kinetic function.
func (s Settings) Function() (kinetic.FunctionRequest, error) {
	model, err := s.Model()
	r := kinetic.FunctionRequest{
		Model:  model,
		States: s.Numbers("states"), Speeds: s.Numbers("speeds"), Jumps: s.Numbers("jumps"),
		Side: kinetic.Known(s.Text("side")), Method: kinetic.Method(s.Text("method")),
	}
	if s.Has("jumps") {
		r.TauLeft, r.TauRight = s.Number("left"), s.Number("right")
		err = cmp.Or(err, s.checkVolume("left"), s.checkVolume("right"))
	}
	if r.Method == kinetic.MethodWave {
		return r, err
	}
	r.RK, r.Wide, r.Tol, r.C, r.H = int(s.Number("rk")), s.On("wide"), s.Number("tol"), s.Number("c"), s.Number("h")
	if s.Has("wide") && !r.Wide && !s.Has("order") && r.C == 0 && r.H == 0 {
		err = cmp.Or(err, bad("wide", "can be turned off only if order is given, since the solver otherwise picks the stencils"))
	}
	r.Orders = s.wholes("order")
	return r, err
}

func (s Settings) checkVolume(key string) error {
	if s.Has(key) && (len(s.Numbers(key)) > 1 || s.Number(key) == 0) {
		return bad(key, "must be one volume or strain other than 0, since the velocities follow from jumps, not %s", s.Text(key))
	}
	return nil
}

// WaveEnd returns what is given of a travelling wave.
func (s Settings) WaveEnd() (known kinetic.Known, value float64, err error) {
	switch {
	case s.Has("speed") && s.Has("state"):
		return "", 0, bad("speed", "replaces state, so give only one of them")
	case s.Has("speed") && s.Has("side"):
		return "", 0, bad("side", "belongs to state, not to speed")
	case s.Has("speed"):
		return kinetic.KnownSpeed, s.Number("speed"), nil
	case !s.Has("state"):
		return "", 0, bad("state", "is missing: give the state at one end of the wave, or its speed")
	}
	// A p-system's usual argument is the speed, so its side must be spelt out.
	if m, err := s.Model(); err == nil && len(m.Fields()) > 1 && !s.Has("side") {
		return kinetic.KnownLeft, s.Number("state"), nil
	}
	return kinetic.Known(s.Text("side")), s.Number("state"), nil
}
