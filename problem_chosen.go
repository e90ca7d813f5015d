package kinetic

// Choice is a setting that was left open, and that the solver chose.
type Choice struct {
	// Setting is "eps", "t-end", "domain" or "nodes". Its value is in the complete problem.
	Setting string
	// From names the settings that it was chosen to suit, besides the model and the data. It may be empty.
	From []string
}

// choices lists what the defaults filled in, in the order in which they did.
func (s *setup) choices(given *Problem) (chosen []Choice) {
	if given.Model.Eps != s.Model.Eps {
		chosen = append(chosen, Choice{Setting: "eps", From: s.epsFrom})
	}
	// Data at nodes brings its own mesh, and the last snapshot is a final time.
	hasNodes := given.Nodes != 0 || len(given.Values) > 0
	if given.TEnd == 0 && (len(s.Snapshots) == 0 || s.TEnd != s.Snapshots[len(s.Snapshots)-1]) {
		choice := Choice{Setting: "t-end", From: []string{"eps"}}
		if given.hasDomain() {
			choice.From = append(choice.From, "domain")
		} else if hasNodes {
			choice.From = append(choice.From, "nodes")
		}
		chosen = append(chosen, choice)
	}
	if !given.hasDomain() {
		chosen = append(chosen, Choice{Setting: "domain", From: []string{"eps", "t-end"}})
	}
	if !hasNodes {
		chosen = append(chosen, Choice{Setting: "nodes", From: []string{"eps", "domain"}})
	}
	return chosen
}
