import json
import subprocess
import sysconfig
from pathlib import Path

import pytest

import icnplan

PROGRAM = Path(sysconfig.get_path("scripts")) / "icnplan"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def root():
    return Path(__file__).parents[2]


@pytest.fixture
def program():
    """Runs the installed `icnplan`. With `--json`, the result is what that prints."""

    def run(arguments, status=0):
        done = subprocess.run([PROGRAM, *arguments.split()], capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return json.loads(done.stdout) if "--json" in arguments else done

    return run


@pytest.fixture
def line():
    """P -> A -> B -> C. It costs 84 with no cache, and 49 with the news at B."""
    return icnplan.load(
        {
            "version": 1,
            "objects": ["news", "films"],
            "routers": [{"id": "A"}, {"id": "B"}],
            "producers": [{"id": "P", "publishes": ["news", "films"]}],
            "consumers": [{"id": "C", "demand": {"news": 3, "films": 1}}],
            "arcs": [
                {"from": "P", "to": "A", "capacity": 10, "price": 10},
                {"from": "A", "to": "B", "capacity": 10, "price": 10},
                {"from": "B", "to": "C", "price": 1},
            ],
            "costs": {"migration": 20, "storage": 5},
            "budget": 25,
        }
    )
