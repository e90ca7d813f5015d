package sweep

import (
	"slices"
	"testing"

	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

func TestFunctionOfAPSystemIsDrawnInItsStrainFromTheGivenSide(t *testing.T) {
	const text = `equation = ["v_t = (w^3 - w)_x + v_xx - w_xxx", "w_t = v_x"]
method = "wave"
side = "right"
states = [1.1, 1.2]`
	figure := figureOf(t, text, func(c settings.Settings) []row {
		return []row{{
			"method": "wave", "kind": "undercompressive", "input": c.Text("states"),
			"w_minus": "-1", "w_plus": c.Text("states"),
		}}
	})
	panel := figure.Panels[0]
	isCurve := func(s plot.Series) bool {
		return slices.Equal(s.X, []float64{1.1, 1.2}) && slices.Equal(s.Y, []float64{-1, -1})
	}
	if panel.X.Label != "w₊" || panel.Y.Label != "w₋" || !slices.ContainsFunc(panel.Series, isCurve) {
		t.Errorf("got %+v", panel)
	}
}
