"""A network and the options of one call, as the native module takes them."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from . import _graphs, _native, _tables
from ._cells import Names, is_from
from ._keywords import KINDS, InputOptions
from ._native import InputError
from ._options import Settings, settings

_WINDOW = {"log_from", "log_to"}


@dataclass(frozen=True)
class Held:
    """A network that is no file."""

    #: What a page calls it.
    title: str
    #: What a message calls it.
    label: str
    content: str | list[_tables.Column]
    places: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Input:
    network: object
    settings: Settings
    #: The tables that are no files, by the names that the settings give them.
    tables: dict[str, list[_tables.Column]]
    #: Where relative paths start, if not in the working folder.
    folder: str = ""
    #: The input that read the logs of the instance that this one amends.
    earlier: Input | None = None

    @classmethod
    def of(cls, network: Any, options: Mapping[str, Any]) -> Input:
        if not is_from("networkx", "Graph", network):
            return cls._with(_described(network), options, Names())
        if options.get("link_data") is None:
            options = {**options, "link_data": _graphs.link_data(network)}
        title = str(network.name or "the network")
        held = Held(title, "<graph>", _graphs.node_link(network), _graphs.places(network))
        return cls._with(held, options, Names.of_graph(network))

    @classmethod
    def amending(
        cls,
        instance: _native.Instance,
        seed: object,
        logged: Input | None,
        options: Mapping[str, Any],
    ) -> Input:
        if options.get("seed") is None:
            options = {**options, "seed": seed}
        return replace(cls._with(instance, options, Names(instance.routers)), earlier=logged)

    @classmethod
    def _with(cls, network: object, options: Mapping[str, Any], routers: Names) -> Input:
        tables: dict[str, list[_tables.Column]] = {}

        def named(name: str, table: Any) -> Any:
            if isinstance(table, (str, os.PathLike)):
                return table
            label = f"<{name}>" if f"<{name}>" not in tables else f"<{name} {len(tables) + 1}>"
            tables[label] = _tables.columns(name, table, routers)
            return label

        def plain(name: str, value: Any) -> Any:
            kind, repeats = KINDS[name]
            if repeats and kind == "Log" and isinstance(value, Mapping):
                return {routers.spelt(key): plain(name, each) for key, each in value.items()}
            if (
                kind == "Router"
                and not isinstance(value, list)
                and (found := routers.find(value)) is not None
            ):
                return found
            if repeats and isinstance(value, (list, tuple)):
                return [plain(name, each) for each in value]
            return named(name, value) if kind in ("Table", "Log") else value

        given = {name: plain(name, value) for name, value in options.items() if value is not None}
        return cls(network, settings(given), tables)

    @property
    def seed(self) -> str | None:
        return dict(self.settings).get("seed")

    def logged(self) -> Input | None:
        """The input that reads the logs behind this one's demand, from any working folder."""
        own = [it for it in self.settings if it[0] in InputOptions.__annotations__]
        names = {name for name, _ in own}
        here = replace(self, settings=own, folder=self.folder or os.getcwd(), earlier=None)
        if "log" in names:
            return here
        if self.earlier is None:
            return None
        # A new window of time takes the place of the old one, at both ends.
        replaced = names | _WINDOW if names & _WINDOW else names
        kept = [it for it in self.earlier.settings if it[0] not in replaced]
        tables = {**self.earlier.tables, **self.tables}
        return replace(self.earlier, settings=kept + own, tables=tables)


def _described(network: object) -> object:
    if isinstance(network, (str, os.PathLike)):
        return network
    if isinstance(network, Mapping):
        return Held("the network", "<dict>", json_text(network))
    if is_from("pandas", "DataFrame", network):
        return Held("the network", "<links>", _tables.columns("links", network, Names()))
    raise InputError(
        "a network is a name, a path, a NetworkX graph, a DataFrame of links, a dict or an "
        f"instance, not {type(network).__name__}"
    )


def json_text(document: Mapping[str, Any]) -> str:
    try:
        return json.dumps(dict(document), indent=1, default=_graphs.plain)
    except (TypeError, ValueError) as error:
        raise InputError(f"<dict>: {error}") from None
