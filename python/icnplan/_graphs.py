"""NetworkX graphs, in as node-link JSON and out with a plan's figures."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ._cells import is_missing

if TYPE_CHECKING:
    import networkx


def node_link(graph: Any) -> str:
    """The first node is on line 2, and each other node and link on a line of its own."""
    nodes = ({**_attributes(data), "id": _id(node)} for node, data in graph.nodes(data=True))
    links = (
        {**_attributes(data), "source": _id(source), "target": _id(target)}
        for source, target, data in graph.edges(data=True)
    )
    head = json.dumps({"directed": graph.is_directed(), "graph": _attributes(graph.graph)})
    return f'{head[:-1]}, "nodes": [{_lines(nodes)}], "links": [{_lines(links)}]}}'


def places(graph: Any) -> list[str]:
    """What each line of `node_link`'s text stands for."""
    return [f"node {it!r}" for it in graph.nodes] + [f"edge {it!r}" for it in graph.edges()]


def link_data(graph: Any) -> str | None:
    """Whoever names attributes `capacity` or `price` means them to be used."""
    edges = (_attributes(data) for _, _, data in graph.edges(data=True))
    names = {name.lower() for data in edges for name, value in data.items() if value is not None}
    choices = {(True, True): "file", (True, False): "speeds", (False, True): "costs"}
    return choices.get(("capacity" in names, "price" in names))


def _id(node: object) -> str:
    return "" if is_missing(node) else str(node)


def _lines(items: Iterable[Mapping[str, Any]]) -> str:
    return ",".join("\n" + json.dumps(item) for item in items)


def _attributes(data: Mapping[Any, Any]) -> dict[str, Any]:
    return {str(name): plain(value) for name, value in data.items()}


def plain(value: Any) -> Any:
    """A value as JSON can hold it."""
    if is_missing(value):
        return None
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return value if isinstance(value, (str, int, float)) else str(value)


def of_instance(name: str, instance: Mapping[str, Any]) -> networkx.DiGraph[str]:
    import networkx

    graph: networkx.DiGraph[str] = networkx.DiGraph(name=name)
    for router in instance["routers"]:
        graph.add_node(router.pop("id"), kind="router", **router)
    for producer in instance["producers"]:
        graph.add_node(producer["id"], kind="producer")
    for consumer in instance["consumers"]:
        graph.add_node(
            consumer["id"], kind="consumer", demand=float(sum(consumer["demand"].values()))
        )
    for arc in instance["arcs"]:
        start, end = arc.pop("from"), arc.pop("to")
        terms = {key: value if key == "risks" else float(value) for key, value in arc.items()}
        graph.add_edge(start, end, **terms)
    return graph
