"""The problems on which the solvers are compared, and what a solver must offer."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Problem:
    """u_t + flux(u)_x = viscosity u_xx + dispersion u_xxx - tension (u^3 u_xxx)_x, from a hump on a constant state.

    The hump stays clear of the ends, so that each solver may use the boundary condition that suits it.
    """

    name: str
    flux: str
    viscosity: float
    dispersion: float
    tension: float
    background: float
    height: float
    hump: Callable[[Array], Array]
    domain: tuple[float, float]
    t_end: float
    kinetic_flags: str

    def initial(self, x: Array) -> Array:
        return self.background + self.height * self.hump(x)

    @property
    def top(self) -> float:
        return self.background + self.height


PROBLEMS = (
    Problem(
        name="cubic",
        flux="u**3",
        viscosity=0.05,
        dispersion=0.0025,
        tension=0,
        background=0,
        height=1,
        hump=lambda x: np.exp(-(x**2)),
        domain=(-6, 6),
        t_end=2,
        kinetic_flags="--model cubic --eps 0.05 --alpha 1 --initial exp(-x^2)",
    ),
    Problem(
        name="KdV",
        flux="3*u**2",
        viscosity=0,
        dispersion=-1,
        tension=0,
        background=0,
        height=6,
        hump=lambda x: 1 / np.cosh(x) ** 2,
        domain=(-10, 14),
        t_end=0.25,
        kinetic_flags="--model kdv --initial 6*sech(x)^2",
    ),
    Problem(
        name="film",
        flux="u**2 - u**3",
        viscosity=0,
        dispersion=0,
        tension=1,
        background=0.1,
        height=0.3,
        hump=lambda x: np.exp(-((x / 4) ** 2)),
        domain=(-20, 40),
        t_end=50,
        kinetic_flags="--model thin-film --delta 0 --initial 0.1+0.3*exp(-(x/4)^2)",
    ),
)


@dataclass(frozen=True)
class Run:
    """A final profile, and the processor time that it took."""

    x: Array
    u: Array
    seconds: float


# Runs a problem that is set up on a mesh. Level 0 is accurate in time, and each further level is cheaper.
Stepper = Callable[[int], Run]


@dataclass(frozen=True)
class Solver:
    """A way to solve the problems. Setting one up, which includes compiling it, is not timed."""

    set_up: Callable[[Problem, int], Stepper]
    order: float  # at which the error is taken to fall with the spacing, to guess the next mesh
    fewest_nodes: int
    levels: int
