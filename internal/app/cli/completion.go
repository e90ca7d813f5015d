package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nonclassical/kinetic/internal/app/output"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/report"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

// addCompletion adds the command that writes a shell's script, and completes what is not in the table of keys.
func addCompletion(root *cobra.Command, args []string) {
	root.CompletionOptions.SetDefaultShellCompDirective(cobra.ShellCompDirectiveNoFileComp)
	for _, cmd := range root.Commands() {
		switch {
		case strings.Contains(cmd.Use, "CASE.toml"):
			cmd.ValidArgsFunction = filesEndingIn("toml")
		case strings.HasPrefix(cmd.Use, cmd.Name()+" DIR"):
			cmd.ValidArgsFunction = folders
		case cmd.Name() == "reproduce":
			cmd.ValidArgsFunction = completeExperiment
		}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			// Registering fails only for a key of the table, which is completed already.
			if argument, _ := pflag.UnquoteUsage(flag); argument == "DIR" {
				_ = cmd.RegisterFlagCompletionFunc(flag.Name, folders)
			} else if flag.Name == "resume" {
				_ = cmd.RegisterFlagCompletionFunc(flag.Name, anyFile)
			}
		})
	}
	root.InitDefaultCompletionCmd(args...)
	completion, _, err := root.Find([]string{"completion"})
	if err != nil || completion == root {
		return
	}
	completion.Use, completion.Short = "completion SHELL", "Let the Tab key complete flags, models and files in your shell"
	completion.Long = `Print a script with which the Tab key completes commands, flags and their values.
To have it in every new shell, put its line below in ~/.bashrc, ~/.zshrc or config.fish.
Bash needs the package bash-completion, and zsh needs compinit to have run.`
	completion.Example = `  source <(kinetic completion bash)
  source <(kinetic completion zsh)
  kinetic completion fish | source`
	var shells []string
	for _, shell := range completion.Commands() {
		shell.Args, shell.Short = atMost(0), "Print the script for "+shell.Name()
		shells = append(shells, shell.Name())
	}
	// Cobra would refuse a wrong argument in its own words, or not at all.
	completion.Args, completion.DisableFlagsInUseLine = cobra.ArbitraryArgs, true
	completion.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 {
			return badUsage("unknown shell %q; there are scripts for %s", args[0], strings.Join(shells, ", "))
		}
		return cmd.Help()
	}
}

var (
	anyFile = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault)
	folders = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
)

func filesEndingIn(endings ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(endings, cobra.ShellCompDirectiveFilterFileExt)
}

func completeExperiment(_ *cobra.Command, given []string, typed string) (names []string, _ cobra.ShellCompDirective) {
	for _, e := range report.Experiments() {
		if strings.HasPrefix(e.Name, typed) && !slices.Contains(given, e.Name) {
			names = append(names, cobra.CompletionWithDesc(e.Name, e.Title))
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

// completeKey offers the values that a key's own checks accept.
func completeKey(cmd *cobra.Command, key settings.Key) {
	complete := func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if key.Argument == "FILE" {
			return completeOutput(cmd, key)(cmd, args, typed)
		}
		// In a list, the item after the last comma is completed.
		var values []string
		before := typed[:strings.LastIndexByte(typed, ',')+1]
		for _, choice := range key.Choices() {
			_, err := settings.Settings{}.With(key.Name, before+choice)
			if err == nil && strings.HasPrefix(before+choice, typed) {
				values = append(values, before+choice)
			}
		}
		if key.TakesTable() {
			return values, cobra.ShellCompDirectiveDefault
		}
		return values, cobra.ShellCompDirectiveNoFileComp
	}
	_ = cmd.RegisterFlagCompletionFunc(key.Name, complete) // The flag exists, and has no such function yet.
}

func completeOutput(cmd *cobra.Command, key settings.Key) cobra.CompletionFunc {
	command := settings.Function
	if cmd.Name() == settings.Solve.String() {
		command = settings.Solve
	}
	accepts := func(ending string) bool {
		_, err := filesOf(settings.Settings{}, command, key.Name, "file."+ending)
		return err == nil
	}
	if accepts("anything") {
		return anyFile
	}
	endings := slices.Concat(output.Endings(), plot.Endings())
	return filesEndingIn(slices.DeleteFunc(endings, func(ending string) bool { return !accepts(ending) })...)
}
