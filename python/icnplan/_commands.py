"""The program's other commands. Each takes its flags as keywords."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from . import _native
from ._instance import Instance, Network, input_of
from ._keywords import InputOptions, SolverOptions
from ._native import InputError
from ._options import EvaluateOptions, ExchangeOptions, ModelOptions, keywords, settings
from ._plan import AnyPlan, described
from ._results import Crosscheck, Evaluation, Replay, Result, Solution, Verdict
from ._types import FilePath
from ._watch import OnProgress, Watch

if TYPE_CHECKING:
    from typing_extensions import Unpack


@keywords(InputOptions)
def check(network: Network, plan: AnyPlan, **options: Unpack[InputOptions]) -> Verdict:
    """Audits a plan against the network, with no solver."""
    return Verdict(_native.check(input_of(network, options), described(plan), Watch()))


@keywords(EvaluateOptions)
def evaluate(
    network: Network,
    plan: AnyPlan,
    *,
    fail: str | Iterable[str] = (),
    progress: OnProgress | None = None,
    **options: Unpack[EvaluateOptions],
) -> Evaluation:
    """Holds a plan fixed and routes the network's demand, after each failure of a kind in `fail`.

    The kinds are `"links"` and `"caches"`, and under an IGP `"risks"` and `"routers"`. Ctrl-C
    returns the cases so far.
    """
    given, kinds = input_of(network, options), ",".join(_names(fail)) or None
    return Evaluation(*_native.evaluate(given, described(plan), kinds, Watch(progress)))


@keywords(InputOptions)
def replay(
    network: Network,
    plan: AnyPlan | None = None,
    *,
    caches: str | Mapping[str, float | str] | None = None,
    warm_up: bool = False,
    requests: int | None = None,
    progress: OnProgress | None = None,
    **options: Unpack[InputOptions],
) -> Replay:
    """Runs a log through a plan: `log`, or else the one that the instance was loaded from.

    With neither, or with `requests`, it draws that many requests from the demand. `caches`, such as
    `{"UK": "2GB"}`, are LRU caches to try in place of a plan. `warm_up` first runs the requests
    before `log_from`, and does not count them.
    """
    given = input_of(network, options)
    if isinstance(network, Instance) and requests is None:
        given = given.logged() or given
    count = _count("requests", requests)
    if plan is not None and caches is None:
        return Replay(*_native.replay(given, described(plan), count, warm_up, Watch(progress)))
    if caches is None or plan is not None:
        raise InputError("replay() takes either a plan or `caches`")
    if isinstance(caches, Mapping):
        caches = ",".join(f"{router}={size}" for router, size in caches.items())
    return Replay(*_native.replay_layout(given, caches, count, warm_up, Watch(progress)))


@keywords(InputOptions)
def draw_log(
    network: Network,
    path: FilePath,
    *,
    requests: int | None = None,
    **options: Unpack[InputOptions],
) -> None:
    """Writes an access log of requests that are drawn from the demand."""
    _native.draw_log(input_of(network, options), path, _count("requests", requests), Watch())


@keywords(ModelOptions)
def export(
    network: Network,
    path: FilePath,
    *,
    format: str | None = None,
    start: FilePath | None = None,
    start_for: str | None = None,
    start_from: FilePath | None = None,
    **options: Unpack[ModelOptions],
) -> dict[str, int]:
    """Writes the MILP as `.mps` or `.lp`, either with `.gz`, and returns its size."""
    if start is None and (start_for or start_from):
        raise InputError("`start_for` and `start_from` need `start`")
    first = None if start is None else (start, start_for or "gurobi", start_from)
    size: dict[str, int] = json.loads(
        _native.export(input_of(network, options), path, format, first, Watch())
    )
    return size


@keywords(SolverOptions)
def solve(
    path: FilePath,
    *,
    explain: bool = False,
    progress: OnProgress | None = None,
    verbose: bool = False,
    **options: Unpack[SolverOptions],
) -> Solution:
    """Solves any MPS or LP file. `explain` finds the rows that conflict in an infeasible one."""
    return Solution(_native.solve(path, explain, settings(options), Watch(progress, verbose)))


def convert(path: FilePath, to: FilePath, *, format: str | None = None) -> dict[str, int]:
    """Writes an MPS or LP file again in either format, and returns its size."""
    size: dict[str, int] = json.loads(_native.convert(path, to, format, Watch()))
    return size


@keywords(ExchangeOptions)
def crosscheck(
    subject: Network,
    *,
    solvers: str | Iterable[str] = (),
    progress: OnProgress | None = None,
    **options: Unpack[ExchangeOptions],
) -> Crosscheck:
    """Solves a network, or an MPS or LP file, on these solvers or else on all, and compares."""
    given = input_of(subject, options)
    return Crosscheck(_native.crosscheck(given, _names(solvers), Watch(progress)))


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
