"""What users of NumPy, SciPy, pandas and scikit-learn write without looking it up."""

import numpy as np
import pandas as pd
import pytest
from problems import BEST, DISTANCE, FLOW, OPTIMUM
from scipy.spatial.distance import pdist, squareform

import permopt

X = np.array([0.0, 1, 3, 7, 15, 31])
NAMES = list("abcdef")


@pytest.mark.parametrize("points", [
    X, pd.DataFrame({"x": X}), pd.DataFrame({"x": X}, NAMES), dict(zip(range(6, 0, -1), X)),
    pd.DataFrame({"name": NAMES, "x": X}),
])
@pytest.mark.parametrize("form", [
    np.asarray, np.ndarray.tolist, tuple, iter, np.where, pd.Series, lambda m: pd.Series(m, dtype="boolean"),
])
def test_a_mask_selects_items(points, form):
    assert permopt.choose(points=points, k=2, exclude=form(X > 5)).chosen.tolist() == [0, 2]
    assert permopt.choose(points=points, k=2, include=form(X == 7)).chosen.tolist() == [3, 5]
    assert permopt.choose(points=points, k=2, include=form(X < 0), start=form(X < 2)).chosen.tolist() == [0, 5]


@pytest.mark.parametrize("index", [NAMES, [50, 40, 30, 20, 10, 0], [5, 4, 3, 2, 1, 0]])
def test_a_series_of_booleans_goes_by_its_labels(index):
    frame = pd.DataFrame({"x": X}, index)
    assert permopt.choose(points=frame, k=2, exclude=(frame.x > 5)[::-1]).labels == [index[0], index[2]]


def test_a_mask_of_pairs():
    mask = np.eye(4, dtype=bool)[BEST]
    assert permopt.solve(FLOW, DISTANCE, fixed=mask, maximize=True).objective == OPTIMUM
    assert not mask[range(4), permopt.solve(FLOW, DISTANCE, forbidden=mask).permutation].any()


@pytest.mark.parametrize("seed", [
    lambda: 2**127 + 12345, lambda: [1, 2, 3], lambda: np.array([4, 5]), lambda: np.random.default_rng(0),
    lambda: np.random.RandomState(0), lambda: np.random.SeedSequence(0), lambda: np.random.PCG64(0),
])
def test_any_seed_of_numpy(seed):
    assert permopt.order(FLOW, seed=seed()).seed == permopt.order(FLOW, random_state=seed()).seed != 1
    assert permopt.quadratic_assignment(FLOW, DISTANCE, options={"rng": seed()}).fun == OPTIMUM
    assert permopt.graph_match(FLOW, FLOW, rng=seed()).score == (FLOW**2).sum()


@pytest.mark.parametrize("keys", [{"n_jobs": 2}, {"n_jobs": -1}, {"workers": -1}, {"n_jobs": -99}, {"verbose": 0}])
def test_the_keywords_of_scikit_learn(keys):
    assert permopt.solve(FLOW, DISTANCE, **keys).objective == OPTIMUM
    jobs = [(FLOW, DISTANCE), {"a": FLOW, "b": DISTANCE, "seed": 4}]
    assert [result.seed for result in permopt.solve_many(jobs, random_state=3, **keys)] == [3, 4]


@pytest.mark.parametrize("time", [np.timedelta64(10**7, "ns"), np.timedelta64(10, "ms"), pd.Timedelta("10ms")])
def test_a_time_in_any_unit(time):
    assert permopt.solve(FLOW, DISTANCE, time=time).time == 0.01


def test_a_frame_of_a_result_is_a_start():
    flow = pd.DataFrame(FLOW, NAMES[:4], NAMES[:4])
    worst = permopt.solve(flow, DISTANCE, maximize=True)
    assert permopt.solve(flow, DISTANCE, start=worst.to_frame(), target=worst.objective).mapping == worst.mapping


def test_advice_names_keywords_and_leaves_labels_alone():
    frame = pd.DataFrame({"x": X[:3]}, ["a --b", "a --b", "c"])
    with pytest.warns(permopt.PermoptWarning, match=r'"a --b \(2\)"; labels= takes'):
        assert "labels=" in permopt.choose(points=frame, k=2).warnings[0]


def test_condensed_distances(rng):
    condensed = pdist(rng.random((7, 3)))
    square = squareform(condensed)
    assert permopt.order(condensed, distances=True).problem == permopt.order(square, distances=True).problem
    assert permopt.solve(FLOW, squareform(DISTANCE)).objective == OPTIMUM
    with pytest.warns(permopt.PermoptWarning, match="distances between 7 items"):
        assert permopt.choose(condensed, 3).problem == permopt.choose(square, 3).problem


def test_a_crosstab_with_an_unbeaten_team():
    games = pd.DataFrame({"winner": list("ABAC"), "loser": list("BCCD")})
    with pytest.warns(permopt.PermoptWarning, match="joined by label"):
        assert permopt.order(pd.crosstab(games.winner, games.loser), "feedback").labels == list("ABCD")


def test_a_start_in_the_form_of_argsort(rng):
    x = rng.random(300)
    result = permopt.order(points=x, criterion="path", start_order=np.argsort(x), target=1)
    assert result.objective == pytest.approx(np.ptp(x))


def test_graph_match_counts_the_similarity_in_each_layer():
    a = np.array([[0.0, 1, 0], [1, 0, 2], [0, 2, 0]])
    assert permopt.graph_match([a, a], [a, a], S=5 * np.eye(3), rng=1).score == 50


@pytest.mark.parametrize("call, advice", [
    (lambda: permopt.choose(np.ones((8, 3)), 3), "points="),
    (lambda: permopt.order(np.ones((8, 3))), "points="),
    (lambda: permopt.order(pd.DataFrame(np.random.default_rng(0).random((8, 3)))), "points="),
    (lambda: permopt.order(np.ones(8)), "points="),
    (lambda: permopt.match(np.ones(6), np.ones(6)), "squareform"),
    (lambda: permopt.solve(FLOW, DISTANCE, max_iter=5), "use effort"),
    (lambda: permopt.choose(points=X, k=2, exclude=(X > 5).astype(int)), "astype"),
    (lambda: permopt.order(np.ones(6)), "distances=True.*squareform"),
    (lambda: permopt.order(FLOW, seed=1, random_state=2), "another name for seed"),
    (lambda: permopt.order(FLOW, seed=-1), "seed: -1"),
    (lambda: permopt.order(FLOW, start_order=[0, 0, 1, 2]), "each index"),
    (lambda: permopt.choose(points=X, k=2, exclude=[True, False]), "length 2 where the data has 6"),
    (lambda: permopt.choose(points=X, k=2, exclude=pd.Series([True, None] * 3, dtype="boolean")), "fillna"),
])
def test_advice(call, advice):
    with pytest.raises(permopt.InputError, match=advice):
        call()
