"""The labels of a NetworkX graph's vertices and edges, and the costs of editing them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from ._errors import InputError
from ._matrix import is_graph


def header_of(key: str, graph: Any, vertex_label: str | None, edge_label: str | None) -> dict[str, list[str]]:
    """Return the labels as text, in the order in which the graph's vertices and edges are sent."""
    header = {}
    if vertex_label is not None:
        header["vertex_labels"] = _texts(f"{key}: no node", vertex_label, graph.nodes(data=vertex_label))
    if edge_label is not None:
        header["edge_labels"] = _texts(f"{key}: no edge", edge_label, graph.edges(data=edge_label))
    return header


def _texts(none: str, attribute: str, elements: Iterable[tuple[Any, ...]]) -> list[str]:
    labels = [element[-1] for element in elements]
    if labels and all(label is None for label in labels):
        raise InputError(f"{none} has the attribute {attribute!r}")
    return ["" if label is None else str(label) for label in labels]


def tabulated(job: Mapping[str, Any], element: str) -> Any:
    """Return the costs of a "vertex" or an "edge" with text for labels, and a table in place of each function."""
    costs, attribute = job[f"{element}_costs"], job.get(f"{element}_label")
    if not isinstance(costs, Mapping):
        return costs

    def labels(key: str) -> set[Hashable]:
        if attribute is None or not is_graph(job.get(key)):
            raise InputError(f"{element}_costs: a function needs NetworkX graphs and {element}_label; give a dict")
        view = job[key].nodes if element == "vertex" else job[key].edges
        return {entry[-1] for entry in view(data=attribute)}

    tables = dict(costs)
    for operation, side in ("delete", "a"), ("insert", "b"):
        if callable(costs.get(operation)):
            tables[operation] = {label: costs[operation](label) for label in labels(side)}
    if callable(costs.get("relabel")):
        targets = labels("b")
        tables["relabel"] = {a: {b: costs["relabel"](a, b) for b in targets} for a in labels("a")}
    return _with_text_keys(tables)


def _with_text_keys(table: Any) -> Any:
    if not isinstance(table, Mapping):
        return table
    return {"" if label is None else str(label): _with_text_keys(cost) for label, cost in table.items()}
