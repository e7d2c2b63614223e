"""Tables from pandas and from plain Python, as the columns that the native module takes."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from . import _native
from ._cells import Names, is_from, is_missing, text
from ._native import InputError

# The heading, then the distinct texts and each row's position, or None and each row's number.
Column = tuple[str, list[str] | None, bytes]

# The columns that a table has where they go by their places: in a dict, a Series or a tuple.
_BY_PLACE = {
    "demand": ("router", "object", "rate"),
    "catalog": ("object", "origin"),
    "routers": ("router", "migration"),
    "sites": ("site", "router"),
    "traffic": ("from", "to", "rate"),
    "peaks": ("peak", "factor"),
    "modules": ("capacity", "price"),
    "appliances": ("model", "price", "storage", "rate"),
    "hit_curve": ("storage", "hit_ratio"),
    "prefixes": ("prefix", "router"),
}


def columns(name: str, table: Any, routers: Names) -> list[Column]:
    return _Reader("catalog" if name == "catalogue" else name, routers).columns(table)


@dataclass
class _Reader:
    name: str
    routers: Names

    @property
    def places(self) -> tuple[str, ...]:
        return _BY_PLACE.get(self.name, ())

    def columns(self, table: Any) -> list[Column]:
        if is_from("pandas", "DataFrame", table):
            return self._of_frame(table)
        if not self.places:
            kinds = "a path or a DataFrame"
            raise InputError(f"`{self.name}` must be {kinds}, not {type(table).__name__}")
        if is_from("pandas", "Series", table):
            return self._of_series(table)
        if isinstance(table, Mapping):
            has_origins = any("origin" in str(it).lower() for it in table)
            if all(map(self._is_list, table.values())) and (self.name != "catalog" or has_origins):
                return self._of_lists(table)
            is_by_router = self.name == "demand" and all(map(self._is_total, table.items()))
            table = self._records(table, ("router", "rate") if is_by_router else self.places)
        if isinstance(table, Iterable) and not isinstance(table, bytes):
            rows = list(table)
            headings = {it: self._field_headings(it) for it in set(map(_fields, rows)) if it}
            rows = [_record(row, headings.get(_fields(row), self.places)) for row in rows]
            if all(isinstance(row, Mapping) for row in rows):
                return self._of_rows(rows)
        kinds = "a path, a DataFrame, a dict or a list of rows"
        raise InputError(f"`{self.name}` must be {kinds}, not {type(table).__name__}")

    def _is_list(self, value: object) -> bool:
        if isinstance(value, tuple) and self.routers.find(value) is not None:
            return False
        return isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))

    def _is_total(self, item: tuple[object, object]) -> bool:
        """Whether it is a router with its demand for all objects together."""
        return not (self._is_list(item[0]) or isinstance(item[1], Mapping))

    def _headings(self, names: Sequence[object]) -> list[str]:
        """A name that says which column it is counts. The others take the places that are left."""
        texts = [text(name) for name in names]
        named = [_native.column_named(self.name, it) for it in texts]
        named = [None if it in named[:at] else it for at, it in enumerate(named)]
        if len(names) != len(self.places):
            return texts
        left = (place for place in self.places if place not in named)
        return [
            name if column else _native.heading_for(self.name, next(left), name)
            for name, column in zip(texts, named, strict=True)
        ]

    def _records(self, table: Mapping[Any, Any], places: tuple[str, ...]) -> Iterable[Any]:
        """From `{a: {b: c}}`, `{(a, b): c}`, `{a: b}`, `{a: [b]}` or `{a: {heading: cell}}`."""
        for key, value in table.items():
            is_several = isinstance(key, tuple) and len(places) > 2 and self._is_list(key)
            keys = key if is_several else (key,)
            row, rest = dict(zip(places, keys, strict=False)), places[len(keys) :]
            if not isinstance(value, Mapping):
                cells = value if self._is_list(value) else [value]
                yield from ({**row, places[-1]: cell} for cell in cells)
            elif len(rest) > 1:
                yield from ({**row, **inner} for inner in self._records(value, rest))
            else:
                yield {**row, **value}

    def _of_rows(self, rows: list[Any]) -> list[Column]:
        headings = dict.fromkeys(heading for row in rows for heading in row)
        return self._of_lists({key: [row.get(key) for row in rows] for key in headings})

    def _field_headings(self, fields: tuple[str, ...]) -> list[str]:
        # This is how `itertuples` names a heading such as "Rate (Mbps)".
        lost = [re.fullmatch(r"_\d+", field) is not None for field in fields]
        if lost[-1] and not all(lost) and self.name == "demand":
            raise InputError(
                f"`{self.name}`: the field {fields[-1]} has lost its heading, and any unit with "
                "it; give the DataFrame itself"
            )
        return self._headings(fields)

    def _of_lists(self, table: Mapping[Any, Iterable[Any]]) -> list[Column]:
        lists = {str(heading): list(cells) for heading, cells in table.items()}
        if len({len(cells) for cells in lists.values()}) > 1:
            lengths = ", ".join(f"{heading} has {len(cells)}" for heading, cells in lists.items())
            raise InputError(f"the columns of `{self.name}` differ in length: {lengths}")
        return [self._of_list(heading, cells) for heading, cells in lists.items()]

    def _of_list(self, heading: str, cells: list[Any]) -> Column:
        if self._names_routers(heading):
            cells = list(map(self.routers.spelt, cells))
        if all(isinstance(cell, float) or is_missing(cell) for cell in cells):
            numbers = (float("nan") if is_missing(cell) else cell for cell in cells)
            return heading, None, array("d", numbers).tobytes()
        positions: dict[str, int] = {}
        codes = array("q", (positions.setdefault(text(cell), len(positions)) for cell in cells))
        return heading, list(positions), codes.tobytes()

    def _of_series(self, series: Any) -> list[Column]:
        """Its index holds the keys, which may repeat, and its name may have a unit."""
        index = series.index
        if index.nlevels >= len(self.places) and not any(index.names):
            index = index.to_flat_index()  # pandas has made levels of keys that are tuples.
        if any(isinstance(cell, (Mapping, list, set)) for cell in series.tolist()[:1]):
            pairs = zip(index, series, strict=True)
            records = (self._records({key: value}, self.places) for key, value in pairs)
            return self._of_rows([row for rows in records for row in rows])
        parts = [*map(index.get_level_values, range(index.nlevels)), series]
        headings = self._headings([part.name for part in parts])
        return [self._of_values(*it) for it in zip(headings, parts, strict=True)]

    def _of_frame(self, frame: Any) -> list[Column]:
        if self.name == "log" and frame.index.dtype.kind == "M" and frame.index.name is None:
            frame = frame.rename_axis("time")
        if self.name == "traffic" and set(frame.index) == set(frame.columns):
            frame = frame.stack().rename_axis(["from", "to"]).to_frame("rate")
        named = [it for it in frame.index.names if it is not None and it not in frame.columns]
        if named:
            frame = frame.reset_index(level=named)
        return [self._of_values(str(heading), series) for heading, series in frame.items()]

    def _of_values(self, heading: str, series: Any) -> Column:
        names_routers = self._names_routers(heading)
        if series.dtype.kind == "f" and not names_routers:
            return heading, None, series.to_numpy("float64", na_value=float("nan")).tobytes()
        try:
            codes, values = series.factorize()
        except TypeError:  # Cells such as lists have no hash.
            return self._of_list(heading, series.tolist())
        values = values.tolist()
        if names_routers:
            values = list(map(self.routers.spelt, values))
        if values and all(isinstance(value, float) for value in values):
            return self._of_list(heading, series.tolist())
        return heading, list(map(str, values)), codes.astype("int64", copy=False).tobytes()

    def _names_routers(self, heading: str) -> bool:
        if self.name == "log":
            return heading.lower() in ("site", "router", "node")
        return _native.column_named(self.name, heading) in ("router", "origin", "from", "to")


def _fields(row: object) -> tuple[str, ...]:
    """The names in a named tuple."""
    return getattr(row, "_fields", ()) if isinstance(row, tuple) else ()


def _record(row: Any, headings: Sequence[str]) -> Any:
    is_plain = isinstance(row, (tuple, list)) and len(row) == len(headings)
    return dict(zip(headings, row, strict=True)) if is_plain else row
