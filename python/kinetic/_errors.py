"""What a call raises, and warns of."""


class InputError(ValueError):
    """A setting that cannot be used. The message names the keyword."""


class UnknownKeywordError(InputError, TypeError):
    """A keyword that the command does not take."""


class RunError(RuntimeError):
    """A run that failed, or a search that could not tell."""


class BlowUpError(RunError):
    """A solution that stopped being finite."""


class KineticWarning(UserWarning):
    """A reason to doubt a result."""
