"""Instances, and loading them."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from . import _graphs, _native, _tables
from ._native import InputError
from ._options import PLANNING, FilePath, Settings, settings
from ._watch import OnProgress, Watch

if TYPE_CHECKING:
    import networkx
    import pandas

Network: TypeAlias = (
    "Instance | FilePath | Mapping[str, Any] | networkx.Graph[Any] | pandas.DataFrame"
)
T = TypeVar("T")


class Instance:
    """A network with its content, demand, prices and budget. `load` makes one."""

    def __init__(self, native: _native.Instance, seed: object) -> None:
        self._native = native
        # It also seeds the method, as on the command line.
        self._seed = seed

    @property
    def name(self) -> str:
        return self._native.name

    @property
    def routers(self) -> list[str]:
        """The routers' ids."""
        return self._native.routers

    @property
    def objects(self) -> list[str]:
        """The objects' ids."""
        return self._native.objects

    @property
    def consumers(self) -> list[str]:
        """The consumers' ids."""
        return self._native.consumers

    @property
    def budget(self) -> float:
        """The most that migration and storage may cost, in money."""
        return self._native.budget

    def to_dict(self) -> dict[str, Any]:
        """The instance file's JSON."""
        document: dict[str, Any] = json.loads(self._native.json())
        return document

    def to_networkx(self) -> networkx.DiGraph[str]:
        """Its routers, producers and consumers, each with its `kind`, and its arcs."""
        return _graphs.of_instance(self.name, self.to_dict())

    def save(self, path: FilePath) -> None:
        """Writes the instance file."""
        _native.write_text(path, self._native.json())

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {len(self.routers):,} routers, "
            f"{len(self.consumers):,} consumers, {len(self.objects):,} objects>"
        )


def load(network: Network, *, progress: OnProgress | None = None, **options: Any) -> Instance:
    """Makes an instance of a network, and draws what is not given as in the paper's scenario.

    `network` is a built-in name, a path, a NetworkX graph, a DataFrame of links, the dict of an
    instance file, or an instance to amend. The options are the flags of `icnplan generate`. Each of
    `demand`, `catalog`, `routers` and `sites` is a path, a DataFrame or a dict.
    """
    seed = options.get("seed", network._seed if isinstance(network, Instance) else None)
    return Instance(
        with_input(network, options, lambda it: _native.load(it, Watch(progress))), seed
    )


def as_instance(network: Network, options: dict[str, Any]) -> Instance:
    """Loads only if there is something to change."""
    if isinstance(network, Instance) and not options:
        return network
    return load(network, **options)


@dataclass
class Input:
    """What the native module loads."""

    network: object
    tables: dict[str, list[_tables.Column]]
    settings: Settings


def with_input(network: Network, options: dict[str, Any], call: Callable[[Input], T]) -> T:
    for name in options.keys() & PLANNING:
        raise InputError(f"`{name}` has no use here: it is an option of plan()")
    tables = {}
    for name in _tables.KEYED:
        table = options.get(name)
        if table is not None and not isinstance(table, (str, os.PathLike)):
            options[name] = f"<{name}>"
            tables[options[name]] = _tables.columns(name, table)
    if not _tables.is_from("networkx", "Graph", network):
        return call(Input(_described(network), tables, settings(options)))

    if options.get("link_data") is None:
        options["link_data"] = _graphs.link_data(network)
    try:
        return call(Input((_graphs.NAME, _graphs.node_link(network)), tables, settings(options)))
    except InputError as error:
        lines = str(error).split("\n")
        lines = [_graphs.located(it, network) if _graphs.NAME in it else it for it in lines]
        raise InputError("\n".join(lines)) from None


def _described(network: Network) -> object:
    if isinstance(network, Instance):
        return network._native
    if isinstance(network, (str, os.PathLike)):
        return network
    if isinstance(network, Mapping):
        return "<dict>", json_text(network)
    if _tables.is_from("pandas", "DataFrame", network):
        return "<links>", _tables.columns("links", network)
    raise InputError(
        "a network is a name, a path, a NetworkX graph, a DataFrame of links, a dict or an "
        f"instance, not {type(network).__name__}"
    )


def json_text(document: Mapping[str, Any]) -> str:
    try:
        return json.dumps(dict(document), indent=1, default=_graphs.plain)
    except (TypeError, ValueError) as error:
        raise InputError(f"<dict>: {error}") from None
