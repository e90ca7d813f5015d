"""Dedalus: a Fourier basis with 3/2 dealiasing, the linear terms implicit, and one of its IMEX methods."""

import logging
import time

import dedalus.public as d3
import numpy as np

from problems import Problem, Run, Solver, Stepper

logging.disable(logging.INFO)


def set_up(problem: Problem, nodes: int) -> Stepper:
    coordinate = d3.Coordinate("x")
    distributor = d3.Distributor(coordinate, dtype=np.float64)
    basis = d3.RealFourier(coordinate, size=nodes, bounds=problem.domain, dealias=3 / 2)
    x, u = distributor.local_grid(basis), distributor.Field(name="u", bases=basis)

    implicit, flux = "dt(u)", problem.flux
    if problem.viscosity:
        implicit += f" - ({problem.viscosity})*dx(dx(u))"
    if problem.dispersion:
        implicit += f" - ({problem.dispersion})*dx(dx(dx(u)))"
    if problem.tension:
        # Only constant coefficients can be implicit, so the largest mobility is added to both sides.
        largest = problem.top**3
        implicit += f" + {problem.tension * largest}*dx(dx(dx(dx(u))))"
        flux += f" + {problem.tension}*(u**3 - {largest})*dx(dx(dx(u)))"
    equation = d3.IVP([u], namespace={"u": u, "dx": lambda operand: d3.Differentiate(operand, coordinate)})
    equation.add_equation(f"{implicit} = -dx({flux})")
    # That splitting costs RK443 its order, and a multistep method then does better.
    method, most_steps = (d3.SBDF2, 3200) if problem.tension else (d3.RK443, 800)

    def run(level: int) -> Run:
        steps = round(most_steps / 1.3**level)
        # A first step plans the transforms, and is not timed; nor is building the matrices.
        for count in (1, steps):
            solver = equation.build_solver(method)
            u.change_scales(1)
            u["g"] = problem.initial(x)
            before = time.process_time()
            for _ in range(count):
                solver.step(problem.t_end / steps)
        seconds = time.process_time() - before
        u.change_scales(1)
        return Run(x, np.array(u["g"]), seconds)

    return run


SOLVER = Solver(set_up, order=8, fewest_nodes=48, levels=16)
