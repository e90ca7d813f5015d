// Sample prints defaults.jsonl: a seeded sample of problems, with what this release chose for each.
package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/nonclassical/kinetic"
)

const defaultsVersion = 1

type object = map[string]any

var random = rand.New(rand.NewPCG(10, 1))

func between(a, b float64) float64 { return math.Round(1000*(a+(b-a)*random.Float64())) / 1000 }
func oneIn(n int) bool             { return random.IntN(n) == 0 }

var families = []struct {
	model     object
	low, high float64
}{
	{object{"Equation": "cubic"}, -3, 3},
	{object{"Equation": "cubic", "Flux": "u^2/2"}, -2, 2},
	{object{"Equation": "cubic", "Flux": "u^2/(u^2+m*(1-u)^2)", "Params": object{"m": 0.5}}, 0, 1},
	{object{"Equation": "cubic", "Flux": "u^2.5/(u^2.5+0.5*(1-u)^1.5)"}, 0.1, 0.9},
	{object{"Equation": "cubic", "Table": [][2]float64{{-2, -5}, {-1, 0}, {1, 0.5}, {2, 6}}}, -2, 2},
	{object{"Equation": "thin-film"}, 0.05, 0.8},
	{object{"Equation": "camassa-holm"}, -2, 3},
	{object{"Equation": "van-der-waals"}, 0.6, 3},
	{object{"Equation": "van-der-waals", "Temperature": 0.9}, 0.6, 3},
	{object{"Equation": "van-der-waals", "Pressure": "zeta"}, 0.6, 3},
	{object{"Equation": "van-der-waals", "Pressure": "piecewise"}, 0.6, 6},
}

// draw makes a problem. The bits of given say which of ε, the domain, the nodes and the time it has.
func draw(family, given int) object {
	f := families[family]
	model := object{}
	for key, value := range f.model {
		model[key] = value
	}
	p := object{"Defaults": defaultsVersion, "Model": model}
	switch film := model["Equation"] == "thin-film"; {
	case film && given&1 == 0:
		model["Delta"] = between(0, 2)
	case given&1 != 0 && oneIn(6):
		model["Eps"], model["Dispersion"] = between(0.01, 0.1), between(0.001, 0.02)
	case given&1 != 0:
		model["Eps"], model["Alpha"] = between(0.01, 0.2), between(0.2, 6)
	case oneIn(6):
		model["Alpha"] = between(10, 70)
	case !oneIn(6):
		model["Alpha"] = between(0.2, 6)
	}
	if given&2 != 0 {
		p["Domain"] = []float64{between(-12, -2), between(4, 20)}
	}
	if given&4 != 0 {
		p["Nodes"] = 100 * (2 + random.IntN(30))
	}
	if given&8 != 0 {
		p["TEnd"] = between(0.2, 8)
	}
	if oneIn(3) {
		p["Order"], p["Wide"] = 4+2*random.IntN(4), oneIn(3)
	}
	a, b := between(f.low, f.high), between(f.low, f.high)
	left, right := []float64{a}, []float64{b}
	initial := []string{fmt.Sprintf("%g+(%.3f)*exp(-(x/%g)^2)", a, b-a, between(0.3, 2))}
	if model["Equation"] == "van-der-waals" {
		left, right, initial = append(left, 0), append(right, between(-1, 1)), append(initial, "0")
	}
	if oneIn(5) {
		p["Initial"] = initial
		return p
	}
	p["Left"], p["Right"] = left, right
	if oneIn(5) {
		p["Jump"], p["Width"] = between(-1, 1), max(between(-0.2, 0.3), 0)
	}
	return p
}

func main() {
	for i := range 28 * len(families) {
		// Each choice of keys comes once, and then the commonest: ε alone, or nothing.
		keys := i / len(families)
		if keys >= 16 {
			keys %= 2
		}
		given, _ := json.Marshal(draw(i%len(families), keys))
		var p kinetic.Problem
		if err := json.Unmarshal(given, &p); err != nil {
			panic(err)
		}
		p, err := p.Complete()
		if err != nil {
			continue
		}
		chosen, _ := json.Marshal(object{
			"Eps": p.Model.Eps, "Temperature": p.Model.Temperature, "TEnd": p.TEnd, "Domain": p.Domain,
			"Nodes": p.Nodes, "Order": p.Order, "RK": p.RK, "Boundary": p.Boundary,
		})
		fmt.Printf("{\"Given\":%s,\"Chosen\":%s}\n", given, chosen)
	}
}
