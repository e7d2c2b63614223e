"""Keywords as the text that flags would take, so that the library reads both by the same rules."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import Any

from ._native import InputError

FilePath = str | os.PathLike[str]
Settings = list[tuple[str, str]]

VARIANT = ("model", "routing", "caching", "formulation")
SOLVING = ("solver", "solver_option", "solver_options", "gap", "time_limit", "threads")
PLANNING = (*VARIANT, *SOLVING, "method")


def take(options: dict[str, Any], names: tuple[str, ...]) -> Settings:
    """Removes these options, and returns them."""
    return settings({name: options.pop(name) for name in names if name in options})


def only(options: dict[str, Any], names: tuple[str, ...], function: str) -> Settings:
    """Returns these options, and refuses any other."""
    taken = take(options, names)
    for name in options:
        raise InputError(f"{function}() has no option `{name}`; it has {', '.join(names)}")
    return taken


def settings(options: Mapping[str, Any]) -> Settings:
    """An option that is `None` is left out."""
    return [
        ("solver_option" if name == "solver_options" else name, text)
        for name, value in options.items()
        if value is not None
        for text in _texts(name, value)
    ]


def _texts(name: str, value: Any) -> Iterator[str]:
    repeats = name in ("log", "solver_option", "solver_options")
    if isinstance(value, Mapping) and repeats:
        yield from (f"{key}={text}" for key, each in value.items() for text in _texts(name, each))
    elif isinstance(value, Mapping) and name == "log_columns":
        yield ",".join(f"{key}={column}" for key, column in value.items())
    elif isinstance(value, (list, tuple)) and repeats:
        yield from map(_text, value)
    elif hasattr(value, "__len__") and not isinstance(value, str):
        raise InputError(f"`{name}` cannot be a {type(value).__name__}")
    elif not (name == "time_limit" and value == math.inf):
        yield _text(value)


def _text(value: Any) -> str:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        return str(value.total_seconds())
    return str(value)
