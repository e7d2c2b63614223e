"""What the options' values may be."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    import pandas

FilePath: TypeAlias = "str | os.PathLike[str]"
#: A number, or text with a unit, such as "60k" or "3.5x".
Amount: TypeAlias = "float | str"
Seconds: TypeAlias = "float | str | timedelta"
Time: TypeAlias = "date | float | str"
#: Such as "2027-2031", (2027, 2031) or range(2027, 2032).
Years: TypeAlias = "int | str | Sequence[int]"
#: A router's id, or the key of its node in a graph.
Router: TypeAlias = Hashable
#: One router, or a list of them.
Routers: TypeAlias = "Router | list[Any]"
#: Such as "links,caches", or a list of the same.
Kinds: TypeAlias = "str | Sequence[str]"
#: A share, such as 0.7 or "70%", or a pair of them.
Shares: TypeAlias = "float | str | Sequence[float | str]"
#: A count of routers, such as 4 or "1:UK,DE", or several.
Quota: TypeAlias = "int | str | Sequence[int | str]"
Table: TypeAlias = "FilePath | pandas.DataFrame | Mapping[Any, Any] | Iterable[Any]"
Log: TypeAlias = "FilePath | pandas.DataFrame"
Logs: TypeAlias = "Log | Sequence[Log] | Mapping[Any, Log | Sequence[Log]]"
Pairs: TypeAlias = "str | Sequence[str] | Mapping[str, object]"
