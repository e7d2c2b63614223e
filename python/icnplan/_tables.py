"""Tables from pandas and from plain Python, as the columns that the native module takes."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Iterable, Mapping
from typing import Any

from ._native import InputError

# The heading, then the distinct texts and each row's position, or None and each row's number.
Column = tuple[str, list[str] | None, bytes]

# What the keys and the values of a dict stand for, in each table.
KEYED = {
    "demand": ("router", "object", "rate"),
    "catalog": ("object", "origin"),
    "routers": ("router", "migration"),
    "sites": ("site", "router"),
}


def is_from(package: str, kind: str, value: object) -> bool:
    """Whether a value is of a type of an optional package, which this never imports."""
    return isinstance(value, getattr(sys.modules.get(package), kind, ()))


def columns(name: str, table: Any) -> list[Column]:
    if is_from("pandas", "Series", table):
        table = table.to_dict()
    if is_from("pandas", "DataFrame", table):
        return _of_frame(table)
    if isinstance(table, Mapping):
        is_by_object = name == "catalog" and not any("origin" in str(it).lower() for it in table)
        if all(map(_is_list, table.values())) and not is_by_object:
            return _of_lists(name, table)
        table = list(_records(table, KEYED[name]))
    if _is_list(table):
        rows = [_record(row, KEYED[name]) for row in table]
        if all(isinstance(row, Mapping) for row in rows):
            headings = dict.fromkeys(heading for row in rows for heading in row)
            return _of_lists(name, {key: [row.get(key) for row in rows] for key in headings})
    kinds = "a path, a DataFrame, a dict or a list of rows"
    raise InputError(f"`{name}` must be {kinds}, not {type(table).__name__}")


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))


def _record(row: Any, headings: tuple[str, ...]) -> Any:
    is_plain = isinstance(row, (tuple, list)) and len(row) == len(headings)
    return dict(zip(headings, row, strict=True)) if is_plain else row


def _records(table: Mapping[Any, Any], headings: tuple[str, ...]) -> Iterable[dict[str, Any]]:
    """Rows from `{a: {b: c}}`, `{(a, b): c}`, `{a: b}`, `{a: [b]}` or `{a: {heading: cell}}`."""
    for key, value in table.items():
        keys = key if isinstance(key, tuple) and len(headings) > 2 else (key,)
        row, rest = dict(zip(headings, keys, strict=False)), headings[len(keys) :]
        if not isinstance(value, Mapping):
            cells = value if _is_list(value) else [value]
            yield from ({**row, headings[-1]: cell} for cell in cells)
        elif len(rest) > 1:
            yield from ({**row, **inner} for inner in _records(value, rest))
        else:
            yield {**row, **value}


def _of_lists(name: str, table: Mapping[Any, Iterable[Any]]) -> list[Column]:
    lists = {str(heading): list(cells) for heading, cells in table.items()}
    if len({len(cells) for cells in lists.values()}) > 1:
        lengths = ", ".join(f"{heading} has {len(cells)}" for heading, cells in lists.items())
        raise InputError(f"the columns of `{name}` differ in length: {lengths}")
    return [_of_list(heading, cells) for heading, cells in lists.items()]


def _of_list(heading: str, cells: list[Any]) -> Column:
    if all(isinstance(cell, float) for cell in cells):
        return heading, None, array("d", cells).tobytes()
    positions: dict[str, int] = {}
    codes = array("q", (positions.setdefault(_text(cell), len(positions)) for cell in cells))
    return heading, list(positions), codes.tobytes()


def _text(cell: Any) -> str:
    return "" if cell is None or (isinstance(cell, float) and cell != cell) else str(cell)


def _of_frame(frame: Any) -> list[Column]:
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if named:
        frame = frame.reset_index(level=named)
    return [_of_series(str(heading), series) for heading, series in frame.items()]


def _of_series(heading: str, series: Any) -> Column:
    if series.dtype.kind == "f":
        return heading, None, series.to_numpy("float64", na_value=float("nan")).tobytes()
    try:
        codes, values = series.factorize()
    except TypeError:  # Cells such as lists have no hash.
        return _of_list(heading, series.tolist())
    return heading, list(map(str, values.tolist())), codes.astype("int64", copy=False).tobytes()
