"""Turns Python's values into the text that follows a flag."""

import json
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike, fspath
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from kinetic._errors import InputError

Number = float | str
"""A number, or an expression such as "2*pi"."""
Numbers = ArrayLike | Sequence[Number]
File = str | PathLike[str]
Texts = File | Sequence[File]
Source = File | ArrayLike | Sequence[Number | ArrayLike]
"""An expression, a file, or a table as its columns."""
Params = Mapping[str, Number] | str
SweptValues = Numbers | Sequence[Numbers]


def text(keyword: str, value: object) -> str:
    """Returns a number, a text, a switch or a flat list of those, in the form that the engine reads."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, str | PathLike):
        return str(fspath(value))
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
        return ",".join(text(keyword, item) for item in value)
    raise InputError(f"{keyword}: cannot take a {type(value).__name__}; give a number, a text or an array")


def items(keyword: str, value: object) -> list[str]:
    """Returns a text for each use of a flag that may be repeated."""
    if isinstance(value, Mapping):
        return [f"{name}={text(keyword, number)}" for name, number in value.items()]
    if isinstance(value, list | tuple):
        return [text(keyword, item) for item in value]
    return [text(keyword, value)]


def source(keyword: str, value: object, folder: Path) -> str:
    """Returns an expression or a file's name as it is, and saves arrays as a table."""
    if isinstance(value, str | PathLike | int | float):
        return text(keyword, value)
    if isinstance(value, list | tuple) and all(isinstance(item, str) or np.ndim(item) == 0 for item in value):
        return text(keyword, value)
    try:
        table = np.column_stack(value) if isinstance(value, tuple) else np.asarray(value)
        if table.ndim != 2 or np.iscomplexobj(table):
            raise ValueError
        table = table.astype(np.float64)
    except (ValueError, TypeError):
        example = "(x, u)" if keyword == "initial" else "(u, f)"
        raise InputError(f"{keyword}: give an expression, or real arrays of one length, as in {example}") from None
    path = folder / f"{keyword}.npy"
    np.save(path, table)
    return str(path)


def sweep_table(axes: Mapping[str, object]) -> str:
    """Returns the [sweep] table of a case file."""
    lines = ["[sweep]"]
    for keyword, values in axes.items():
        if isinstance(values, Mapping):
            lines += [f"{keyword}.{json.dumps(name)} = {_swept(keyword, each)}" for name, each in values.items()]
        else:
            key = keyword if keyword.startswith("param.") else keyword.replace("_", "-")
            lines.append(f"{key} = {_swept(keyword, values)}")
    return "\n".join(lines) + "\n"


def _swept(keyword: str, values: object) -> str:
    each = [values] if isinstance(values, str) or not isinstance(values, Iterable) else values
    # JSON's strings and lists are TOML's too.
    return json.dumps([text(keyword, value) for value in each], ensure_ascii=False)
