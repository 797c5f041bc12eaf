"""graph_match, against graspologic's definition of the score."""

import sys

import numpy as np
import pytest
import scipy.sparse as sp
from problems import cost, permutations, random_graph

import permopt


def scorer(a, b, ab=None, ba=None, s=None, padding="naive"):
    """Return the score of a permutation of the padded graphs."""
    n = max(len(a), len(b))

    def padded(m, shape, adopted=padding == "adopted"):
        m = np.zeros(shape) if m is None else m
        return m if shape == (n, n) else np.pad(2 * m - 1 if adopted else m, [(0, n - size) for size in shape])

    across = len(a), len(b)
    ab, ba, s = padded(ab, across), padded(ba, across[::-1]), padded(s, across, False)
    a, b = padded(a, a.shape), padded(b, b.shape)
    return lambda p: cost(a, b, p) + (ab[:, p] * ba[p]).sum() + s[range(n), p].sum()


def completed(result, n):
    p = np.full(n, -1)
    p[result.indices_A] = result.indices_B
    p[p < 0] = np.setdiff1d(range(n), result.indices_B)
    return p


@pytest.mark.parametrize("sizes", [(5, 5), (4, 6), (6, 4)])
@pytest.mark.parametrize("padding", ["naive", "adopted"])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("form", [np.asarray, sp.csr_matrix])
def test_the_score_is_the_best(rng, sizes, padding, weighted, maximize, form):
    a, b = (random_graph(rng, n, 0.5, True) * (rng.random((n, n)) if weighted else 1) for n in sizes)
    s = rng.normal(size=sizes)
    score = scorer(a, b, s=s, padding=padding)
    result = permopt.graph_match(form(a), form(b), S=form(s), padding=padding, maximize=maximize, rng=1)
    assert len(result.indices_A) == min(sizes) and (np.diff(result.indices_A) > 0).all()
    assert result.score == pytest.approx(score(completed(result, max(sizes))))
    assert result.score == pytest.approx((max if maximize else min)(map(score, permutations(max(sizes)))))


@pytest.mark.parametrize("sizes", [(6, 6), (4, 6), (6, 4)])
@pytest.mark.parametrize("padding", ["naive", "adopted"])
@pytest.mark.parametrize("maximize", [False, True])
def test_terms_between_the_graphs(rng, sizes, padding, maximize):
    m, n = sizes
    a, b, ab, ba, s = (rng.random(shape) for shape in [(m, m), (n, n), (m, n), (n, m), (m, n)])
    score = scorer(a, b, ab, ba, s, padding)
    result = permopt.graph_match(a, b, ab, sp.csr_matrix(ba), s, [[1, 2]], padding=padding, maximize=maximize, rng=1)
    assert result.score == pytest.approx(score(completed(result, 6)))
    assert result.score == pytest.approx((max if maximize else min)(score(p) for p in permutations(6) if p[1] == 2))


@pytest.mark.parametrize("has_scipy", [True, False])
def test_halves_are_matched_by_the_edges_between_them(rng, has_scipy, monkeypatch):
    if not has_scipy:
        monkeypatch.setitem(sys.modules, "scipy.optimize", None)
    n, p = 40, rng.permutation(40)
    across = random_graph(rng, n, 0.3, True)
    ab, ba = np.empty((2, n, n))
    ab[:, p], ba[p] = across, across
    result = permopt.graph_match(np.zeros((n, n)), np.zeros((n, n)), ab, ba, rng=1, effort=0.1)
    assert result.indices_B.tolist() == p.tolist() and result.score == across.sum()


def test_layers_seeds_and_runs(rng):
    layers, p = [random_graph(rng, 30, 0.1) for _ in range(2)], rng.permutation(30)
    shuffled = [sp.csr_array(layer[np.ix_(p, p)]) for layer in layers]
    indices_a, indices_b, score, misc = permopt.graph_match(
        shuffled, layers, partial_match=(np.array([4, 2]), p[[4, 2]]), n_init=3, n_jobs=-1, rng=rng, effort=0.2,
    )
    assert (indices_a.tolist(), indices_b.tolist(), score) == (list(range(30)), p.tolist(), np.sum(layers))
    assert [set(run) for run in misc] == [{"score", "n_iter", "converged", "convex_solution"}] * 3


@pytest.mark.parametrize("sizes", [(6, 6), (4, 6), (6, 4)])
def test_init_is_a_start(rng, sizes):
    a, b = (np.zeros((n, n)) for n in sizes)  # Every matching is as good as the start.
    init = np.eye(5)[[2, 0, 1, 4, 3]]
    result = permopt.graph_match(a, b, partial_match=[[0, 1]], init=init)
    assert result.indices_B[:4].tolist() == [1, 3, 0, 2]
    assert (result.misc[0]["convex_solution"][:3] == init[:3]).all()


@pytest.mark.parametrize("arguments, message", [
    ({"padding": "hey"}, "padding"), ({"n_init": 0}, "n_init"), ({"tol": -1}, "tol"),
    ({"S": np.eye(4)}, "`S` must be 3 by 3"), ({"AB": np.eye(4)}, "`AB` must be 3 by 3"),
    ({"B": [np.eye(3)] * 2}, "layers"), ({"A": np.ones((3, 4))}, "`A` must be 3 by 3"),
    ({"partial_match": [[0, 3]]}, "less than number of nodes"), ({"init": np.ones((3, 3))}, "doubly stochastic"),
    ({"init": np.eye(2)}, "non-seeded"), ({"rng": -1}, "seed"), ({"A": np.full((3, 3), np.nan)}, "NaN"),
])
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        permopt.graph_match(**{"A": np.eye(3), "B": np.eye(3), **arguments})
