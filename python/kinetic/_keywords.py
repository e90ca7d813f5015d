# Code generated from the command's flags by make generate. DO NOT EDIT.
"""The keywords of each call."""

from typing import TypedDict

from kinetic._values import File, Number, Numbers, Params, Source, Texts


class Solve(TypedDict, total=False):
    model: Texts | Number | None
    equation: Texts | None
    eps: Numbers | None
    alpha: Numbers | None
    delta: Numbers | None
    dispersion: Numbers | None
    flux: Source | None
    pressure: Source | None
    temperature: Numbers | None
    param: Params | None
    left: Numbers | None
    right: Numbers | None
    jump: Numbers | None
    width: Numbers | None
    initial: Source | None
    columns: Texts | Number | None
    domain: Numbers | None
    nodes: Numbers | None
    boundary: Texts | Number | None
    at_left: Texts | None
    at_right: Texts | None
    t_end: Numbers | None
    dt: Numbers | None
    tol: Numbers | None
    snapshots: Numbers | None
    order: Numbers | None
    rk: Numbers | None
    wide: bool | None
    backend: Texts | Number | None
    threads: Numbers | None
    out: Texts | None
    plot: Texts | None
    history: Texts | None
    exact: bool | None
    space_time: Texts | None
    title: Texts | Number | None
    xlim: Numbers | None
    ylim: Numbers | None
    json: bool | None
    quiet: bool | None
    checkpoint: Texts | Number | None
    checkpoint_every: Texts | Number | None
    resume: File | int | None


class Function(TypedDict, total=False):
    model: Texts | Number | None
    equation: Texts | None
    eps: Numbers | None
    alpha: Numbers | None
    delta: Numbers | None
    dispersion: Numbers | None
    flux: Source | None
    pressure: Source | None
    temperature: Numbers | None
    param: Params | None
    columns: Texts | Number | None
    states: Numbers | None
    side: Texts | Number | None
    speeds: Numbers | None
    jumps: Numbers | None
    left: Numbers | None
    right: Numbers | None
    method: Texts | Number | None
    tol: Numbers | None
    c: Numbers | None
    h: Numbers | None
    order: Numbers | None
    rk: Numbers | None
    wide: bool | None
    backend: Texts | Number | None
    threads: Numbers | None
    out: Texts | None
    plot: Texts | None
    title: Texts | Number | None
    xlim: Numbers | None
    ylim: Numbers | None
    json: bool | None
    quiet: bool | None


class Wave(TypedDict, total=False):
    model: Texts | Number | None
    equation: Texts | None
    eps: Numbers | None
    alpha: Numbers | None
    delta: Numbers | None
    dispersion: Numbers | None
    flux: Source | None
    pressure: Source | None
    temperature: Numbers | None
    param: Params | None
    columns: Texts | Number | None
    state: Numbers | None
    side: Texts | Number | None
    speed: Numbers | None
    branch: Numbers | None
    out: Texts | None
    plot: Texts | None
    title: Texts | Number | None
    xlim: Numbers | None
    ylim: Numbers | None
    json: bool | None
    quiet: bool | None


class Riemann(TypedDict, total=False):
    model: Texts | Number | None
    equation: Texts | None
    eps: Numbers | None
    alpha: Numbers | None
    delta: Numbers | None
    dispersion: Numbers | None
    flux: Source | None
    pressure: Source | None
    temperature: Numbers | None
    param: Params | None
    kinetic: Source | None
    nucleation: Texts | Number | None
    left: Numbers | None
    right: Numbers | None
    jump: Numbers | None
    columns: Texts | Number | None
    side: Texts | Number | None
    domain: Numbers | None
    nodes: Numbers | None
    t_end: Numbers | None
    out: Texts | None
    plot: Texts | None
    title: Texts | Number | None
    xlim: Numbers | None
    ylim: Numbers | None
    json: bool | None
    quiet: bool | None


class Converge(TypedDict, total=False):
    model: Texts | Number | None
    equation: Texts | None
    eps: Numbers | None
    alpha: Numbers | None
    delta: Numbers | None
    dispersion: Numbers | None
    flux: Source | None
    pressure: Source | None
    temperature: Numbers | None
    param: Params | None
    left: Numbers | None
    right: Numbers | None
    jump: Numbers | None
    width: Numbers | None
    initial: Source | None
    reference: Texts | Number | None
    columns: Texts | Number | None
    domain: Numbers | None
    nodes: Numbers | None
    boundary: Texts | Number | None
    at_left: Texts | None
    at_right: Texts | None
    t_end: Numbers | None
    dt: Numbers | None
    order: Numbers | None
    rk: Numbers | None
    wide: bool | None
    backend: Texts | Number | None
    threads: Numbers | None
    out: Texts | None
    plot: Texts | None
    title: Texts | Number | None
    xlim: Numbers | None
    ylim: Numbers | None
    json: bool | None
    quiet: bool | None


class Sweep(TypedDict, total=False):
    dir: File | int | None
    dry_run: bool | None
    shard: File | int | None
    slurm: bool | None
    tasks: File | int | None
    partition: File | int | None
    account: File | int | None
    time: File | int | None
    cpus_per_task: File | int | None
    mem: File | int | None
    gpus: File | int | None
    sbatch: Texts | None
    merge_sbatch: Texts | None
    model: Texts | Number | None
    equation: Texts | None
    eps: Numbers | None
    alpha: Numbers | None
    delta: Numbers | None
    dispersion: Numbers | None
    flux: Source | None
    pressure: Source | None
    temperature: Numbers | None
    param: Params | None
    kinetic: Source | None
    nucleation: Texts | Number | None
    left: Numbers | None
    right: Numbers | None
    jump: Numbers | None
    width: Numbers | None
    initial: Source | None
    columns: Texts | Number | None
    states: Numbers | None
    side: Texts | Number | None
    speeds: Numbers | None
    jumps: Numbers | None
    domain: Numbers | None
    nodes: Numbers | None
    boundary: Texts | Number | None
    at_left: Texts | None
    at_right: Texts | None
    t_end: Numbers | None
    dt: Numbers | None
    tol: Numbers | None
    method: Texts | Number | None
    c: Numbers | None
    h: Numbers | None
    order: Numbers | None
    rk: Numbers | None
    wide: bool | None
    backend: Texts | Number | None
    threads: Numbers | None
    quiet: bool | None
    plot: Texts | None
    title: Texts | Number | None
    xlim: Numbers | None
    ylim: Numbers | None


OF_COMMAND: dict[str, type] = {
    "solve": Solve,
    "function": Function,
    "wave": Wave,
    "riemann": Riemann,
    "converge": Converge,
    "sweep": Sweep,
}
REPEATED = {
    "at_left",
    "at_right",
    "equation",
    "history",
    "merge_sbatch",
    "out",
    "param",
    "plot",
    "sbatch",
    "space_time",
}
SOURCES = {
    "flux",
    "initial",
    "kinetic",
    "pressure",
}
