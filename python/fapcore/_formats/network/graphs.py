"""A graph, as of networkx, as a network's tables, without importing its library."""

from __future__ import annotations

import warnings
from numbers import Integral
from typing import Any

from fapcore._errors import InputError


def graph_tables(graph: Any, separation: str | None, weight: str | None) -> dict[str, Any]:
    """Nodes are links, and edges constraints. The two names are of the edges' attributes."""
    try:
        nodes, edges = list(graph.nodes(data=True)), list(graph.edges(data=True))
    except (AttributeError, TypeError):
        raise InputError(f"expected a networkx graph, not {type(graph).__name__}") from None
    if not nodes:
        raise InputError("the graph has no nodes; give at least one")
    links = [_link(node, attributes) for node, attributes in nodes]
    pairs = {
        "link_a": [_label(a) for a, _, _ in edges],
        "link_b": [_label(b) for _, b, _ in edges],
    }
    if unread := {
        str(key) for *_, data in edges for key in data if key not in (separation, weight)
    }:
        warnings.warn(
            f"the edges' attributes {', '.join(map(repr, sorted(unread)))} are ignored; name the "
            "one that counts as the separation or the weight argument",
            stacklevel=3,
        )
    if any(weight in attributes for *_, attributes in edges):
        pairs["weight"] = [attributes.get(weight) for *_, attributes in edges]
    if not any(separation in attributes for *_, attributes in edges):
        return {"links": links, "neighbours": pairs}
    pairs["separation"] = [attributes.get(separation, 1) for *_, attributes in edges]
    return {"links": links, "constraints": pairs}


def _label(node: object) -> Any:
    """A node such as (0, 1), of a grid, is known by its text."""
    return node if isinstance(node, str | Integral) and not isinstance(node, bool) else str(node)


def _link(node: object, attributes: dict[Any, Any]) -> dict[Any, Any]:
    """Graphs keep a node's place under "pos"."""
    row = {"link": _label(node)} | {key: cell for key, cell in attributes.items() if key != "link"}
    if hasattr(row.get("pos"), "__len__") and len(row["pos"]) == 2:
        row["x"], row["y"] = row.pop("pos")
    return row
