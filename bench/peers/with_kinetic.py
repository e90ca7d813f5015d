"""Kinetic, as a whole process: its start, its check of accuracy and its output are all timed."""

import resource
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from problems import Problem, Run, Solver, Stepper


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def solve(program: Path, problem: Problem, nodes: int, _level: int = 0) -> Run:
    left, right = problem.domain
    flags = f"{problem.kinetic_flags} --domain {left},{right} --t-end {problem.t_end} --nodes {nodes}"
    flags += " --boundary periodic --order 10 --wide --threads 1 --quiet --out u.csv"
    with tempfile.TemporaryDirectory() as folder:
        before = children_seconds()
        done = subprocess.run([program.resolve(), "solve", *flags.split()], cwd=folder, capture_output=True, text=True)
        seconds = children_seconds() - before
        if done.returncode != 0:
            raise RuntimeError(done.stderr.strip())
        x, u = np.loadtxt(Path(folder, "u.csv"), delimiter=",", skiprows=1, unpack=True)
    return Run(x, u, seconds)


def solver(program: Path) -> Solver:
    def set_up(problem: Problem, nodes: int) -> Stepper:
        return partial(solve, program, problem, nodes)

    return Solver(set_up, order=10, fewest_nodes=96, levels=1)
