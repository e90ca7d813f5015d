"""Turns a call into a command line, and the files that the command writes into a result."""

import copy
import csv
import difflib
import json
import sys
import tempfile
from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from kinetic import _engine, _keywords, _values
from kinetic._errors import InputError, UnknownKeywordError
from kinetic._results import Result, Sweep

Kind = TypeVar("Kind", bound=Result)
Case = str | PathLike[str] | None

# Windows takes a command line of 32,767 characters, and Linux an argument of 131,072.
_LONGEST_ARGUMENT = 8000
# These name files, which drawing a result again must not write again.
_OUTPUTS = ("out", "plot", "history", "space_time", "checkpoint")


def run(
    kind: type[Kind], command: str, case: Case, settings: Mapping[str, object], progress: _engine.Progress | None
) -> Kind:
    """Runs a command that has --out. In a notebook it draws the plot at once; elsewhere only if that is asked for."""
    kept = {key: copy.deepcopy(value) for key, value in settings.items() if key not in _OUTPUTS}

    def draw(path: Path) -> None:
        with tempfile.TemporaryDirectory() as folder:
            # Its own --out keeps a checkpoint, and any files that the case names, out of the user's folder.
            files = [f"--plot={path}", f"--out={Path(folder, 'result.npz')}"]
            _engine.execute([*_arguments(command, case, kept, Path(folder)), *files], progress, quiet=True)

    with tempfile.TemporaryDirectory() as folder:
        arrays, picture = Path(folder, "result.npz"), Path(folder, "result.png")
        files = [f"--out={arrays}", *([f"--plot={picture}"] if "ipykernel" in sys.modules else [])]
        _engine.execute([*_arguments(command, case, settings, Path(folder)), *files], progress)
        with np.load(arrays) as stored:
            columns = {name: stored[name] for name in stored.files}
        summary = json.loads(columns.pop("summary").item())
        return kind(summary, columns, picture.read_bytes() if picture.exists() else None, draw)


def run_sweep(
    case: Case, axes: Mapping[str, object] | None, settings: Mapping[str, object], progress: _engine.Progress | None
) -> Sweep:
    """Runs a sweep, and reads its tables."""
    if case is not None and axes is not None:
        raise InputError("sweep: stands in place of a case file's [sweep] table, so give one of them")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if axes is not None:
            case = scratch / "case.toml"
            case.write_text(_values.sweep_table(axes), encoding="utf-8")
        kept = settings.get("dir")
        folder = scratch / "sweep" if kept is None else Path(_values.text("dir", kept))
        _engine.execute(_arguments("sweep", case, {**settings, "dir": folder}, scratch), progress)
        pictures = sorted(folder.glob("*.png"))

        def draw(path: Path) -> None:
            if kept is None:
                raise InputError("dir: is needed to draw a sweep again, since its folder is otherwise not kept")
            _engine.execute(["merge", str(folder), f"--plot={path}"], None, quiet=True)

        summary = {"waves": _read_table(folder / "waves.csv"), "dir": None if kept is None else folder}
        return Sweep(summary, _read_table(folder / "results.csv"), pictures[0].read_bytes() if pictures else None, draw)


def _arguments(command: str, case: Case, settings: Mapping[str, object], folder: Path) -> list[str]:
    known = _keywords.OF_COMMAND[command].__annotations__
    flags, long_lines = [], []
    for keyword, value in settings.items():
        if keyword not in known:
            nearest = "".join(f"; did you mean {name}?" for name in difflib.get_close_matches(keyword, known, 1))
            raise UnknownKeywordError(f"{command} takes no keyword {keyword}{nearest}")
        if value is None:
            continue
        flag = keyword.replace("_", "-")
        if keyword in _keywords.SOURCES:
            texts = [_values.source(keyword, value, folder)]
        elif keyword in _keywords.REPEATED:
            texts = _values.items(keyword, value)
        else:
            texts = [_values.text(keyword, value)]
        if case is None and len(texts) == 1 and len(texts[0]) > _LONGEST_ARGUMENT:
            long_lines.append(f"{flag} = {json.dumps(texts[0], ensure_ascii=False)}\n")
        else:
            flags += [f"--{flag}={text}" for text in texts]
    if long_lines:
        case = folder / "lists.toml"
        case.write_text("".join(long_lines), encoding="utf-8")
    return [command, *([] if case is None else [fspath(case)]), *flags]


def _read_table(path: Path) -> dict[str, NDArray[Any]]:
    """Reads a sweep's table, if it has been written. A column is of numbers or of truths if all its cells are."""
    if not path.exists():
        return {}
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    return {name: _column([row[i] for row in rows]) for i, name in enumerate(header)}


def _column(cells: list[str]) -> NDArray[Any]:
    if cells and set(cells) <= {"true", "false"}:
        return np.array([cell == "true" for cell in cells])
    try:
        return np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return np.array([cell.removeprefix("'") for cell in cells])
