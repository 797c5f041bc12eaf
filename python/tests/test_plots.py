"""plot() draws the answer on the data that was solved."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from matplotlib import pyplot
from problems import DISTANCE, FLOW

import permopt
from permopt import _inputs

NAMES = [r"$\oops{$", "b", "c", "d"]  # The first is no valid formula.


@pytest.fixture(autouse=True)
def figures_render():
    yield
    for number in pyplot.get_fignums():
        pyplot.figure(number).canvas.draw()
    pyplot.close("all")


def test_a_layout_has_each_item_at_its_location():
    xy = np.array([[0, 0], [1, 0], [5, 2], [7, 7], [9, 1]])
    result = permopt.solve(pd.DataFrame(FLOW, NAMES, NAMES), points=xy)
    shown = {text.get_text(): list(text.get_position()) for text in result.plot().texts}
    assert shown == dict(zip(NAMES, xy[result.permutation].tolist()))


@pytest.mark.parametrize("keys", [
    {"b": DISTANCE}, {"b": FLOW * np.arange(4) - 3}, {"space": "tree:2x2:1,10"}, {"space": "grid:2x3"},
    {"network": nx.cycle_graph(5)}, {"space": "line:2", "capacity": 2},
])
def test_a_layout_on_any_locations(keys):
    result = permopt.solve(FLOW, **keys)
    texts = result.plot().texts
    assert sorted(" ".join(text.get_text() for text in texts).split()) == list("0123")
    assert np.isfinite([text.get_position() for text in texts]).all()


def test_a_heat_map_is_the_table_in_its_new_order(rng, tmp_path):
    frame = pd.DataFrame(rng.random((4, 3)), NAMES, list("xyz"))
    frame.to_csv(tmp_path / "table.csv")
    for points in frame, tmp_path / "table.csv":
        result = permopt.order(points=points, both=True)
        ax = result.plot()
        assert np.allclose(ax.images[0].get_array(), frame.loc[result.labels, result.column_labels])
        assert [tick.get_text() for tick in ax.get_yticklabels()] == result.labels
    result = permopt.order(sp.csr_matrix(FLOW))
    assert (result.plot().images[0].get_array() == FLOW[result.order][:, result.order]).all()


def test_a_large_band_stays_sparse(rng):
    p = rng.permutation(100_000)
    result = permopt.bandwidth(sp.coo_matrix((np.ones(len(p) - 1), (p[:-1], p[1:])), (len(p), len(p))), method="rcm")
    rows, cols = np.nonzero(result.plot().images[0].get_array())
    assert len(rows) >= 600 and abs(rows - cols).max() <= 1


def test_a_subset(rng):
    xy = rng.random((30, 2))
    result = permopt.choose(points=xy, k=3)
    assert np.allclose(result.plot().collections[1].get_offsets(), xy[result.chosen])
    result = permopt.choose(FLOW, 2)
    assert result.plot().images[0].get_array()[0, 1] == result.objective


def test_two_graphs_laid_over_each_other():
    ax = permopt.match(nx.path_graph(NAMES), nx.cycle_graph(5)).plot()
    counts = {dots.get_label(): len(dots.get_offsets()) // 2 for dots in ax.collections}
    assert counts == {"in both": 3, "only in a": 0, "only in b": 2}


def test_the_history():
    result = permopt.solve(generate="tai50a", history=True, effort=0.1)
    ax = pyplot.subplots()[1]
    assert result.plot("history", ax=ax) is ax and ax.lines[0].get_ydata()[-1] == result.objective
    with pytest.raises(permopt.InputError, match="history=True"):
        permopt.order(FLOW).plot("history")
    least = permopt.minimize(lambda x: (FLOW * x).sum(), lambda x: FLOW, 4)
    assert least.plot().lines[0].get_ydata()[-1] == 0 and len(least.plot("answer").collections[0].get_offsets()) == 4


def test_a_result_without_its_data_takes_it_as_keywords():
    result = pickle.loads(pickle.dumps(permopt.order(FLOW)))
    with pytest.raises(permopt.InputError, match="no longer has its data"):
        result.plot()
    with pytest.raises(permopt.InputError, match="has 2 items, but the result has 4"):
        result.plot(a=np.ones((2, 2)))
    assert result.plot(a=FLOW).images[0].get_array().sum() == FLOW.sum()


def test_results_do_not_hoard_their_data(monkeypatch):
    monkeypatch.setattr(_inputs, "_MOST_BYTES", 3 * FLOW.nbytes)
    results = [permopt.order(FLOW.copy()) for _ in range(6)]
    assert [bool(_inputs.recall(result)) for result in results] == [False] * 3 + [True] * 3
    del results
    assert not _inputs._recent
