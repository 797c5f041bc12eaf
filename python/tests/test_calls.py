"""Each kind of problem, against enumeration."""

import itertools
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from problems import BEST, DISTANCE, FLOW, OPTIMUM, cost, least_cost, permutations, random_graph

import permopt


def width(m, order):
    entries = sp.csr_matrix(m)[order][:, order].tocoo()
    return abs(entries.row - entries.col).max()


def test_solve():
    result = permopt.solve(FLOW, DISTANCE)
    assert (result.objective, result.permutation.tolist(), result.stop) == (OPTIMUM, BEST, "optimal")
    assert result.pairs == list(enumerate(BEST)) and result.order is None
    assert permopt.solve(FLOW, DISTANCE, maximize=True).objective == -least_cost(-FLOW, DISTANCE)
    assert permopt.solve(FLOW[:3, :3], DISTANCE).objective == least_cost(FLOW[:3, :3], DISTANCE)
    allowed = min(cost(FLOW, DISTANCE, p) for p in permutations(4) if p[0] != 3)
    assert permopt.solve(FLOW, DISTANCE, forbidden=[(0, 3)]).objective == allowed


def test_runs_give_the_best(rng):
    a, b = rng.random((2, 20, 20))
    for maximize, pick in (False, min), (True, max):
        result = permopt.solve(a, b, method="2opt", runs=5, seed=3, maximize=maximize)
        assert [run.seed for run in result.runs] == [3, 4, 5, 6, 7]
        assert result.objective == pick(run.objective for run in result.runs)


def test_bounds_and_proofs(rng):
    a, b = rng.integers(20, size=(2, 11, 11))
    proved = permopt.solve(a, b, method="exact")
    assert proved.stop == "optimal" and proved.lower_bound == proved.objective == cost(a, b, proved.permutation)
    assert permopt.solve(a / 8, b, bound=True, effort=0.1).lower_bound <= proved.objective / 8
    assert permopt.solve(-a, b, maximize=True, bound=True, effort=0.1).upper_bound >= -proved.objective
    assert permopt.quadratic_assignment(a, b, "Exact").bound == proved.objective


