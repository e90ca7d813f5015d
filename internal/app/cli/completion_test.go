package cli

import (
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/internal/app/settings"
	"github.com/nonclassical/kinetic/model"
)

func printed(t *testing.T, args ...string) string {
	t.Helper()
	var out strings.Builder
	if code := run(t.Context(), args, &out, io.Discard); code != 0 {
		t.Fatalf("%q exits with %d", args, code)
	}
	return out.String()
}

// completions ends with cobra's directive: ":0" for any file, ":4" for none, ":8" for endings and ":16" for folders.
func completions(t *testing.T, line string) string {
	t.Helper()
	args := strings.Split("__completeNoDesc "+line, " ")
	return strings.Join(strings.Fields(printed(t, args...)), " ")
}

func TestCompletion(t *testing.T) {
	var models []string
	for _, named := range model.Catalogue() {
		models = append(models, named.Name)
	}
	for line, want := range map[string]string{
		"solve --model ":          strings.Join(models, " ") + " :4",
		"sweep --backend av":      "avx512 avx2 :4",
		"solve --boundary p":      "periodic :4",
		"solve --boundary wall,o": "wall,outflow :4",
		"converge --order 4,1":    "4,10 :4",
		"solve --pressure z":      "zeta :0",
		"solve --eps ":            ":4",
		"solve --plot ":           "png svg pdf gif :8",
		"wave --plot ":            "png svg pdf :8",
		"solve --history ":        "csv tsv json npy npz png svg pdf :8",
		"solve --resume ":         ":0",
		"function ":               "toml :8",
		"merge ":                  ":16",
		"sweep --dir ":            ":16",
		"reproduce film-k":        "film-kinetic :4",
	} {
		if got := completions(t, line); got != want {
			t.Errorf("kinetic %s<Tab> gives %q, want %q", line, got, want)
		}
	}
	if help := printed(t, "--help"); !strings.Contains(help, "\n  completion ") {
		t.Errorf("the help does not list completion:\n%s", help)
	}
}

func TestKeysThatTakeNamesOfferThem(t *testing.T) {
	for _, key := range settings.Keys(^settings.Command(0)) {
		if slices.Contains([]string{"NAME", "RULE", "LAW", "left|right"}, key.Argument) && key.Choices() == nil {
			t.Errorf("--%s offers no choices", key.Name)
		}
		for _, choice := range key.Choices() {
			if _, err := (settings.Settings{}).With(key.Name, choice); err != nil {
				t.Errorf("--%s offers %s: %v", key.Name, choice, err)
			}
		}
	}
}
