package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nonclassical/kinetic/internal/app/checkpoint"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

// settingFlag keeps a flag's texts, which package settings reads.
type settingFlag struct {
	key   settings.Key
	texts []string
}

func (f *settingFlag) String() string { return strings.Join(f.texts, ",") }
func (f *settingFlag) Type() string   { return f.key.Argument }

func (f *settingFlag) Set(text string) error {
	if !f.key.Repeats() {
		f.texts = nil
	}
	f.texts = append(f.texts, text)
	return nil
}

// addSettingFlags gives a command a flag for each key.
func addSettingFlags(cmd *cobra.Command, keys []settings.Key) {
	cmd.Flags().SortFlags = false
	for _, key := range keys {
		if flag := cmd.Flags().VarPF(&settingFlag{key: key}, key.Name, "", key.Help); key.Argument == "" {
			flag.NoOptDefVal = "true"
		} else {
			completeKey(cmd, key)
		}
	}
}

// checkFlagValues finds a flag with no value, or that took the next flag for one, as after an unset shell variable.
func checkFlagValues(cmd *cobra.Command, _ []string) (err error) {
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		var texts []string
		if f, ok := flag.Value.(*settingFlag); ok {
			texts = f.texts
		} else if flag.Value.Type() == "string" {
			texts = []string{flag.Value.String()}
		}
		for _, text := range texts {
			if name, ok := strings.CutPrefix(text, "--"); ok && cmd.Flags().Lookup(strings.Split(name, "=")[0]) != nil {
				err = cmp.Or(err, badFlag(flag.Name, "needs a value, but is followed by %s", text))
			} else if text == "" {
				err = cmp.Or(err, badFlag(flag.Name, "needs a value"))
			}
		}
	})
	return err
}

// flagSettings returns the settings that a command's flags give.
func flagSettings(cmd *cobra.Command) (s settings.Settings, err error) {
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		f, ok := flag.Value.(*settingFlag)
		if !ok || err != nil {
			return
		}
		s, err = s.With(flag.Name, f.texts...)
	})
	return s, err
}

// loadCase reads the case file in args, if there is one, and lets the flags override it.
func loadCase(cmd *cobra.Command, args []string) (settings.Case, error) {
	flags, err := flagSettings(cmd)
	if err != nil || len(args) == 0 {
		return settings.Case{Settings: flags}, err
	}
	if word := strings.ToLower(args[0]); (word == "true" || word == "false") && !exists(args[0]) {
		return settings.Case{}, badUsage("unexpected argument %q; a switch stands alone, or is written as --wide=%s",
			args[0], word)
	}
	c, err := settings.Load(args[0])
	if err != nil && checkpoint.Is(args[0]) {
		return c, badUsage("%s is a checkpoint, not a case file; to go on: kinetic solve --resume %s", args[0], shellWord(args[0]))
	}
	return c.Override(flags), err
}

// withSettings gives cmd the flags of a command, and makes it call run on the settings.
func withSettings(cmd *cobra.Command, command settings.Command, run func(*cobra.Command, settings.Settings) error) *cobra.Command {
	addSettingFlags(cmd, settings.Keys(command))
	cmd.Args = atMost(1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		c, err := loadCase(cmd, args)
		if err != nil {
			return err
		}
		if len(c.Sweep) > 0 {
			warn(cmd, "%s does not use the [sweep] table; kinetic sweep runs it", command)
		}
		for _, path := range c.ChangedTables(command) {
			warn(cmd, "%s has changed since %s was written, so the result will differ", path, args[0])
		}
		warnAll(cmd, c.Settings.Warnings(command))
		warnOfUnusedView(cmd, c.Settings)
		return c.Settings.Locate(run(cmd, c.Settings))
	}
	return cmd
}

// warnUnused names the settings that have no effect. They are no error, so that one case file can serve several commands.
func warnUnused(cmd *cobra.Command, s settings.Settings, command settings.Command) {
	if unused := s.Unused(command); len(unused) > 0 {
		warn(cmd, "this run of %s does not use %s", command, strings.Join(unused, ", "))
	}
}

// printUsage is the part of the help after the description. It groups the settings under headings.
func printUsage(cmd *cobra.Command) error {
	w := cmd.OutOrStderr()
	fmt.Fprintf(w, "Usage:\n  %s\n", cmd.UseLine())
	if cmd.HasAvailableSubCommands() {
		fmt.Fprintln(w, "\nCommands:")
		for _, sub := range cmd.Commands() {
			if !sub.Hidden {
				fmt.Fprintf(w, "  %-11s %s\n", sub.Name(), sub.Short)
			}
		}
	}
	if cmd.HasExample() {
		fmt.Fprintf(w, "\nExamples:\n%s\n", cmd.Example)
	}
	heading := ""
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Hidden {
			return
		}
		group := "Flags"
		argument, help := pflag.UnquoteUsage(flag)
		if f, ok := flag.Value.(*settingFlag); ok {
			group = string(f.key.Group)
		} else if heading != "" && heading != group {
			group = "Other"
		}
		if group != heading {
			heading = group
			fmt.Fprintf(w, "\n%s:\n", heading)
		}
		fmt.Fprintf(w, "  %-24s %s\n", "--"+flag.Name+" "+argument, help)
	})
	return nil
}
