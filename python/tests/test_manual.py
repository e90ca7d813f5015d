"""The notebook and the Python blocks of the manual run, and give what their text says."""

import json
import math
import re
from pathlib import Path
from typing import Any

import pytest

import kinetic

ROOT = Path(__file__).parents[2]
PYTHON_BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
BLOCKS = {
    page.name: blocks
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if (blocks := PYTHON_BLOCK.findall(page.read_text(encoding="utf-8")))
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


def execute(sources: list[str]) -> dict[str, Any]:
    names: dict[str, Any] = {}
    for source in sources:
        exec(source, names)
    return names


def code_cells() -> list[dict[str, Any]]:
    notebook = json.loads((ROOT / "docs/tutorial.ipynb").read_text(encoding="utf-8"))
    return [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]


def test_the_blocks_are_found() -> None:
    assert {"README.md", "python.md"} <= BLOCKS.keys()


@pytest.mark.filterwarnings("error::kinetic.KineticWarning")
@pytest.mark.parametrize("page", BLOCKS)
def test_the_blocks_of_a_page_run_without_a_warning(page: str) -> None:
    execute(BLOCKS[page])


def test_the_notebook_is_stored_without_outputs() -> None:
    assert all(cell["outputs"] == [] and cell["execution_count"] is None for cell in code_cells())


def test_the_notebook_shows_what_its_text_says() -> None:
    with pytest.warns(kinetic.KineticWarning, match="nodes"):
        names = execute(["".join(cell["source"]) for cell in code_cells()])
    assert [wave.kind for wave in names["classical"].waves] == ["classical", "rarefaction"]
    assert names["shock"].kind == "undercompressive"
    assert not names["coarse"].resolved
    assert names["fine"].waves[0].right[0] == pytest.approx(-2 + math.sqrt(2 / 36), abs=1e-4)
    assert list(names["table"]["pde"]) == pytest.approx(list(names["table"]["wave"]), abs=1e-4)
    assert names["mine"]._repr_png_().startswith(b"\x89PNG")
