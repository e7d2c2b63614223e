"""Single values from pandas, NumPy and plain Python, as the text that a file would hold."""

from __future__ import annotations

import sys
from collections.abc import Container, Hashable, Mapping
from numbers import Number, Real
from typing import Any


def is_from(package: str, kind: str, value: object) -> bool:
    """Whether a value is of a type of an optional package, which this never imports."""
    return isinstance(value, getattr(sys.modules.get(package), kind, ()))


def is_missing(value: object) -> bool:
    """Whether a value is one of the ways to say that there is none."""
    pandas = sys.modules.get("pandas")
    if value is None or (pandas and (value is pandas.NA or value is pandas.NaT)):
        return True
    return (isinstance(value, Number) or is_from("numpy", "generic", value)) and value != value


def text(cell: object) -> str:
    return "" if is_missing(cell) else str(cell)


class Names:
    """Finds a name by any value that Python holds equal to its key, as 2 is to 2.0."""

    def __init__(self, names: Container[str] = (), keys: Mapping[Any, str] | None = None) -> None:
        self._names, self._keys = names, keys or {}

    @classmethod
    def of_graph(cls, graph: Any) -> Names:
        keys = {node: str(node) for node in graph}
        return cls(set(keys.values()), keys)

    def find(self, value: object) -> str | None:
        if isinstance(value, Hashable) and value in self._keys:
            return self._keys[value]
        spellings = [str(value), str(_unboxed(value))]
        if isinstance(value, Real) and float(value).is_integer():
            spellings += [str(float(value)), str(int(float(value)))]
        return next((it for it in spellings if it in self._names), None)

    def spelt(self, value: object) -> object:
        """The name if there is one, and else the value."""
        name = None if is_missing(value) else self.find(value)
        return value if name is None else name


def _unboxed(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_unboxed, value))
    return value.item() if is_from("numpy", "generic", value) else value
