package boundary

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nonclassical/kinetic/model"
)

// Side is an end of the domain.
type Side int

// The sides, which index a pair of ends.
const (
	Left Side = iota
	Right
)

func (s Side) String() string { return [...]string{"left", "right"}[s] }

// Rule is the kind of an end.
type Rule string

// The rules.
const (
	Fixed   Rule = "fixed"   // the state beyond the end keeps its first value
	Outflow Rule = "outflow" // the state beyond the end copies the last node
	Wall    Rule = "wall"    // no mass passes
	Given   Rule = "given"   // typed conditions hold, of which there may be none where every wave leaves
)

// Site is where and when an end lies, and the data that it meets.
type Site struct {
	Side     Side
	X, Until float64   // its place, and the final time
	State    []float64 // of the initial data, at the end
	// Min and Max bound each field of the initial data, over the whole domain.
	Min, Max [model.MaxFields]float64
	// Params gives values to names in conditions, besides the model's own.
	Params map[string]float64
}

// End is what holds at one end of the domain. It must not be written to.
type End struct {
	Site
	Rule Rule
	// Conditions are those that were typed, or those that a wall implies.
	Conditions []Condition
	// Sealed lists the fields whose flux, the Flux of their [model.Balance], is 0 at a wall.
	// Unless the wall reflects, each of them takes the place of a condition.
	Sealed []int
	// Parity is nil unless a wall reflects. Then it is 1 for a field whose mirror image is itself, and −1 for one that
	// changes sign, as a velocity does; and Conditions alone are as many as the end needs, and imply Sealed.
	Parity []float64
	mirror bool // the solution's mirror image solves the equations too
	// implied counts the last Conditions, which follow from the others. Only a closure's copy has any.
	implied int
}

// New returns an end of a model's domain. Conditions need the rule [Given].
func New(m *model.Model, site Site, rule Rule, conditions []string) (End, error) {
	e := End{Site: site, Rule: rule}
	switch {
	case len(site.State) != len(m.Fields()):
		return e, fmt.Errorf("the end's state has %d fields, and %s needs %d",
			len(site.State), m.Name(), len(m.Fields()))
	case rule == Given:
		err := e.read(m, conditions)
		return e, err
	case len(conditions) > 0:
		return e, fmt.Errorf("the rule %s takes no conditions", rule)
	case rule == Wall:
		err := e.makeWall(m)
		return e, err
	case rule != Fixed && rule != Outflow:
		return e, fmt.Errorf("there is no rule %q", rule)
	}
	return e, nil
}

func (e *End) read(m *model.Model, texts []string) error {
	highest := 0
	for _, term := range m.Frozen(e.State, e.X, 0) {
		highest = max(highest, term.Order)
	}
	for _, text := range texts {
		c, err := e.parseCondition(m, text)
		if err == nil {
			err = e.checkValues(m, &c)
		}
		if err != nil {
			return fmt.Errorf("%q %w", text, err)
		}
		e.Conditions = append(e.Conditions, c)
	}
	if least, most := e.needs(m); len(texts) < least || len(texts) > most {
		return e.miscounted(m, min(max(len(texts), least), most))
	}
	for i, c := range e.Conditions {
		for f := range e.State {
			if c.Order(f) >= highest {
				return fmt.Errorf("%q has a derivative of order %d; those of a condition must be lower than the "+
					"equation's highest, which is of order %d", texts[i], c.Order(f), highest)
			}
		}
	}
	if !independent(e.Conditions) {
		return errors.New("one of the conditions repeats or contradicts the others")
	}
	return e.checkEachDiffusingField(m)
}

// timeSamples is the number of times at which a condition that changes is looked at.
const timeSamples = 1024

// eachTime visits both ends of the run, and times between them that cannot fall in step with a periodic value.
func (e *End) eachTime(samples int, visit func(t float64)) {
	visit(0)
	visit(e.Until)
	for i := 1; i < samples; i++ {
		visit(e.Until * math.Mod(float64(i)*math.Phi, 1))
	}
}

func (e *End) checkValues(m *model.Model, c *Condition) (err error) {
	field, order, single := c.Single()
	e.eachTime(timeSamples, func(t float64) {
		switch value := c.At(t); {
		case err != nil:
		case !finite(value):
			err = fmt.Errorf("has no finite value at t = %.6g", t)
		case single && field == 0 && order == 0 && m.CheckRange(value) != nil:
			err = fmt.Errorf("is out of range at t = %.6g: %w", t, m.CheckRange(value))
		}
	})
	return err
}

// StateAt returns the end's first state, with the values that its conditions give at a time.
func (e *End) StateAt(t float64) []float64 {
	state := slices.Clone(e.State)
	for _, c := range e.Conditions {
		if field, order, single := c.Single(); single && order == 0 {
			state[field] = c.At(t)
		}
	}
	return state
}

// Range returns the least and greatest value that the conditions give a field, or +Inf and −Inf if they give none.
func (e *End) Range(field int) (least, greatest float64) {
	least, greatest = math.Inf(1), math.Inf(-1)
	for _, c := range e.Conditions {
		if f, order, single := c.Single(); single && order == 0 && f == field {
			e.eachTime(timeSamples, func(t float64) { least, greatest = min(least, c.At(t)), max(greatest, c.At(t)) })
		}
	}
	return least, greatest
}

// Steady reports whether no condition depends on t.
func (e *End) Steady() bool {
	return !slices.ContainsFunc(e.Conditions, func(c Condition) bool { return c.Value.Variables() != 0 })
}

func (e *End) miscounted(m *model.Model, need int) error {
	counted := fmt.Sprintf("%d conditions", need)
	advice := ""
	switch given := len(e.Conditions); {
	case need == 0:
		counted, advice = "no condition", "; every wave leaves there, so use the rule free or outflow"
	case need == 1:
		counted = "1 condition"
	case given < need:
		if more := e.suggest(m); more != "" {
			advice = "; add one such as " + more
		}
	}
	return fmt.Errorf("%s needs %s at the %s end, but has %d%s", m.Name(), counted, e.Side, len(e.Conditions), advice)
}

// suggest returns a condition on a low derivative that the end lacks.
func (e *End) suggest(m *model.Model) string {
	for order := 1; order <= 2; order++ {
		for f, name := range m.Fields() {
			if !slices.ContainsFunc(e.Conditions, func(c Condition) bool { return c.Order(f) >= 0 }) && order == 1 ||
				len(e.State) == 1 && independent(append(slices.Clip(e.Conditions), vanishing(f, order))) {
				return name + "_" + strings.Repeat("x", order) + " = 0"
			}
		}
	}
	return ""
}

// checkEachDiffusingField refuses conditions that leave out a field of a system in which each diffuses by itself.
func (e *End) checkEachDiffusingField(m *model.Model) error {
	own, coupled := make([]int, len(e.State)), 0
	for _, term := range m.Frozen(e.StateAt(0), e.X, 0) {
		if term.Coefficient != 0 && term.Row == term.Column {
			own[term.Row] = max(own[term.Row], term.Order)
		} else if term.Coefficient != 0 {
			coupled = max(coupled, term.Order)
		}
	}
	for f, name := range m.Fields() {
		if slices.Min(own) > max(coupled, 1) &&
			!slices.ContainsFunc(e.Conditions, func(c Condition) bool { return c.Order(f) >= 0 }) {
			return fmt.Errorf("each field of %s needs a condition at the %s end, and %s has none",
				m.Name(), e.Side, name)
		}
	}
	return nil
}
