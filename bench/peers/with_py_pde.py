"""py-pde: an equation from an expression, compiled by numba, under SciPy's stiff integrators.

Its differences are of second order, so its meshes are fine and explicit steps would be far slower.
"""

import time

import numpy as np
import pde
from scipy import sparse

from problems import Problem, Run, Solver, Stepper


def set_up(problem: Problem, nodes: int) -> Stepper:
    terms = [f"-d_dx({problem.flux})"]
    for weight, term in (
        (problem.viscosity, "laplace(u)"),
        (problem.dispersion, "d_dx(laplace(u))"),
        (-problem.tension, "d_dx(u**3 * d_dx(laplace(u)))"),
    ):
        if weight:
            terms.append(f"({weight}) * {term}")
    grid = pde.CartesianGrid([problem.domain], nodes, periodic=True)
    x = grid.axes_coords[0]
    start = pde.ScalarField(grid, problem.initial(x))

    # With the Jacobian's band, SciPy needs a few evaluations for it and not one for each node.
    reach = 3 if problem.tension else 2
    offsets = [k + lap for k in range(-reach, reach + 1) for lap in (-nodes, 0, nodes) if abs(k + lap) < nodes]
    band = sparse.diags([1.0] * len(offsets), offsets, shape=(nodes, nodes), format="csc")
    # BDF is the cheaper, but is not stable for waves that nothing damps.
    method = "BDF" if problem.viscosity or problem.tension else "Radau"
    solver = pde.ScipySolver(pde.PDE({"u": " + ".join(terms)}), backend="numba", method=method, jac_sparsity=band)
    stepper = solver.make_stepper(start)
    stepper(start.copy(), 0.0, 1e-6 * problem.t_end)  # compiles

    def run(level: int) -> Run:
        tolerance = 1e-6 * 3**level
        solver.solver_params.update(rtol=tolerance, atol=tolerance * problem.height)
        state = start.copy()
        before = time.process_time()
        stepper(state, 0.0, problem.t_end)
        return Run(x, np.array(state.data), time.process_time() - before)

    return run


SOLVER = Solver(set_up, order=2, fewest_nodes=384, levels=8)
