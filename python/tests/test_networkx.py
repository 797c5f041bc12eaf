"""Labelled graphs, and the stand-in for graph_edit_distance under NetworkX's own tests."""

import collections
import importlib
import inspect
import itertools
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import permopt

theirs = importlib.import_module("networkx.algorithms.tests.test_similarity")
THEIR_TESTS = [
    name for name, test in vars(theirs.TestSimilarity).items()
    if name.startswith("test") and "graph_edit_distance" in test.__code__.co_names
]


def test_networkxs_tests_were_found():
    assert len(THEIR_TESTS) >= 24


@pytest.mark.parametrize("name", THEIR_TESTS)
def test_networkxs_own(name, monkeypatch):
    monkeypatch.setattr(theirs, "graph_edit_distance", permopt.graph_edit_distance)
    getattr(theirs.TestSimilarity(), name)()


def test_the_arguments_are_networkxs():
    names = list(inspect.signature(nx.graph_edit_distance).parameters)[:13]
    assert list(inspect.signature(permopt.graph_edit_distance).parameters)[:13] == names


def labelled(rng, kind, n):
    graph = kind()
    graph.add_nodes_from((i, {"x": int(rng.integers(4))}) for i in range(n))
    graph.add_edges_from((*rng.choice(n, 2, replace=False).tolist(), {"x": int(rng.integers(4))}) for _ in range(5))
    return graph


def least_edits(first, second, subst, delete, insert, extra=lambda partners: 0):
    """Try every way to pair some of one list with some of another."""
    costs = []
    for partners in set(itertools.permutations([*range(len(second)), *[None] * len(first)], len(first))):
        cost = sum(delete(a) if k is None else subst(a, second[k]) for a, k in zip(first, partners))
        costs.append(cost + sum(insert(b) for k, b in enumerate(second) if k not in partners) + extra(partners))
    return min(costs)


def by_enumeration(a, b, node_subst_cost, node_del_cost, edge_subst_cost, edge_ins_cost):
    def of_edges(partners):
        ends = tuple if a.is_directed() else frozenset
        bundles = collections.defaultdict(lambda: ([], []))
        for *edge, attributes in a.edges(data=True):
            bundles[ends(~v if partners[v] is None else partners[v] for v in edge)][0].append(attributes)
        for *edge, attributes in b.edges(data=True):
            bundles[ends(edge)][1].append(attributes)
        return sum(least_edits(*bundle, edge_subst_cost, lambda _: 1, edge_ins_cost) for bundle in bundles.values())

    nodes = [list(graph.nodes.values()) for graph in (a, b)]
    return least_edits(*nodes, node_subst_cost, node_del_cost, lambda _: 1, of_edges)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_any_costs_against_enumeration(rng, kind):
    costs = {
        "node_subst_cost": lambda a, b: abs(a["x"] - 2 * b["x"]), "node_del_cost": lambda a: a["x"] + 0.5,
        "edge_subst_cost": lambda a, b: (a["x"] - b["x"])**2, "edge_ins_cost": lambda b: b["x"] / 4,
    }
    for _ in range(5):
        a, b = labelled(rng, kind, 3), labelled(rng, kind, 4)
        assert permopt.graph_edit_distance(a, b, **costs) == by_enumeration(a, b, **costs)


def test_odd_costs():
    a, b = nx.path_graph(3), nx.path_graph(2)
    assert permopt.graph_edit_distance(a, b, node_subst_cost=lambda u, v: math.inf) == 8
    assert permopt.graph_edit_distance(a, b, node_del_cost=lambda u: math.inf) is None
    with pytest.raises(permopt.InputError, match="returned -1"):
        permopt.graph_edit_distance(a, b, edge_del_cost=lambda u: -1)


def molecule(atoms, bonds):
    graph = nx.Graph()
    graph.add_nodes_from((i, {"atom": atom}) for i, atom in enumerate(atoms))
    graph.add_edges_from((i, i + 1, {"bond": bond}) for i, bond in enumerate(bonds))
    return graph


def test_labels_and_costs_as_keywords():
    a, b = molecule("CCO", [1, 1]), molecule("NCC", [2, 1])
    keys = {"score": "edit", "vertex_label": "atom", "edge_label": "bond"}
    assert permopt.match(a, b, **keys).objective == 2
    assert permopt.match(a, b, **keys, vertex_costs=(5, 3), edge_costs={"relabel": {1: {2: 0.5}}}).objective == 3.5
    assert permopt.match(a, b, **keys, edge_costs={"relabel": lambda x, y: abs(x - y) / 4}).objective == 1.25
    assert permopt.match(a, molecule("OCC", [1, 1]), vertex_label="atom").mapping == {0: 2, 1: 1, 2: 0}
    with pytest.raises(permopt.InputError, match="no node has the attribute 'element'"):
        permopt.match(a, b, vertex_label="element")


def test_all_pairs_come_in_the_condensed_order():
    graphs = [nx.path_graph(n) for n in (2, 3, 6)]
    assert [r.objective for r in permopt.solve_many(graphs, all_pairs=True, score="edit")] == [2, 8, 6]


@pytest.mark.parametrize("form", [np.asarray, pd.DataFrame, lambda x: dict(enumerate(x))])
def test_attributes_settle_a_symmetric_graph(rng, form):
    ring, features = nx.cycle_graph(12), rng.normal(size=(12, 5))
    result = permopt.match(ring, ring, attributes_a=form(features), attributes_b=form(np.roll(features, 5, axis=0)))
    assert result.mapping == {i: (i + 5) % 12 for i in range(12)}
