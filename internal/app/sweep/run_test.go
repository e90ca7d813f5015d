package sweep

import (
	"testing"

	"github.com/nonclassical/kinetic"
)

// A folder of an older release may hold data that is now refused. It must still be possible to finish it.
func TestRefusedDataIsAResultButALimitOfTheMachineIsNot(t *testing.T) {
	for setting, want := range map[string]bool{"left": true, "states": true, "initial": true, "nodes": false} {
		if got := isResult(&kinetic.InputError{Setting: setting}); got != want {
			t.Errorf("%s: got %t", setting, got)
		}
	}
}
