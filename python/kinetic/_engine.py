"""Runs the engine, and passes on its progress, its warnings and its errors."""

import os
import re
import signal
import subprocess
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import kinetic_command
from kinetic._errors import BlowUpError, InputError, KineticWarning, RunError

Progress = Callable[[float], object]

_BAD_INPUT = 2
_SECONDS_TO_SAVE = 60
_PACKAGE = str(Path(__file__).parent)


def execute(arguments: Sequence[str], progress: Progress | None, *, quiet: bool = False) -> None:
    """Runs a command, whose results go to the files that it names."""
    program = kinetic_command.program()
    try:
        # In a session of its own the engine gets one interrupt, from here, in a terminal as in a notebook.
        engine = subprocess.Popen(
            [program, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
        )
    except OSError as error:
        raise RunError(f"cannot start the engine {program}: {error.strerror}") from None
    with engine:
        try:
            messages = _follow(engine, progress)
        except BaseException:
            _interrupt(engine)
            raise
    failure = [line.removeprefix("kinetic: ") for line in messages if line.startswith("kinetic: ")]
    for line in messages:
        if not quiet and line.startswith(("warning: ", "note: ")):
            warnings.warn(_as_keywords(line.partition(": ")[2]), KineticWarning, stacklevel=_callers_level())
    if engine.returncode != 0:
        message = _as_keywords("; ".join(failure or messages) or f"the engine ended with the code {engine.returncode}")
        if engine.returncode == _BAD_INPUT and failure:
            raise InputError(message)
        raise (BlowUpError if "the solution blew up" in message else RunError)(message)


def _follow(engine: subprocess.Popen[str], progress: Progress | None) -> list[str]:
    messages = []
    for line in engine.stderr or ():
        if not (status := re.match(r"progress: (\d+)%", line)):
            messages.append(line.rstrip("\n"))
        elif progress is not None:
            progress(int(status[1]) / 100)
        else:
            print(line, end="", file=sys.stderr, flush=True)
    return messages


def _interrupt(engine: subprocess.Popen[str]) -> None:
    """Ends the engine, after it has had the time to save a checkpoint or a sweep's journal."""
    try:
        if os.name != "nt":
            engine.send_signal(signal.SIGINT)
            engine.communicate(timeout=_SECONDS_TO_SAVE)
    finally:
        engine.kill()


def _as_keywords(message: str) -> str:
    """Writes --t-end as t_end."""
    return re.sub(r"(?<![\w-])--([a-z][a-z-]*)", lambda flag: flag[1].replace("-", "_"), message)


def _callers_level() -> int:
    """Returns the stack level of the user's line, which a warning should name."""
    frame, level = sys._getframe(1), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    return level
