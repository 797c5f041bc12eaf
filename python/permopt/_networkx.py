"""A stand-in for networkx.graph_edit_distance."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from time import monotonic
from typing import Any, Optional

import numpy as np

from ._calls import match, solve
from ._errors import InputError, warn
from ._seeds import Seed

Attributes = Mapping[Any, Any]
Equal = Optional[Callable[[Any, Any], Any]]
PairCost = Optional[Callable[[Any, Any], float]]
Cost = Optional[Callable[[Any], float]]

_BRIEFEST_SEARCH = 1e-3  # seconds; a call of the worker takes about that long


def graph_edit_distance(
    G1: Any,
    G2: Any,
    node_match: Equal = None,
    edge_match: Equal = None,
    node_subst_cost: PairCost = None,
    node_del_cost: Cost = None,
    node_ins_cost: Cost = None,
    edge_subst_cost: PairCost = None,
    edge_del_cost: Cost = None,
    edge_ins_cost: Cost = None,
    roots: Sequence[Hashable] | None = None,
    upper_bound: float | None = None,
    timeout: float | None = None,
    *,
    method: str | None = None,
    effort: float | None = None,
    seed: Seed | None = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> float | None:
    """Return the least cost of the edits that turn G1 into G2, as networkx.graph_edit_distance does.

    Without timeout or effort, a warning says if the cost is not proved to be the least. match(G1, G2, score="edit")
    also gives the pairs of nodes.

    Args:
        G1, G2: NetworkX graphs or multigraphs, both directed or both undirected.
        node_match, edge_match: Say from two dicts of attributes whether a substitution is free. Otherwise it costs 1.
        node_subst_cost, edge_subst_cost: Give its cost, in place of those.
        node_del_cost, node_ins_cost, edge_del_cost, edge_ins_cost: Give a cost from one dict; 1 by default.
            Each function is asked once about equal dicts. No cost may be negative, and infinity forbids the edit.
        roots: A node of G1 and a node of G2 that must be paired.
        upper_bound: Return None in place of a larger cost.
        timeout: Seconds to search for. If less than a millisecond is left for that, the answer is None.
        method, effort, seed, workers, progress: As in solve. "exact" searches until it has a proof.

    Example:
        >>> permopt.graph_edit_distance(nx.cycle_graph(6), nx.wheel_graph(7))
        7.0
    """
    import networkx

    started = monotonic()
    if not (isinstance(G1, networkx.Graph) and isinstance(G2, networkx.Graph)) or G1.is_directed() != G2.is_directed():
        raise InputError("G1 and G2 must be NetworkX graphs, both directed or both undirected")
    if timeout is not None and timeout <= 0:
        raise networkx.NetworkXError("timeout must be greater than 0")
    if roots and len(roots) != 2:
        raise InputError("roots: expected a node of G1 and a node of G2")
    if roots and (roots[0] not in G1 or roots[1] not in G2):
        raise networkx.NodeNotFound(f"the roots {roots!r} are not a node of G1 and a node of G2")

    first, second = _Labelled(G1), _Labelled(G2)
    nodes = _Table.of(first.nodes, second.nodes, node_match, node_subst_cost, node_del_cost, node_ins_cost)
    edges = _Table.of(first.edges, second.edges, edge_match, edge_subst_cost, edge_del_cost, edge_ins_cost)
    elements = len(G1) + len(G2) + G1.number_of_edges() + G2.number_of_edges()
    never = 1.0 + elements * math.ceil(max(nodes.largest(), edges.largest()))  # more than any finite edits cost
    nodes, edges = nodes.capped(never), edges.capped(never).of_bundles(first.bundles, second.bundles)
    left = None if timeout is None or timeout == math.inf else timeout - (monotonic() - started)
    if not len(G1) or not len(G2):
        cost = first.total(nodes.delete, edges.delete) + second.total(nodes.insert, edges.insert)
    elif left is not None and left < _BRIEFEST_SEARCH:
        return None
    else:
        found = match(
            first.graph, second.graph, score="edit", vertex_label="label", edge_label="label",
            vertex_costs=nodes.as_key(), edge_costs=edges.as_key(), directed=G1.is_directed(),
            fixed={first.index[roots[0]]: second.index[roots[1]]} if roots else None,
            time=left, method=method, effort=effort, seed=seed, workers=workers, progress=progress,
        )
        cost = found.objective
        if found.stop != "optimal" and timeout is None and effort is None:
            warn('the edit distance is the least that was found, without a proof; give timeout, or method="exact"')
    return None if cost >= never or upper_bound is not None and cost > upper_bound else float(cost)


class _Kinds:
    """Numbers the different dicts of attributes."""

    def __init__(self) -> None:
        self.examples: list[Attributes] = []
        self._numbers: dict[Hashable, int] = {}

    def number(self, attributes: Attributes) -> int:
        key: Hashable
        try:
            key = frozenset((name, type(value), value) for name, value in attributes.items())
        except TypeError:  # A dict that holds a list or an array is a kind of its own.
            key = id(attributes)
        if key not in self._numbers:
            self._numbers[key] = len(self.examples)
            self.examples.append(attributes)
        return self._numbers[key]


class _Labelled:
    """A graph without parallel edges. A node's label numbers its kind, and an edge's its bundle of kinds."""

    def __init__(self, original: Any) -> None:
        import networkx

        self.index = {node: i for i, node in enumerate(original)}
        self.graph = networkx.DiGraph() if original.is_directed() else networkx.Graph()
        nodes, edges = _Kinds(), _Kinds()
        for node, attributes in original.nodes(data=True):
            self.graph.add_node(self.index[node], label=nodes.number(attributes))
        between: dict[tuple[int, int], list[int]] = {}
        for u, v, attributes in original.edges(data=True):
            between.setdefault((self.index[u], self.index[v]), []).append(edges.number(attributes))
        bundles: dict[tuple[int, ...], int] = {}
        for (u, v), kinds in between.items():
            self.graph.add_edge(u, v, label=bundles.setdefault(tuple(sorted(kinds)), len(bundles)))
        self.nodes, self.edges, self.bundles = nodes.examples, edges.examples, list(bundles)

    def total(self, of_node: list[float], of_edge: list[float]) -> float:
        nodes = [of_node[label] for _, label in self.graph.nodes(data="label")]
        return math.fsum(nodes + [of_edge[label] for _, _, label in self.graph.edges(data="label")])


@dataclasses.dataclass
class _Table:
    """The costs of the edits of nodes, or of edges, by the numbers of their labels."""

    delete: list[float]
    insert: list[float]
    relabel: list[list[float]]

    @classmethod
    def of(
        cls, first: list[Attributes], second: list[Attributes], equal: Equal, subst: PairCost, delete: Cost,
        insert: Cost,
    ) -> _Table:
        def relabel(a: Attributes, b: Attributes) -> float:
            return float(subst(a, b) if subst else equal is not None and not equal(a, b))

        table = cls(
            [float(delete(a)) if delete else 1.0 for a in first], [float(insert(b)) if insert else 1.0 for b in second],
            [[relabel(a, b) for b in second] for a in first],
        )
        for cost in itertools.chain(table.delete, table.insert, *table.relabel):
            if not cost >= 0:
                raise InputError(f"a cost function returned {cost}; a cost must be 0 or more")
        return table

    def largest(self) -> float:
        """Return the largest finite cost."""
        return max(filter(math.isfinite, itertools.chain([0.0], self.delete, self.insert, *self.relabel)))

    def capped(self, most: float) -> _Table:
        delete, insert, *relabel = ([min(c, most) for c in row] for row in (self.delete, self.insert, *self.relabel))
        return _Table(delete, insert, relabel)

    def of_bundles(self, first: list[tuple[int, ...]], second: list[tuple[int, ...]]) -> _Table:
        """Return the costs for bundles of parallel edges."""
        return _Table(
            [math.fsum(self.delete[a] for a in bundle) for bundle in first],
            [math.fsum(self.insert[b] for b in bundle) for bundle in second],
            [[self._between(a, b) for b in second] for a in first],
        )

    def _between(self, first: tuple[int, ...], second: tuple[int, ...]) -> float:
        """Return the least cost of turning one bundle into another, which is a linear assignment."""
        if len(first) == len(second) == 1:
            return self.relabel[first[0]][second[0]]
        delete, insert = np.take(self.delete, first), np.take(self.insert, second)
        n = max(len(first), len(second))
        costs = np.zeros((n, n))
        costs[:len(first)] += delete[:, None]
        costs[:, :len(second)] += insert
        paired = costs[:len(first), :len(second)]
        np.minimum(paired, [[self.relabel[a][b] for b in second] for a in first], out=paired)
        return float(solve(np.zeros((n, n)), np.zeros((n, n)), linear=costs, method="exact", progress=False).objective)

    def as_key(self) -> dict[str, Any]:
        relabel = {a: dict(enumerate(row)) for a, row in enumerate(self.relabel)}
        return {"delete": dict(enumerate(self.delete)), "insert": dict(enumerate(self.insert)), "relabel": relabel}
