"""Keywords as the text that flags would take, so that the library reads both by the same rules."""

from __future__ import annotations

import difflib
import functools
import inspect
import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from numbers import Integral
from typing import Any, TypeVar, cast

from ._cells import text
from ._keywords import KINDS, InputOptions, MethodOptions, SolverOptions, VariantOptions
from ._native import InputError

Settings = list[tuple[str, str]]
Function = TypeVar("Function", bound=Callable[..., Any])


class ModelOptions(InputOptions, VariantOptions, total=False): ...


class EvaluateOptions(InputOptions, SolverOptions, total=False): ...


class ExchangeOptions(ModelOptions, SolverOptions, total=False): ...


class PlanOptions(ExchangeOptions, MethodOptions, total=False): ...


def keywords(options: type) -> Callable[[Function], Function]:
    """Gives a function's `**options` these keywords: in its signature, and no others in a call."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        added = [
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=it.__forward_arg__
            )
            for name, it in options.__annotations__.items()
        ]
        signature = signature.replace(parameters=[*own, *added])

        @functools.wraps(function)
        def checked(*arguments: Any, **given: Any) -> Any:
            for name in given:
                if name not in signature.parameters:
                    raise InputError(_unknown(function.__name__, name, list(signature.parameters)))
            return function(*arguments, **given)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        return cast(Function, checked)

    return decorate


def _unknown(function: str, name: str, known: list[str]) -> str:
    if name in KINDS:
        return f"{function}() has no option `{name}`: it is an option of plan()"
    hints = [f'; did you mean "{it}"?' for it in difflib.get_close_matches(name, known, 1)]
    return f'unknown option "{name}"{"".join(hints)}'


def settings(options: Mapping[str, Any]) -> Settings:
    """An option that is `None` is left out."""
    given = ((name, value) for name, value in options.items() if value is not None)
    return [(name, it) for name, value in given for it in _texts(name, value)]


def _texts(name: str, value: Any) -> Iterator[str]:
    kind, repeats = KINDS[name]
    if isinstance(value, Mapping) and repeats:
        yield from (f"{key}={it}" for key, each in value.items() for it in _texts(name, each))
    elif isinstance(value, Mapping) and kind == "Pairs":
        yield ",".join(f"{key}={each}" for key, each in value.items())
    elif isinstance(value, (list, tuple)) and repeats:
        yield from map(_text, value)
    elif isinstance(value, (list, tuple)) and kind in ("Kinds", "Shares"):
        yield ",".join(map(_text, value)) or "none"
    elif isinstance(value, (list, tuple, range)) and kind == "Years":
        yield _span(name, value)
    elif hasattr(value, "__len__") and not isinstance(value, str):
        raise InputError(f"`{name}` cannot be a {type(value).__name__}")
    elif not (kind == "Seconds" and isinstance(value, float) and value == math.inf):
        yield _text(value)


def _span(name: str, years: Sequence[Any]) -> str:
    """A pair is the first year and the last. Any other list must leave none out."""
    is_pair = len(years) == 2 and not isinstance(years, range)
    in_turn = all(isinstance(it, Integral) and it == years[0] + at for at, it in enumerate(years))
    if not years or not (is_pair or in_turn):
        raise InputError(f"`{name}` must be a first year and a last, or years in a row")
    return f"{years[0]}-{years[-1]}"


def _text(value: Any) -> str:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        return str(value.total_seconds())
    return text(value)
