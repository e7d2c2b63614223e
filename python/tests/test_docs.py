import doctest
import re
import runpy
import shutil
from pathlib import Path

import pytest

import icnplan


def test_the_tutorial_ends_in_a_plot(root, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = runpy.run_path(str(root / "python/examples/tutorial.py"))
    free, spread, graph = names["free"], names["spread"], names["graph"]
    assert spread.status == "optimal" and spread.total_cost > free.total_cost
    assert not graph.subgraph(spread.migrated).edges and graph.subgraph(free.migrated).edges
    assert Path("plans.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("ignore::icnplan.Note")
@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_a_pages_code_runs_as_written(root, page):
    shutil.copytree(root / "examples", "examples")
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)
    names = {}
    exec("".join(blocks), names)
    assert names["plan"].status == "optimal"


def test_the_packages_own_example_runs():
    assert tuple(doctest.testmod(icnplan)) == (0, 2)
