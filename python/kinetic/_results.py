"""The results. Their attributes come from the engine, so one that it adds needs no change here."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas

Floats = NDArray[np.float64]


class Record:
    """An object of the engine's JSON, with its members as attributes and its lists of numbers as arrays."""

    _kinds: ClassVar[Mapping[str, type["Record"]]] = {}

    def __init__(self, members: Mapping[str, object]) -> None:
        self.__dict__.update({name: self._converted(name, value) for name, value in members.items()})

    def _converted(self, name: str, value: object) -> object:
        if isinstance(value, dict):
            return self._kinds.get(name, Record)(value)
        if not isinstance(value, list):
            return value
        if value and all(item is None or type(item) in (int, float) for item in value):
            return np.array(value, dtype=np.float64)
        return [self._converted(name, item) for item in value]

    def _names(self) -> list[str]:
        return [name for name in self.__dict__ if not name.startswith("_")]

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401 - fields have the names that the user typed
        raise AttributeError(f"{type(self).__name__} has no {name}; it has {', '.join(self._names())}")

    def __getitem__(self, name: str) -> Any:  # noqa: ANN401 - likewise
        return self.__dict__[name]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={self[name]!r}' for name in self._names())})"


class Wave(Record):
    """A shock or a fan. `left` and `right` have a value for each field."""

    kind: str
    left: Floats
    right: Floats
    speed: float
    speeds: Floats
    positions: Floats


class TravellingWave(Record):
    """An undercompressive travelling wave."""

    left: Floats
    right: Floats
    speed: float
    dissipation: float
    branch: int
    width: float


class Point(Record):
    """One value of a kinetic function, by one method. It has a row's columns, such as `u_minus` and `u_plus`."""

    method: str
    kind: str
    resolved: bool


class Result(Record):
    """What a command gave: the keys of its --json, and the columns of its --out as arrays."""

    _kinds: ClassVar[Mapping[str, type[Record]]] = {"waves": Wave, "points": Point}

    def __init__(
        self,
        summary: Mapping[str, object],
        arrays: Mapping[str, NDArray[Any]],
        picture: bytes | None,
        draw: Callable[[Path], None],
    ) -> None:
        super().__init__(summary)
        self.__dict__.update(arrays)
        self._columns = {
            name: values for name, values in arrays.items() if not name.startswith(("snapshots_", "history_"))
        }
        self._picture = picture
        self._draw: Callable[[Path], None] | None = draw

    def to_pandas(self) -> "pandas.DataFrame":
        """Returns the table that --out writes."""
        import pandas  # It is optional, and slow to load.

        return pandas.DataFrame(self._columns)

    def save_plot(self, path: str | PathLike[str]) -> None:
        """Draws the result as .png, .svg or .pdf. Unless the picture is at hand, that runs the command again."""
        path = Path(path)
        if self._picture is not None and path.suffix.lower() == ".png":
            path.write_bytes(self._picture)
        elif self._draw is None:
            raise RuntimeError("a result that was pickled cannot be drawn again; pass plot= to the call")
        else:
            self._draw(path.absolute())

    def _repr_png_(self) -> bytes | None:
        if self._picture is None and self._draw is not None and not isinstance(self, Sweep):
            with TemporaryDirectory() as folder:
                self._draw(path := Path(folder, "result.png"))
                self._picture = path.read_bytes()
        return self._picture

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_draw": None}

    def __repr__(self) -> str:
        return f"{type(self).__name__} with {', '.join(self._names())}"


class Solution(Result):
    """A run. Each field is an attribute, such as `u`, with a value at each `x`."""

    x: Floats
    t: float
    steps: int
    fields: list[str]
    resolved: bool
    waves: list[Wave]
    waves_complete: bool


class KineticFunction(Result):
    """A kinetic function, with a row for each point, method and order."""

    points: list[Point]
    method: NDArray[np.str_]
    kind: NDArray[np.str_]
    input: Floats
    speed: Floats
    dissipation: Floats
    error_estimate: Floats
    resolved: NDArray[np.bool_]


class TravellingWaves(Result):
    """The waves at a state or a speed, or the `reason` why there are none. `wave` numbers their profiles from 1."""

    _kinds: ClassVar[Mapping[str, type[Record]]] = {"waves": TravellingWave}
    waves: list[TravellingWave]
    reason: str
    x: Floats
    slope: Floats
    wave: Floats


class RiemannSolution(Result):
    """The exact solution of a Riemann problem, and its profile at the time `t`."""

    x: Floats
    t: float
    waves: list[Wave]
    unique: bool


class Convergence(Result):
    """The error of each run, and the order at which it fell."""

    order: Floats
    nodes: Floats
    h: Floats
    error: Floats
    observed_order: Floats
    notes: list[str]


class Sweep(Result):
    """The columns of results.csv. `waves` has those of waves.csv, and `dir` is the folder if it was kept."""

    _kinds: ClassVar[Mapping[str, type[Record]]] = {}
    status: NDArray[np.str_]
    waves: Record
    dir: Path | None
