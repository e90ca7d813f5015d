"""Nonclassical shock waves and kinetic functions.

    run = kinetic.solve(model="cubic", alpha=4, left=2, right=-2)
    run.x, run.u, run.waves[0].kind

Each function runs the command of the same name. A keyword is a flag with _ for -, and `kinetic solve --help` lists
them. A result's attributes are the keys of --json and the columns of --out.
"""

from collections.abc import Mapping
from os import PathLike
from typing import Unpack

from kinetic import _calls, _keywords
from kinetic._engine import Progress
from kinetic._errors import BlowUpError, InputError, KineticWarning, RunError
from kinetic._results import (
    Convergence,
    KineticFunction,
    Point,
    Record,
    Result,
    RiemannSolution,
    Solution,
    Sweep,
    TravellingWave,
    TravellingWaves,
    Wave,
)
from kinetic._values import SweptValues

__all__ = [
    "BlowUpError",
    "Convergence",
    "InputError",
    "KineticFunction",
    "KineticWarning",
    "Point",
    "Record",
    "Result",
    "RiemannSolution",
    "RunError",
    "Solution",
    "Sweep",
    "TravellingWave",
    "TravellingWaves",
    "Wave",
    "converge",
    "function",
    "riemann",
    "solve",
    "sweep",
    "wave",
]

_Case = str | PathLike[str] | None


def solve(case: _Case = None, *, progress: Progress | None = None, **settings: Unpack[_keywords.Solve]) -> Solution:
    """Solves an initial-value problem, and reads its waves.

    `case` is a case file, which the keywords override. `initial` is an expression in x, one for each field, or
    arrays `(x, u, ...)` on an even mesh. `progress` is called with the share of a long run that is done.
    """
    return _calls.run(Solution, "solve", case, settings, progress)


def function(
    case: _Case = None, *, progress: Progress | None = None, **settings: Unpack[_keywords.Function]
) -> KineticFunction:
    """Finds a kinetic function at some `states` or `speeds`, from the PDE and from travelling waves."""
    return _calls.run(KineticFunction, "function", case, settings, progress)


def wave(case: _Case = None, **settings: Unpack[_keywords.Wave]) -> TravellingWaves:
    """Finds the undercompressive travelling waves that have a given end `state` or `speed`."""
    return _calls.run(TravellingWaves, "wave", case, settings, None)


def riemann(case: _Case = None, **settings: Unpack[_keywords.Riemann]) -> RiemannSolution:
    """Gives the exact solution of a Riemann problem in the limit ε → 0."""
    return _calls.run(RiemannSolution, "riemann", case, settings, None)


def converge(
    case: _Case = None, *, progress: Progress | None = None, **settings: Unpack[_keywords.Converge]
) -> Convergence:
    """Solves one problem for lists of `nodes` and `order`, and measures how the error falls."""
    return _calls.run(Convergence, "converge", case, settings, progress)


def sweep(
    case: _Case = None,
    *,
    sweep: Mapping[str, SweptValues] | None = None,
    progress: Progress | None = None,
    **settings: Unpack[_keywords.Sweep],
) -> Sweep:
    """Runs every combination of some values, from a case file or from `sweep={"alpha": [1, 4], "left": ...}`.

    Give `dir` to keep the sweep's folder, and to go on after an interruption.
    """
    return _calls.run_sweep(case, sweep, settings, progress)
