"""Instances, and loading them."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _graphs, _native
from ._input import Input
from ._keywords import InputOptions
from ._options import keywords
from ._types import FilePath
from ._watch import OnProgress, Watch

if TYPE_CHECKING:
    from collections.abc import Mapping

    import networkx
    import pandas
    from typing_extensions import Unpack

Network: TypeAlias = (
    "Instance | FilePath | Mapping[str, Any] | networkx.Graph[Any] | pandas.DataFrame"
)


class Instance:
    """A network with its content, demand, prices and budget. `load` makes one."""

    _logged: Input | None = None

    def __init__(self, native: _native.Instance, made_by: Input) -> None:
        self._native = native
        # It also seeds the method and drawn requests, as on the command line.
        self._seed = made_by.seed
        # What `replay` reads again, if the demand is from logs.
        self._logged = made_by.logged()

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
        _native.write_text(path, self._native.json(), self._native.sources)

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {len(self.routers):,} routers, "
            f"{len(self.consumers):,} consumers, {len(self.objects):,} objects>"
        )


@keywords(InputOptions)
def load(
    network: Network, *, progress: OnProgress | None = None, **options: Unpack[InputOptions]
) -> Instance:
    """Makes an instance of a network, and draws what is not given as in the paper's scenario.

    `network` is a built-in name, a path, a NetworkX graph, a DataFrame of links, the dict of an
    instance file, or an instance to amend. The options are the flags of `icnplan generate`. Each of
    `demand`, `catalog`, `routers` and `sites` is a path, a DataFrame or a dict.
    """
    given = input_of(network, options)
    return Instance(_native.load(given, None, Watch(progress)), given)


def input_of(network: Network, options: Mapping[str, Any]) -> Input:
    if isinstance(network, Instance):
        return Input.amending(network._native, network._seed, network._logged, options)
    return Input.of(network, options)


def instance_of(network: Network, given: Input, native: _native.Instance) -> Instance:
    """The instance that a call has worked on: the caller's own, unless options changed it."""
    if isinstance(network, Instance) and native.is_same(network._native):
        return network if str(network._seed) == str(given.seed) else Instance(native, given)
    return Instance(native, given)
