package settings

import "github.com/nonclassical/kinetic"

// RiemannSolver returns the exact solver of the model, with the kinetic function that was given, if any.
func (s Settings) RiemannSolver() (*kinetic.RiemannSolver, error) {
	model, err := s.Model()
	if err != nil {
		return nil, err
	}
	k := kinetic.Kinetics{Side: kinetic.Known(s.Text("side")), Nucleation: s.Text("nucleation")}
	if s.values["kinetic"].isFile {
		table, err := s.table("kinetic", model)
		if err != nil {
			return nil, err
		}
		k.Table = table.points
	} else {
		k.Kinetic = s.Text("kinetic")
	}
	return kinetic.NewRiemannSolver(model, k)
}

// LawFields returns a model's fields with the one first that a kinetic function is about.
func LawFields(m kinetic.Model) []string {
	if built, err := m.Build(); err == nil {
		if law, err := built.Law(); err == nil {
			return law.Model.Fields()
		}
	}
	return m.Fields()
}
