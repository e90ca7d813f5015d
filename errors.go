package kinetic

import (
	"fmt"
	"math"
)

// InputError reports a setting that cannot be used. Any other error is a run that failed.
type InputError struct {
	// Setting is the name of the command-line flag for the setting, such as "t-end".
	Setting string
	Reason  string
}

func (e *InputError) Error() string { return e.Setting + ": " + e.Reason }

func badInput(setting, format string, args ...any) error {
	return &InputError{Setting: setting, Reason: fmt.Sprintf(format, args...)}
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func checkNotNegative(setting string, value float64) error {
	if !finite(value) || value < 0 {
		return badInput(setting, "must be finite and not negative, but is %g", value)
	}
	return nil
}
