"""Every form of data gives the answer that a plain array does, and bad data says what is wrong."""

import datetime
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from problems import BEST, DISTANCE, FLOW, OPTIMUM, cost, least_cost

import permopt

ITEMS, BAYS = ["Saw", "Mill", "Paint", "Shipping"], ["North", "South", "Dock", "Yard"]


def frames():
    return pd.DataFrame(FLOW, ITEMS, ITEMS), pd.DataFrame(DISTANCE, BAYS, BAYS)


def edge_list(m):
    rows, cols = np.nonzero(m)
    return pd.DataFrame({"source": rows, "target": cols, "weight": m[rows, cols]})


FORMS = {
    "list": np.ndarray.tolist,
    "rows": list,
    "fortran": np.asfortranarray,
    "strided": lambda m: np.repeat(m, 2, axis=1)[:, ::2],
    "big-endian": lambda m: m.astype(">f4"),
    "uint8": lambda m: m.astype(np.uint8),
    "object": lambda m: m.astype(object),
    "complex": lambda m: m + 0j,
    "matrix": lambda m: sp.csr_matrix(m).todense(),
    "frame": pd.DataFrame,
    "nullable": lambda m: pd.DataFrame(m, dtype="Int64"),
    "turned frame": lambda m: pd.DataFrame(m).iloc[:, ::-1],
    "edge list": edge_list,
    "digraph": lambda m: nx.from_numpy_array(m, create_using=nx.DiGraph),
    "repeats": lambda m: sp.coo_matrix((np.tile(m.ravel() / 2, 2), np.tile(np.indices(m.shape).reshape(2, -1), 2))),
    **{name: getattr(sp, name) for name in "csr_matrix csc_array coo_array lil_matrix dok_matrix dia_matrix".split()},
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(form, rng):
    a, b = rng.integers(1, 30, (2, 5, 5))  # asymmetric, and with a diagonal
    result = permopt.solve(FORMS[form](a), FORMS[form](b))
    assert result.objective == least_cost(a, b) == cost(a, b, result.permutation)
    assert type(result.objective) is int


def test_layers_add_up(rng):
    a, b = rng.integers(9, size=(2, 2, 5, 5))
    for layers in a, list(a), a.tolist(), [sp.csr_matrix(a[0]), pd.DataFrame(a[1])]:
        result = permopt.solve(layers, b)
        assert result.objective == cost(a[0], b[0], result.permutation) + cost(a[1], b[1], result.permutation)


def test_labels_come_back():
    result = permopt.solve(*frames())
    assert result.mapping == {item: BAYS[k] for item, k in zip(ITEMS, BEST)}
    assert pickle.loads(pickle.dumps(result)).pairs == result.pairs


@pytest.mark.parametrize("fixed", [
    {"Shipping": "North"}, [("Shipping", 0)], np.array([[3, 0]]), "Shipping=North", pd.Series({"Shipping": "North"}),
    pd.DataFrame({"item": ["Shipping"], "bay": ["North"]}), zip([3], [0.0]),
])
def test_forms_of_pairs(fixed):
    assert permopt.solve(*frames(), fixed=fixed).mapping["Shipping"] == "North"


def test_integer_labels_are_not_indices():
    a, b = pd.DataFrame(FLOW, [3, 2, 1, 0], [3, 2, 1, 0]), pd.DataFrame(DISTANCE, [10, 20, 30, 40], [10, 20, 30, 40])
    result = permopt.solve(a, b, fixed={0: 10})
    assert result.mapping[0] == 10 and result.permutation[3] == 0
    with pytest.raises(ValueError, match='fixed: b has no label "1"'):
        permopt.solve(a, b, fixed={0: 1})
    linear = pd.DataFrame(np.zeros((4, 4)), columns=[10, 20, 30, 40])
    linear.loc[0, 20] = -1000
    assert permopt.solve(a, b, linear=linear).mapping[0] == 20


def test_linear_is_lined_up_by_labels():
    linear = pd.DataFrame(0, ITEMS[::-1], sorted(BAYS))
    linear.loc["Saw", "South"] = -1000
    assert permopt.solve(*frames(), linear=linear).mapping["Saw"] == "South"
    assert permopt.solve(*frames(), linear=pd.DataFrame(-1000 * np.eye(4))).permutation.tolist() == [0, 1, 2, 3]


def test_starts():
    best = permopt.solve(*frames())
    for start in best, best.permutation, best.mapping, [BAYS[k] for k in BEST]:
        assert permopt.solve(*frames(), start=start, method="lp-basic", time=1e-9, target=OPTIMUM).objective == OPTIMUM


def test_frames_as_read_csv_gives_them(root):
    folder = root / "examples/plant"
    files = permopt.solve(folder / "flow.csv", str(folder / "distance.csv"))
    for options in {}, {"index_col": 0}:
        flow = pd.read_csv(folder / "flow.csv", **options).fillna(0)
        assert permopt.solve(flow, folder / "distance.csv").pairs == files.pairs
    numbered = pd.DataFrame(FLOW, [4, 3, 2, 1], list("4321")).iloc[:, ::-1]
    assert permopt.solve(numbered, DISTANCE).pairs == list(zip([4, 3, 2, 1], BEST))


def test_columns_of_an_edge_list():
    edges = edge_list(FLOW).set_axis(["i", "j", "trips"], axis=1).assign(other=1.5).iloc[:, ::-1]
    assert permopt.solve(edges, DISTANCE, columns=["i", "j", "trips"]).objective == OPTIMUM
    edges = edges.rename(columns={"i": "from", "j": "to"})
    assert permopt.solve(edges, DISTANCE, skip_columns=["other"]).objective == OPTIMUM


GAMES = pd.DataFrame({"winner": list("ABAC"), "loser": list("BCCD")})


@pytest.mark.filterwarnings("ignore::permopt.PermoptWarning")
@pytest.mark.parametrize("frame", [
    GAMES[["loser", "winner"]],
    GAMES.assign(date=pd.date_range("2024-01-01", periods=4))[["date", "winner", "loser"]],
    GAMES.assign(year=[2020, 2021, 2022, 2023]),
    GAMES.assign(games=[3, 1, 2, 5]).groupby(["loser", "winner"]).sum(),
    GAMES.set_axis(["home", "away"], axis=1).assign(home_score=[1, 2, 3, 4], away_score=0),
    pd.crosstab(GAMES.winner, GAMES.loser),
])
def test_a_frame_is_read_as_its_file(frame, tmp_path):
    frame.to_csv(tmp_path / "games.csv")
    ours, files = permopt.order(frame, "feedback"), permopt.order(tmp_path / "games.csv", "feedback")
    assert ours.labels == files.labels == list("ABCD")
    assert (ours.initial, len(ours.warnings)) == (files.initial, len(files.warnings))


def test_an_id_is_no_coordinate():
    points = pd.DataFrame({"id": [2**60, 2**60 + 1, 7, 8], "a": [0.0, 9, 4, 5], "b": [0.0, 9, 4, 5]})
    assert permopt.choose(points=points, k=2).labels == [2**60, 2**60 + 1]
    assert permopt.choose(points=points.assign(id=[5, 6, 7, 8]), k=2, include=[7]).labels == [6, 7]
    with pytest.raises(ValueError, match="no coordinates"):
        permopt.choose(points=pd.DataFrame({"a": [1, None, 3], "b": [1, None, 3]}), k=2)


def test_weight_names_a_column_of_a_frame():
    edges = edge_list(FLOW).assign(ones=1)
    assert permopt.solve(edges, DISTANCE, weight="ones").objective == least_cost(1 * (FLOW != 0), DISTANCE)
    assert permopt.solve(edges, DISTANCE, weight=None).objective == least_cost(1 * (FLOW != 0), DISTANCE)


def test_graphs_keep_their_nodes():
    grid = nx.grid_2d_graph(3, 4)
    other = nx.relabel_nodes(grid, {node: frozenset({node}) for node in grid})
    result = permopt.match(grid, other, fixed={(0, 0): frozenset({(2, 3)})})
    assert result.mapping == {(x, y): frozenset({(2 - x, 3 - y)}) for x, y in grid}
    assert result.edges_kept == 17 and result.directed is False


def test_graphs_are_their_adjacency_matrices():
    graph = nx.MultiGraph([(0, 1, {"km": 2}), (1, 0, {"km": 3}), (1, 2), (2, 2, {"km": 4})])
    graph.add_node("alone")
    b = DISTANCE + np.diag([1, 2, 3, 4])
    for weight in "km", None:
        adjacency = nx.to_numpy_array(graph, weight=weight)
        assert permopt.solve(graph, b, weight=weight).objective == least_cost(adjacency, b)
    with pytest.raises(ValueError, match="no edge has the attribute 'miles'"):
        permopt.solve(graph, b, weight="miles")


def test_paths_follow_the_folder_and_the_file(tmp_path, monkeypatch):
    permopt.solve(FLOW, DISTANCE)
    monkeypatch.chdir(tmp_path)
    for scale in 1, 2:
        np.save("a.npy", scale * FLOW)
        result = permopt.solve("a.npy", DISTANCE, write_solution="best.sln", overwrite=True)
        assert result.objective == scale * OPTIMUM == int((tmp_path / "best.sln").read_text().split()[1])
    with pytest.raises(ValueError, match="write_solution"):
        permopt.solve("a.npy", DISTANCE, write_solution="best.sln")


def test_settings_take_numpy_and_datetime():
    result = permopt.solve(FLOW, DISTANCE, seed=np.uint64(2**64 - 1), time=datetime.timedelta(seconds=2))
    assert (result.seed, result.time) == (2**64 - 1, 2)


def test_large_integers_are_exact():
    big = 2**26 + 1
    assert permopt.solve([[0, big], [0, 0]], [[0, 8 * big + 1], [9 * big, 0]]).objective == big * (8 * big + 1)


@pytest.mark.parametrize("a, keys, message", [
    ([[0, 1], [1]], {}, "a: the rows differ in length"),
    ([1, 2], {}, r"a: expected a matrix, found an array of shape \(2,\)"),
    (np.ones((2, 3)), {}, "a: the matrix is 2 by 3; it must be square"),
    (np.ones((0, 0)), {}, "a: the matrix is empty"),
    ([[0, np.nan], [1, 0]], {}, "a: row 0, column 1 is NaN"),
    ([[0, None], [1, 0]], {}, "a: expected numbers, found None in row 0, column 1"),
    ([["0", "1"], ["1", "0"]], {}, "a: "),
    ([[0, 1j], [1, 0]], {}, "a: the matrix is complex"),
    ([[0, 2**53 + 1], [1, 0]], {}, "would be rounded"),
    (np.ma.masked_equal(FLOW, 7), {}, "masked"),
    (pd.DataFrame([[0, "one"], [1, 0]], ["x", "y"], ["x", "y"]), {}, 'row "x", column "y": "one" is not a number'),
    (pd.DataFrame([[0, np.inf], [1, 0]], ["x", "y"], ["x", "y"]), {}, "must be finite"),
    (pd.DataFrame(np.eye(2), ["x", "x"], ["x", "x"]), {}, 'the label "x" is used twice'),
    (np.ones((5, 5)), {}, "5 items but b has only 4 locations"),
    ("missing.csv", {}, "missing.csv"),
    (frames()[0], {"fixed": {"Shiping": 0}}, 'the nearest is "Shipping"'),
    (FLOW, {"fixed": [0, 1]}, "fixed: expected a dict or a list of pairs"),
    (FLOW, {"fixed": {0: 9}}, "location 9 is outside"),
    (FLOW, {"start": {0: 1}}, "start: the item 1 is missing"),
    (FLOW, {"tiem": 1}, 'unknown key "tiem"; the nearest is "time"'),
    (FLOW, {"time": float("nan")}, "time: "),
    (FLOW, {"seed": object()}, "seed: "),
    (FLOW, {"workers": 1.5}, "workers: "),
    (FLOW, {"memory": "lots"}, "memory: "),
    (FLOW, {"method": "rotz"}, "the methods for qap are auto"),
])
def test_bad_input(a, keys, message):
    with pytest.raises(permopt.InputError, match=message):
        permopt.solve(a, DISTANCE, **keys)
    assert permopt.solve(FLOW, DISTANCE).objective == OPTIMUM


def test_warnings_point_at_the_caller():
    with pytest.warns(permopt.PermoptWarning, match="ignores iterations") as caught:
        result = permopt.solve(FLOW, DISTANCE, iterations=5, runs=2)
    assert [w.filename for w in caught] == [__file__] and len(result.warnings) == 1
