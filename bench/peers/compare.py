"""Times Kinetic and its peers at equal error, on one thread, and prints a Markdown table."""

import argparse
import importlib
import importlib.metadata
import math
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

import with_kinetic
from problems import PROBLEMS, Array, Problem, Run, Solver

# Dedalus comes first, since it needs MPI started, and importing Devito prevents that.
PEERS = ("dedalus", "devito", "py-pde")
TOLERANCE = 1e-3  # of the largest error, as a share of the hump's height
MOST_NODES = 20_000
REPEATS = 3


@dataclass(frozen=True)
class Timing:
    nodes: int
    error: float
    seconds: float


def error_of(run: Run, reference: Callable[[Array], Array], problem: Problem) -> float:
    error = float(np.abs(run.u - reference(run.x)).max()) / problem.height
    return error if math.isfinite(error) else math.inf


def reference_for(problem: Problem, kinetic: Path) -> Callable[[Array], Array]:
    """Returns a fine solution from Kinetic. A finer one checks it, and so does each peer that agrees with it."""
    coarse, fine = (with_kinetic.solve(kinetic, problem, nodes) for nodes in (600, 800))
    spline: Callable[[Array], Array] = CubicSpline(fine.x, fine.u)
    if (error := error_of(coarse, spline, problem)) > TOLERANCE / 20:
        raise RuntimeError(f"the reference for {problem.name} is in doubt by {error:.1e}")
    return spline


def cheapest(solver: Solver, problem: Problem, reference: Callable[[Array], Array]) -> Timing:
    """Refines the mesh until it meets the tolerance, and then lengthens the step for as long as it still does."""
    aim = 0.85 * TOLERANCE  # leaves some room for the error in time
    nodes, last_error = solver.fewest_nodes, math.inf
    while (error := error_of((stepper := solver.set_up(problem, nodes))(0), reference, problem)) > TOLERANCE:
        if abs(error - last_error) < 0.01 * error:
            raise RuntimeError(f"the error stays at {error:.1e} on finer meshes, so the first level is too coarse")
        last_error, growth = error, max((min(error, 1) / aim) ** (1 / solver.order), 1.05)
        nodes = 8 * math.ceil(nodes * growth / 8)
        if nodes > MOST_NODES:
            raise RuntimeError(f"the error is {error:.1e}, and the next mesh would have {nodes} nodes")
    level = 0
    while level + 1 < solver.levels and error_of(stepper(level + 1), reference, problem) <= TOLERANCE:
        level += 1
    runs = [stepper(level) for _ in range(REPEATS)]
    return Timing(nodes, error_of(runs[0], reference, problem), min(run.seconds for run in runs))


def why_missing(peer: str, logs: Path, failure: ImportError) -> str:
    log = logs / f"{peer}.log"
    lines = log.read_text().splitlines() if log.exists() else []
    errors = [line.strip() for line in lines if "error" in line.lower()]
    return f"{errors[0][:200]} (see {log})" if errors else str(failure)


def print_row(problem: Problem, name: str, timing: Timing, own: Timing) -> None:
    figures = f"{timing.nodes} | {timing.error:.1e} | {1e3 * timing.seconds:.1f} | {timing.seconds / own.seconds:.3g}"
    print(f"| {problem.name} | {name} | {figures} |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinetic", type=Path, required=True, help="the kinetic program")
    parser.add_argument("--logs", type=Path, default=Path(), help="the folder of pip's logs")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=PEERS)
    parser.add_argument("--problems", nargs="+", choices=[p.name for p in PROBLEMS], help="all, if not given")
    arguments = parser.parse_args()
    if os.environ.get("OMP_NUM_THREADS") != "1":
        parser.error("set OMP_NUM_THREADS=1, since idle threads would count in the peers' times")

    solvers: dict[str, Solver] = {}
    notes = []
    for peer in sorted(arguments.peers, key=PEERS.index):
        try:
            solver = importlib.import_module("with_" + peer.replace("-", "_")).SOLVER
            solvers[f"{peer} {importlib.metadata.version(peer)}"] = solver
        except ImportError as failure:
            notes.append(f"{peer} did not install: {why_missing(peer, arguments.logs, failure)}")

    failed = False
    print("| problem | solver | nodes | error | CPU ms | time over Kinetic's |\n|---|---|---|---|---|---|")
    for problem in PROBLEMS:
        if arguments.problems and problem.name not in arguments.problems:
            continue
        reference = reference_for(problem, arguments.kinetic)
        own = cheapest(with_kinetic.solver(arguments.kinetic), problem, reference)
        print_row(problem, "Kinetic", own, own)
        for name, solver in solvers.items():
            try:
                with np.errstate(all="ignore"):  # the search tries steps that blow up
                    print_row(problem, name, cheapest(solver, problem, reference), own)
            except RuntimeError as failure:
                failed = True
                notes.append(f"{name} failed on {problem.name}: {failure}")
    print("", *notes, sep="\n")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
