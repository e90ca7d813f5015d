package cli

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/nonclassical/kinetic/internal/app/settings"
)

var updatePython = flag.Bool("update-python", false, "rewrite the Python package's keywords")

const keywordsFile = "../../../python/kinetic/_keywords.py"

// pythonType returns the type of a flag's keyword, as python/kinetic/_values.py names it.
func pythonType(f *pflag.Flag) string {
	setting, isSetting := f.Value.(*settingFlag)
	switch argument := f.Value.Type(); {
	case f.NoOptDefVal == "true":
		return "bool"
	case f.Name == "param":
		return "Params"
	case isSetting && setting.key.Repeats(), strings.HasPrefix(argument, "string") && argument != "string":
		return "Texts"
	case !isSetting:
		return "File | int"
	case setting.key.TakesTable():
		return "Source"
	case setting.key.TakesNumbers():
		return "Numbers"
	}
	return "Texts | Number"
}

// pythonKeywords writes out the flags of the commands that Python calls, so that its keywords cannot drift from them.
func pythonKeywords() string {
	var (
		text     strings.Builder
		commands []string
		ofKind   = map[string][]string{}
	)
	text.WriteString("# Code generated from the command's flags by make generate. DO NOT EDIT.\n" +
		"\"\"\"The keywords of each call.\"\"\"\n\nfrom typing import TypedDict\n\n" +
		"from kinetic._values import File, Number, Numbers, Params, Source, Texts\n")
	for _, cmd := range newRoot().Commands() {
		if !slices.Contains([]string{"solve", "function", "wave", "riemann", "converge", "sweep"}, cmd.Name()) {
			continue
		}
		class := strings.ToUpper(cmd.Name()[:1]) + cmd.Name()[1:]
		commands = append(commands, fmt.Sprintf("    %q: %s,\n", cmd.Name(), class))
		fmt.Fprintf(&text, "\n\nclass %s(TypedDict, total=False):\n", class)
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			keyword, kind := strings.ReplaceAll(f.Name, "-", "_"), pythonType(f)
			if f.Hidden || f.Name == "help" {
				return
			}
			fmt.Fprintf(&text, "    %s: %s | None\n", keyword, kind)
			ofKind[kind] = append(ofKind[kind], fmt.Sprintf("    %q,\n", keyword))
		})
	}
	set := func(keywords []string) string {
		return strings.Join(slices.Compact(slices.Sorted(slices.Values(keywords))), "")
	}
	fmt.Fprintf(&text, "\n\nOF_COMMAND: dict[str, type] = {\n%s}\n", strings.Join(commands, ""))
	fmt.Fprintf(&text, "REPEATED = {\n%s}\n", set(slices.Concat(ofKind["Texts"], ofKind["Params"])))
	fmt.Fprintf(&text, "SOURCES = {\n%s}\n", set(ofKind["Source"]))
	return text.String()
}

func TestPythonHasEveryFlagAsAKeyword(t *testing.T) {
	want := pythonKeywords()
	if *updatePython {
		if err := os.WriteFile(keywordsFile, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(keywordsFile); err != nil || string(got) != want {
		t.Errorf("%s is out of date; run make generate (%v)", keywordsFile, err)
	}
	for _, key := range settings.Keys(settings.Solve) {
		if !strings.Contains(want, "    "+strings.ReplaceAll(key.Name, "-", "_")+": ") {
			t.Errorf("%s is no keyword", key.Name)
		}
	}
}
