"""The answers of the commands other than `plan`."""

from __future__ import annotations

import html
import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from . import _native
from ._types import FilePath


class Result:
    """An answer. It prints as its command does, and each key of its JSON is an attribute."""

    def __init__(self, shown: tuple[str, str]) -> None:
        self._json, self._summary = shown
        self.__dict__.update(self.to_dict())

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        document: dict[str, Any] = json.loads(self._json)
        return document

    def __repr__(self) -> str:
        return self._summary

    if TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any: ...


class _WithPage(Result):
    _inputs: Sequence[FilePath] = ()

    def __init__(self, shown: tuple[str, str], page: str, inputs: Sequence[FilePath]) -> None:
        super().__init__(shown)
        self._page, self._inputs = page, inputs

    def report(self, path: FilePath) -> None:
        """Writes the page that the command writes with `--report`."""
        _native.write_text(path, self._page, self._inputs)

    def _repr_html_(self) -> str:
        return framed(self._page)


class Verdict(Result):
    """The audit of a plan. It is true if the plan passes."""

    passed: bool
    faults: list[dict[str, str]]

    def __bool__(self) -> bool:
        return self.passed


class Evaluation(_WithPage):
    """How a fixed plan bears growth and failures."""

    headroom: float | None
    cases: list[dict[str, Any]]


class Replay(_WithPage):
    """What no caches, the planned copies and LRU caches made of the same requests."""

    requests: int
    bytes: int
    policies: list[dict[str, Any]]
    promised: dict[str, float]
    overfitted: bool


class Solution(Result):
    """What a solver made of an MPS or LP file."""

    status: str
    limit: str | None
    objective: float | None
    bound: float | None
    values: dict[str, float]


class Crosscheck(Result):
    """One problem on many solvers. It is true if no answers contradict each other."""

    agree: bool
    contradictions: list[str]
    results: list[dict[str, Any]]

    def __bool__(self) -> bool:
        return self.agree


def framed(page: str) -> str:
    """A page for a notebook, in a frame that keeps its styles and scripts to itself."""
    return (
        f'<iframe srcdoc="{html.escape(page)}" sandbox="allow-scripts" title="icnplan" '
        'style="width: 100%; height: 50em; border: 0"></iframe>'
    )
