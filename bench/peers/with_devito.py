"""Devito: one Operator, compiled to C, takes every step of RK4 with differences of order 10."""

import math
import time

import numpy as np
import sympy
from devito import Eq, Grid, Operator, TimeFunction, configuration

from problems import Problem, Run, Solver, Stepper

configuration["log-level"] = "ERROR"
ORDER = 10


def stable_step(problem: Problem, h: float) -> float:
    """Returns a cautious step for RK4, from the largest symbols of the stencils."""
    first, second, third = 1.84 / h, 6.83 / h**2, 9.6 / h**3
    speed = sympy.lambdify("u", sympy.diff(problem.flux, "u"))(np.linspace(problem.background, problem.top))
    rate = float(np.abs(speed).max()) * first + problem.viscosity * second + abs(problem.dispersion) * third
    return 2 / (rate + problem.tension * problem.top**3 * first * third)


def set_up(problem: Problem, nodes: int) -> Stepper:
    left, right = problem.domain
    grid = Grid(shape=(nodes,), origin=(left,), extent=(right - left,), dtype=np.float64)
    x, dt = np.linspace(left, right, nodes), grid.stepping_dim.spacing
    # The unknown is the height above the background, so that the zeros of Devito's halo are the boundary condition.
    v, *stages = (TimeFunction(name=name, grid=grid, space_order=ORDER) for name in ("v", "y1", "y2", "y3"))
    law, symbol = sympy.sympify(problem.flux), sympy.Symbol("u")
    y1, y2, y3 = stages

    equations = []
    for i, (out, base, w, share) in enumerate(
        ((y1, v, v, 1 / 2), (y2, v, y1, 1 / 2), (y3, v, y2, 1), (v.forward, (y1 + 2 * y2 + y3 - v) / 3, y3, 1 / 6))
    ):
        flux, u = TimeFunction(name=f"flux{i}", grid=grid, space_order=ORDER), w + problem.background
        carried = law.subs(symbol, u) - law.subs(symbol, problem.background)
        if problem.tension:
            carried = problem.tension * u**3 * w.dx3 + carried
        rate = -flux.dx
        if problem.viscosity:
            rate += problem.viscosity * w.dx2
        if problem.dispersion:
            rate += problem.dispersion * w.dx3
        equations += [Eq(flux, carried), Eq(out, base + share * dt * rate)]
    operator = Operator(equations)
    operator.apply(time_M=0, dt=0.0)  # compiles

    def run(level: int) -> Run:
        steps = math.ceil(problem.t_end / (stable_step(problem, x[1] - x[0]) * 1.15**level))
        v.data[0] = problem.initial(x) - problem.background
        before = time.process_time()
        operator.apply(time_M=steps - 1, dt=problem.t_end / steps)
        seconds = time.process_time() - before
        return Run(x, np.array(v.data[steps % 2]) + problem.background, seconds)

    return run


SOLVER = Solver(set_up, order=8, fewest_nodes=96, levels=12)
