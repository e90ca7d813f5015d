"""Tests of the installed package, as a user calls it."""

import math
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import kinetic
from kinetic import _keywords

CUBIC: dict[str, Any] = {"model": "cubic", "alpha": 4}
PLATEAU = -2 + math.sqrt(2 / 36)
LONG: dict[str, Any] = {**CUBIC, "left": 2, "right": -2, "eps": 1e-4, "domain": (-1, 13), "t_end": 1, "nodes": 100_000}
COMMAND = Path(sys.executable).with_name("kinetic")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


def test_solve_gives_arrays_waves_and_a_picture() -> None:
    run = kinetic.solve(**CUBIC, left=2, right=-2, snapshots=np.array([0.1, 0.45]))
    assert run.resolved is True
    assert run.x.shape == run.u.shape == run.snapshots_u[1].shape
    assert isinstance(run.waves[0], kinetic.Wave)
    assert run.waves[0].kind == "undercompressive"
    assert run.waves[0].right[0] == pytest.approx(PLATEAU, abs=1e-3)
    assert list(run.to_pandas().columns) == ["x", "u"]
    assert run._repr_png_().startswith(b"\x89PNG")
    assert np.array_equal(pickle.loads(pickle.dumps(run)).u, run.u)
    assert list(Path().iterdir()) == []


def test_arrays_serve_as_data_and_as_laws() -> None:
    x = (np.arange(64) + 0.5) * 2 * np.pi / 64
    run = kinetic.solve(
        equation="u_t + c*u_x = 0", param={"c": 2}, initial=(x, np.sin(x)), boundary="periodic", t_end=1
    )
    assert np.allclose(run.x, x)
    assert np.allclose(run.u, np.sin(x - 2), atol=1e-3)

    u = np.linspace(-0.5, 1.5, 201)
    run = kinetic.solve(model="cubic", flux=(u, u**2 / 2), left=1, right=0)
    assert run.waves[0].speed == pytest.approx(0.5, abs=1e-3)

    system = kinetic.solve(
        equation=["a_t = b_x", "b_t = a_x"], initial=["sin(x)", 0], domain=(0, "2*pi"), boundary="periodic", t_end=1
    )
    assert np.allclose(system.a, np.sin(system.x) * np.cos(1), atol=1e-3)


def test_function_wave_riemann_and_converge_agree_with_the_formula() -> None:
    frame = kinetic.function(**CUBIC, states=np.linspace(2, 3, 2)).to_pandas()
    assert list(frame.method) == ["pde", "wave"] * 2
    assert np.allclose(frame.u_plus, -frame.u_minus + 2 + PLATEAU, atol=1e-4)
    assert kinetic.wave(**CUBIC, state=2).waves[0].right[0] == pytest.approx(PLATEAU, abs=1e-8)
    assert "classical" in kinetic.wave(model="cubic", state=2).reason
    exact = kinetic.riemann(**CUBIC, left=2, right=-2)
    assert [wave.kind for wave in exact.waves] == ["undercompressive", "rarefaction"]
    assert np.isclose(exact.u, PLATEAU, atol=1e-8).any()
    study = kinetic.converge(
        model="burgers", eps=0.5, initial="sin(x)", domain="0,2*pi", boundary="periodic", t_end=1, nodes=[48, 64]
    )
    assert study.observed_order[1] == pytest.approx(6, abs=0.5)


def test_a_list_may_be_longer_than_a_command_line() -> None:
    states = np.linspace(1, 2, 9000)
    assert np.array_equal(kinetic.function(model="cubic", states=states, method="wave").input, states)


def test_sweep_from_keywords_keeps_its_folder_if_asked() -> None:
    result = kinetic.sweep(model="cubic", method="wave", sweep={"alpha": [1, 4], "states": np.array([2, 3])}, dir="a")
    assert list(result.status) == ["ok"] * 4
    assert result.u_plus[2] == pytest.approx(PLATEAU)
    result.save_plot("again.svg")
    assert Path("again.svg").exists()
    assert kinetic.sweep(dir="a").to_pandas().equals(result.to_pandas())


def test_errors_and_warnings_are_pythons() -> None:
    with pytest.raises(ValueError, match="t_end: must be above 0"):
        kinetic.solve(**CUBIC, left=2, right=-2, t_end=-1)
    with pytest.raises(ValueError, match="did you mean alpha"):
        kinetic.solve(model="cubic", alhpa=1)
    with pytest.raises(ValueError, match=r"as in \(x, u\)"):
        kinetic.solve(model="cubic", initial=np.zeros(5))
    with pytest.raises(kinetic.BlowUpError, match="too long"):
        kinetic.solve(**CUBIC, left=2, right=-2, dt=0.01)
    with pytest.warns(kinetic.KineticWarning) as caught:
        run = kinetic.solve(**CUBIC, left=2, right=-2, eps=0.01, domain=(-1, 7), t_end=0.4, nodes=500)
    assert not run.resolved
    assert any("under-resolved" in str(warning.message) for warning in caught)
    assert caught[0].filename == __file__


def test_progress_is_reported_and_ctrl_c_saves_the_run() -> None:
    shares: list[float] = []

    def interrupt(share: float) -> None:
        shares.append(share)
        threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt), warnings.catch_warnings():
        kinetic.solve(**LONG, checkpoint="run.ckpt", progress=interrupt)
    signal.signal(signal.SIGINT, previous)
    assert len(shares) == 1
    assert Path("run.ckpt").exists()


def test_another_engine_can_be_named(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("KINETIC_PROGRAM", "/no/such/kinetic")
    with pytest.raises(RuntimeError, match="cannot start the engine /no/such/kinetic"):
        kinetic.wave(**CUBIC, state=2)


@pytest.mark.parametrize("command", _keywords.OF_COMMAND)
def test_the_installed_command_has_the_keywords_as_flags(command: str) -> None:
    usage = subprocess.run([COMMAND, command, "--help"], check=True, capture_output=True, text=True).stdout
    flags = set(re.findall(r"^  --([a-z-]+) ", usage, re.MULTILINE)) - {"help"}
    assert flags == {keyword.replace("_", "-") for keyword in _keywords.OF_COMMAND[command].__annotations__}