def test_spaces_and_points(rng):
    xy = np.array([(k % 3, k // 3) for k in range(6)])
    manhattan, euclidean = (np.linalg.norm(xy[:, None] - xy, norm, axis=2) for norm in (1, 2))
    a = rng.integers(9, size=(5, 5))
    assert permopt.solve(sp.csr_matrix(a), space="grid:3x2").objective == least_cost(a, manhattan)
    assert permopt.solve(a, points=xy, metric="manhattan").objective == least_cost(a, manhattan)
    named = pd.DataFrame(xy, list("uvwxyz"))
    for points in named, named.reset_index(), dict(zip("uvwxyz", xy)):
        result = permopt.solve(a, points=points)
        assert result.objective == pytest.approx(least_cost(a, euclidean))
        assert result.pairs == [(i, "uvwxyz"[k]) for i, k in enumerate(result.permutation)]
    ring = permopt.solve(nx.cycle_graph("abcdef"), space="torus:6", fixed={"c": 4})
    assert (ring.objective, ring.mapping["c"]) == (12, 4)


def test_networks_and_capacities():
    aisles = nx.Graph()
    aisles.add_weighted_edges_from([((0, 0), "hall", 2), ("hall", 7, 3), ("hall", "north", 4)])
    flows = nx.path_graph("abc")
    seats = {(0, 0): 2, "hall": 0, 7: 1, "north": 1}
    for capacity in seats, list(seats.values()), list(seats.items()), pd.DataFrame(seats.items()):
        result = permopt.solve(flows, network=aisles, capacity=capacity)
        assert (result.objective, result.mapping["b"]) == (10, (0, 0))
    assert permopt.solve(flows, [[0, 1], [1, 0]], capacity=np.int64(2)).objective == 2
    assert permopt.solve(nx.DiGraph([(0, 1)]), network=nx.cycle_graph(4, nx.DiGraph), maximize=True).objective == 3


CRITERIA = {
    "arrangement": lambda a, gaps: (a * abs(gaps)).sum() / 2,
    "two-sum": lambda a, gaps: (a * gaps**2).sum() / 2,
    "profile": lambda a, gaps: (gaps * (a != 0)).max(axis=1).sum(),
    "feedback": lambda a, gaps: a[gaps > 0].sum(),
    "bandwidth": lambda a, gaps: abs(gaps[a != 0]).max(),
}


@pytest.mark.parametrize("criterion", CRITERIA)
def test_order(rng, criterion):
    a = random_graph(rng, 6, 0.4, True) * rng.integers(1, 9, (6, 6))
    a = a if criterion == "feedback" else a + a.T
    costs = [CRITERIA[criterion](a, np.subtract.outer(p, p)) for p in permutations(6)]
    graph = nx.from_numpy_array(a, create_using=nx.DiGraph if criterion == "feedback" else nx.Graph)
    for form in a, sp.csr_matrix(a), nx.relabel_nodes(graph, lambda i: 10 - i):
        result = permopt.order(form, criterion)
        assert (result.objective, result.initial, result.criterion) == (min(costs), costs[0], criterion)
    assert result.labels == (10 - result.order).tolist() and (result.permutation[result.order] == range(6)).all()
    for start in result, dict(zip(result.labels, range(6))):
        assert permopt.order(form, criterion, start=start).objective == min(costs)


def test_order_by_distances():
    years = pd.Series({"c": 3.5, "a": 1.0, "d": 7.25, "b": 2.0})
    table = pd.DataFrame(abs(np.subtract.outer(*[years.to_numpy()] * 2)), years.index, years.index)
    assert "".join(permopt.order(table, "two-sum", distances=True).labels) in ("abcd", "dcba")


def test_a_frame_of_points():
    frame = pd.DataFrame({10: [5, 0, 9, 2], 20: [550, 500, 590, 520], 30: [6, 1, 10, 3.5]}, index=list("cadb"))
    result = permopt.order(points=frame, both=True, metric="manhattan")
    assert "".join(result.labels) in ("abcd", "dcba") and result.criterion == "blocks"
    assert result.column_labels == frame.columns[result.column_order].tolist() and len(result.column_labels) == 3
    assert permopt.choose(points=frame, k=3, criterion="spread", standardize=True).labels == ["c", "a", "d"]


def test_choose(rng):
    names, xy, worth = list("abcdefgh"), rng.random((8, 2)), rng.random(8)
    a = np.linalg.norm(xy[:, None] - xy, axis=2)
    sums = {s: np.triu(a[np.ix_(s, s)]).sum() for s in itertools.combinations(range(8), 3)}
    assert tuple(permopt.choose(a, 3).chosen) == max(sums, key=sums.get)
    assert tuple(permopt.choose(points=xy, k=3, minimize=True).chosen) == min(sums, key=sums.get)
    best = max((s for s in sums if 1 in s and 2 not in s), key=lambda s: sums[s] + worth[list(s)].sum())
    for data, linear in [
        ({"a": pd.DataFrame(a, names, names)}, pd.Series(worth, names)[::-1]),
        ({"points": pd.DataFrame(xy, names)}, worth), ({"points": dict(zip(names, xy))}, dict(zip(names, worth))),
    ]:
        result = permopt.choose(**data, k=3, linear=linear, include={"b"}, exclude=[2])
        assert result.labels == [names[i] for i in best] and result.permutation is None
    assert permopt.choose(a, 3, start=result).objective == pytest.approx(max(sums.values()))


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("form", [np.asarray, sp.csr_matrix])
def test_every_kind_refuses_what_is_not_finite(bad, form):
    a = form(np.where(FLOW == 4, bad, FLOW))
    for keys in [
        {"b": DISTANCE}, {"space": "line:4"}, {"kind": "match", "b": FLOW}, {"kind": "order"},
        {"kind": "choose", "k": 2}, {"kind": "match", "a": FLOW, "b": FLOW, "similarity": a},
        {"a": FLOW, "points": a}, {"kind": "choose", "k": 2, "a": None, "points": a},
    ]:
        with pytest.raises(permopt.InputError, match="NaN|Inf|finite"):
            next(permopt.solve_many([{"a": a, **keys}]))


@pytest.mark.filterwarnings("ignore:the product draws the smaller graph")
def test_match(rng):
    a, b = random_graph(rng, 6, 0.5, True) * rng.integers(1, 9, (6, 6)), rng.integers(9, size=(5, 5))
    similarity = sp.random(6, 5, 0.3, random_state=1) * 20
    result = permopt.match(a, b, similarity=similarity)
    scores = (cost(b, a, p) + similarity.toarray()[p, range(5)].sum() for p in permutations(6, 5))
    assert result.objective == pytest.approx(max(scores))
    assert (result.permutation == -1).sum() == 1 and len(result.pairs) == len(result.agreement) == 5
    overlap = max(np.minimum(b, a[np.ix_(p, p)]).sum() for p in permutations(6, 5))
    assert permopt.match(a, b, score="overlap").objective == overlap
    assert permopt.match(a, b, minimize=True).objective == least_cost(b, a)


def test_match_with_a_truth(rng):
    a, p = sp.csr_matrix(random_graph(rng, 300, 0.05)), rng.permutation(300)
    result = permopt.match(a[p][:, p], a, truth=enumerate(p), fixed={0: p[0]})
    assert (result.truth_share, result.truth_pairs, result.edge_coverage) == (1, 299, 1)


def test_bandwidth(rng):
    path = nx.Graph()
    path.add_nodes_from(rng.permutation(list("abcdefg")).tolist())
    nx.add_path(path, "abcdefg")
    result = permopt.bandwidth(path)
    assert result.objective == result.lower_bound == 1 and "".join(result.labels) in ("abcdefg", "gfedcba")
    stored = sp.csr_matrix(([1j, 1j, 0], ([0, 1, 0], [1, 2, 2])), shape=(3, 3))
    assert (permopt.bandwidth(stored).objective, permopt.bandwidth(stored, drop_zeros=True).objective) == (2, 1)


def test_sparse_matrices_stay_sparse(rng):
    n = 200_000  # 320 GB if it were dense
    p = rng.permutation(n)
    path = sp.coo_matrix((np.ones(n - 1), (p[:-1], p[1:])), shape=(n, n))
    assert width(path, permopt.bandwidth(path).order) == 1


def test_every_field_of_the_schema_is_an_attribute(root):
    fields = json.loads((root / "schemas/result.schema.json").read_text())["properties"]
    assert fields.keys() - permopt.Result.__annotations__.keys() == {"v", "error"}


def test_many_in_order(rng):
    problems = [tuple(rng.integers(9, size=(2, n, n))) for n in [12, *[3, 4, 5] * 10]]
    results = list(permopt.solve_many(iter(problems), runs=2))
    assert [(r.index, r.seed) for r in results] == list(itertools.product(range(len(problems)), (1, 2)))
    assert all(r.objective == cost(*problems[r.index], r.permutation) for r in results)
    assert list(permopt.solve_many([])) == []


def test_many_as_they_finish():
    jobs = [{"generate": "tai50a", "time": 60}, (FLOW, DISTANCE)]
    first = next(permopt.solve_many(jobs, ordered=False, workers=2))
    assert (first.index, first.id, first.objective) == (1, "1", OPTIMUM)


def test_many_streams_an_endless_generator():
    taken = itertools.count()
    jobs = ((FLOW, DISTANCE) for _ in taken)
    for result in itertools.islice(permopt.solve_many(jobs, workers=1), 50):
        assert result.objective == permopt.solve(FLOW, DISTANCE).objective
    assert next(taken) <= 55


def test_many_with_more_than_the_pipes_hold():
    chain = sp.eye(60_000, k=1)
    assert [r.objective for r in permopt.solve_many([chain] * 8, kind="bandwidth", method="rcm")] == [1] * 8


def test_many_goes_on_after_a_failure():
    jobs = [
        (FLOW, DISTANCE), ([1], [2]), {"a": "missing.csv", "b": DISTANCE, "runs": 3}, 7,
        {"kind": "bandwidth", "a": nx.path_graph("xyz")},
    ]
    outcomes = list(permopt.solve_many(jobs, return_exceptions=True))
    assert [o.index for o in outcomes] == [0, 1, 2, 3, 4]
    assert [isinstance(o, permopt.InputError) for o in outcomes] == [False, True, True, True, False]
    assert outcomes[4].labels[1] == "y"
    results = permopt.solve_many(jobs)
    assert next(results).objective == OPTIMUM
    with pytest.raises(permopt.InputError, match="job 1: a: expected a matrix"):
        next(results)
