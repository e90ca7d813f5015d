package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

const (
	exitFailed   = 1
	exitBadInput = 2
)

// usageError is bad input that belongs to no one setting.
type usageError struct{ message string }

func (e *usageError) Error() string { return e.message }

func badUsage(format string, args ...any) error { return &usageError{fmt.Sprintf(format, args...)} }

func badFlag(name, format string, args ...any) error {
	return &kinetic.InputError{Setting: name, Reason: fmt.Sprintf(format, args...)}
}

// reportError prints an error on one line, and returns the exit code.
func reportError(stderr io.Writer, err error) int {
	if err == nil {
		return 0
	}
	message, code := err.Error(), exitFailed
	input, isInput := errors.AsType[*kinetic.InputError](err)
	inFile, isInFile := errors.AsType[*settings.CaseError](err)
	_, isUsage := errors.AsType[*usageError](err)
	if isInput || isInFile || isUsage {
		code = exitBadInput
	}
	switch {
	case isInput && isInFile:
		message = fmt.Sprintf("--%s (%s): %s", input.Setting, inFile.Place(), input.Reason)
	case isInput:
		message = strings.Replace(message, input.Error(), "--"+input.Error(), 1)
	case errors.Is(err, context.Canceled):
		message = strings.Replace(message, context.Canceled.Error(), "interrupted", 1)
	}
	fmt.Fprintln(stderr, "kinetic:", oneLine(message))
	return code
}

// oneLine also keeps a file's control characters from reaching the terminal.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, strings.ReplaceAll(text, "\n", "; "))
}

func warn(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintln(cmd.ErrOrStderr(), "warning:", oneLine(fmt.Sprintf(format, args...)))
}

func warnAll(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		warn(cmd, "%s", warning)
	}
}

func explainFlagError(cmd *cobra.Command, err error) error {
	// A mistyped command is the cause of its flags being unknown.
	if !cmd.HasParent() && cmd.Flags().NArg() > 0 {
		return checkCommandName(cmd, cmd.Flags().Args())
	}
	if missing, ok := errors.AsType[*pflag.ValueRequiredError](err); ok {
		return badFlag(missing.GetFlag().Name, "needs a value")
	}
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		takes := map[string]string{"bool": "; it is a switch, and needs no value", "int": "; it must be a whole number"}
		return badFlag(invalid.GetFlag().Name, "cannot be %q%s", invalid.GetValue(), takes[invalid.GetFlag().Value.Type()])
	}
	if malformed, ok := errors.AsType[*pflag.InvalidSyntaxError](err); ok {
		return badUsage("%q is not a flag; write one as --name VALUE", malformed.GetSpecifiedFlag())
	}
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return badUsage("%v", err)
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	name, short := unknown.GetSpecifiedName(), unknown.GetSpecifiedShortnames()
	key, isKey := settings.Lookup(name)
	seeHelp := fmt.Sprintf("%s --help lists the flags", cmd.CommandPath())
	switch {
	case short != "" && !unicode.IsLetter(rune(short[0])):
		return badUsage("unexpected argument -%s; a list has commas and no spaces", short)
	case short != "":
		return badUsage("unknown flag -%s; %s", short, settings.Suggest(strings.Split(short, "=")[0], names, "--", seeHelp))
	case !cmd.HasParent():
		return badUsage("--%s needs a command before it; see kinetic --help", name)
	case name == "version":
		return badUsage("--version goes without a command, as in kinetic --version")
	case name == "dir" && cmd.Name() == "merge":
		return badUsage("merge takes its folder without --dir, as in kinetic merge runs/a")
	case isKey && cmd.Flags().Lookup(key.Name) == nil:
		hint := ""
		if nearest := settings.Nearest(name, names); nearest != "" && (nearest == "nodes" || nearest == "h" ||
			strings.TrimSuffix(nearest, "s") == strings.TrimSuffix(name, "s")) {
			hint = fmt.Sprintf("; did you mean --%s?", nearest)
		}
		return badFlag(name, "belongs to %s, not to %s%s", key.Commands, cmd.Name(), hint)
	}
	return badUsage("unknown flag --%s; %s", name, settings.Suggest(name, names, "--", seeHelp))
}
