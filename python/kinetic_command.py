"""Finds the engine, and is the `kinetic` command. It stands apart from the package, so as not to load NumPy."""

import os
import signal
import subprocess
import sys
from pathlib import Path


def program() -> str:
    """Returns the engine's path: KINETIC_PROGRAM if that is set, and otherwise the one that was installed."""
    if chosen := os.environ.get("KINETIC_PROGRAM"):
        return chosen
    name = Path("kinetic_engine", "kinetic.exe" if os.name == "nt" else "kinetic")
    # In an editable install this file stays in the clone, and the engine goes where packages do.
    places = [Path(__file__).parent / name, *(Path(folder) / name for folder in sys.path)]
    return str(next((place for place in places if place.exists()), places[0]))


def main() -> None:
    """Runs the engine in place of this process."""
    command = [program(), *sys.argv[1:]]
    try:
        if os.name != "nt":
            os.execvp(command[0], command)
        # Windows cannot replace a process. Ctrl-C reaches the engine too, which then saves its run.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        sys.exit(subprocess.call(command))
    except OSError as error:
        sys.exit(f"kinetic: cannot start {command[0]}: {error.strerror}")
