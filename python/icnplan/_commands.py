"""The program's other commands. Each takes its flags as keywords."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from typing import Any

from . import _native
from ._instance import Network, as_instance, with_input
from ._native import InputError
from ._options import SOLVING, VARIANT, FilePath, only, settings, take
from ._plan import AnyPlan, described
from ._results import Crosscheck, Evaluation, Replay, Result, Solution, Verdict
from ._watch import OnProgress, Watch


def check(network: Network, plan: AnyPlan, **options: Any) -> Verdict:
    """Audits a plan against the network, with no solver."""
    return Verdict(_native.check(as_instance(network, options)._native, described(plan), Watch()))


def evaluate(
    network: Network,
    plan: AnyPlan,
    *,
    fail: str | Iterable[str] = (),
    progress: OnProgress | None = None,
    **options: Any,
) -> Evaluation:
    """Holds a plan fixed and routes the network's demand, after each failure of a kind in `fail`.

    The kinds are `"links"` and `"caches"`. Ctrl-C returns the cases so far.
    """
    how, kinds = take(options, SOLVING), ",".join(_names(fail)) or None
    instance = as_instance(network, options)._native
    return Evaluation(_native.evaluate(instance, described(plan), kinds, how, Watch(progress)))


def replay(
    network: Network,
    plan: AnyPlan,
    *,
    requests: int | None = None,
    progress: OnProgress | None = None,
    **options: Any,
) -> Replay:
    """Runs `log` through a plan, or else this many `requests`, drawn from the demand."""
    saved, count, watch = described(plan), _count("requests", requests), Watch(progress)
    return Replay(with_input(network, options, lambda it: _native.replay(it, saved, count, watch)))


def draw_log(
    network: Network, path: FilePath, *, requests: int | None = None, **options: Any
) -> None:
    """Writes an access log of requests that are drawn from the demand."""
    count = _count("requests", requests)
    with_input(network, options, lambda it: _native.draw_log(it, path, count, Watch()))


def export(
    network: Network,
    path: FilePath,
    *,
    format: str | None = None,
    start: FilePath | None = None,
    start_for: str | None = None,
    start_from: FilePath | None = None,
    **options: Any,
) -> dict[str, int]:
    """Writes the MILP as `.mps` or `.lp`, either with `.gz`, and returns its size."""
    if start is None and (start_for or start_from):
        raise InputError("`start_for` and `start_from` need `start`")
    variant = take(options, VARIANT)
    instance = as_instance(network, options)._native
    first = None if start is None else (start, start_for or "gurobi", start_from)
    size: dict[str, int] = json.loads(
        _native.export(instance, path, format, first, variant, Watch())
    )
    return size


def solve(
    path: FilePath,
    *,
    explain: bool = False,
    progress: OnProgress | None = None,
    verbose: bool = False,
    **options: Any,
) -> Solution:
    """Solves any MPS or LP file. `explain` finds the rows that conflict in an infeasible one."""
    how = only(options, SOLVING, "solve")
    return Solution(_native.solve(path, explain, how, Watch(progress, verbose)))


def convert(path: FilePath, to: FilePath, *, format: str | None = None) -> dict[str, int]:
    """Writes an MPS or LP file again in either format, and returns its size."""
    size: dict[str, int] = json.loads(_native.convert(path, to, format, Watch()))
    return size


def crosscheck(
    subject: Network,
    *,
    solvers: str | Iterable[str] = (),
    progress: OnProgress | None = None,
    **options: Any,
) -> Crosscheck:
    """Solves a network, or an MPS or LP file, on these solvers or else on all, and compares."""
    how, names, watch = take(options, (*VARIANT, *SOLVING)), _names(solvers), Watch(progress)
    if isinstance(subject, (str, os.PathLike)):
        shown = _native.crosscheck_model(subject, names, how + settings(options), watch)
        if shown is not None:
            return Crosscheck(shown)
    return Crosscheck(_native.crosscheck(as_instance(subject, options)._native, names, how, watch))


def inspect(path: FilePath) -> Result:
    """Describes a topology, an instance or a model."""
    return Result(_native.inspect(path, Watch()))


def solvers() -> Result:
    """Lists the solvers with their versions, and how to get the missing ones."""
    return Result(_native.solvers(Watch()))


def study(
    path: FilePath,
    output: FilePath,
    *,
    topologies: FilePath | None = None,
    threads: int | None = None,
    shard: str = "1/1",
    merge: Iterable[FilePath] = (),
    retry: bool = False,
    restart: bool = False,
    progress: OnProgress | None = None,
) -> Result:
    """Runs a study file into a folder. After Ctrl-C, the same call carries on."""
    options = {
        "topologies": topologies,
        "threads": _count("threads", threads),
        "shard": shard,
        "merge": [merge] if isinstance(merge, (str, os.PathLike)) else list(merge),
        "retry": retry,
        "restart": restart,
    }
    return Result(_native.study(path, output, options, Watch(progress)))


def _names(names: str | Iterable[str]) -> list[str]:
    return [name.strip() for name in (names.split(",") if isinstance(names, str) else names)]


def _count(name: str, count: int | None) -> int | None:
    if count is not None and not (1 <= count < 2**63 and count == int(count)):
        raise InputError(f"`{name}` cannot be {count!r}: expected a whole number from 1 up")
    return None if count is None else int(count)
