"""The stand-ins for SciPy's functions, under SciPy's own tests and on what those leave out."""

import importlib
import inspect
import re

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp
from problems import BEST, DISTANCE, FLOW, OPTIMUM, cost, least_cost
from scipy.sparse import csgraph

import permopt

theirs = importlib.import_module("scipy.optimize.tests.test_quadratic_assignment")

# Each of these must fail, and at a line that has the pattern.
PINNED_TO_FAQ = {
    "TestFAQ.test_accuracy_1": (
        r"res.fun, 37|\[1, 2, 3, 0\]", "it wants FAQ's choice of two equal minima, and its 37 for the maximum 40",
    ),
    "TestFAQ.test_accuracy_2": ("res.fun, 178", "it wants FAQ's local optimum 178, and we find the minimum 176"),
    "TestFAQ.test_options": ("res.nit, 5", "it wants exactly maxiter Frank-Wolfe iterations"),
}
THEIR_TESTS = [
    f"{name}.{test}" for name, suite in vars(theirs).items() if name.startswith("Test")
    for test in dir(suite) if test.startswith("test_")
]


def test_scipys_tests_were_found():
    assert len(THEIR_TESTS) >= 14 and PINNED_TO_FAQ.keys() <= set(THEIR_TESTS)


@pytest.mark.parametrize("name", THEIR_TESTS)
def test_scipys_own(name, monkeypatch):
    monkeypatch.setattr(theirs, "quadratic_assignment", permopt.quadratic_assignment)
    suite = getattr(theirs, name.split(".")[0])()
    suite.setup_method()
    test = getattr(suite, name.split(".")[1])
    if name not in PINNED_TO_FAQ:
        test()
        return
    with pytest.raises(AssertionError) as failure:
        test()
    line, reason = PINNED_TO_FAQ[name]
    assert re.search(line, inspect.getinnerframes(failure.tb)[1].code_context[0])
    pytest.xfail(reason)


def test_result():
    result = permopt.quadratic_assignment(FLOW.tolist(), sp.csr_matrix(DISTANCE), "FAQ")
    assert isinstance(result, scipy.optimize.OptimizeResult) and isinstance(result.col_ind, np.ndarray)
    assert (result["col_ind"].tolist(), result.fun, result.fun.dtype.kind) == (BEST, OPTIMUM, "i")
    assert permopt.quadratic_assignment(FLOW / 1, DISTANCE).fun.dtype.kind == "f"
    assert permopt.quadratic_assignment(2, 3).fun == 6
    assert permopt.quadratic_assignment(FLOW, DISTANCE, options={"partial_match": [0, 1]}).col_ind[0] == 1
    shuffled = {"partial_match": [[2, 0], [0, 1], [3, 3], [1, 2]]}
    assert permopt.quadratic_assignment(FLOW, DISTANCE, options=shuffled).col_ind.tolist() == [1, 2, 0, 3]
    with pytest.raises(ValueError, match="unknown method"):
        permopt.quadratic_assignment(FLOW, DISTANCE, "ekki")


@pytest.mark.parametrize("options", [
    {"shuffle_input": True, "maxiter": 5, "tol": 0.1}, {"P0": "randomized"}, {"P0": np.full((4, 4), 0.25)},
    {"partial_guess": [[0, 0]]}, {"rng": np.random.default_rng(1)}, {"rng": np.random.RandomState(1)}, {"time": 1},
])
@pytest.mark.parametrize("method", ["faq", "2opt"])
def test_options(method, options):
    assert permopt.quadratic_assignment(FLOW, DISTANCE, method, options).fun == least_cost(FLOW, DISTANCE)


def test_no_rng_draws_from_the_global_state(rng):
    a, b = rng.random((2, 20, 20))

    def loop():
        np.random.seed(5)
        return [permopt.quadratic_assignment(a, b, "rots", {"iterations": 1}).fun for _ in range(4)]

    assert loop() == loop() and len(set(loop())) == 4


def test_a_guess_is_a_start(rng):
    a, p = rng.random((40, 40)), rng.permutation(40)
    b = np.empty_like(a)
    b[np.ix_(p, p)] = a
    unseeded = np.eye(40)[p][1:, np.arange(40) != p[0]]
    for options in {"partial_guess": list(enumerate(p))}, {"P0": 0.6 * unseeded + 0.4 / 39, "partial_match": [0, p[0]]}:
        result = permopt.quadratic_assignment(a, b, "rots", {"maximize": True, "iterations": 1, "rng": 1, **options})
        assert result.fun == pytest.approx(cost(a, b, p))
    clash = {"partial_guess": [[0, 1], [1, 2]], "partial_match": [[3, 1]]}
    assert permopt.quadratic_assignment(FLOW, DISTANCE, "2opt", clash).col_ind[3] == 1


def test_reverse_cuthill_mckee(rng):
    def width(order):
        entries = mesh[order][:, order].tocoo()
        return abs(entries.row - entries.col).max()

    p = rng.permutation(600)
    mesh = sp.kronsum(sp.eye(20, k=1), sp.eye(30, k=1)).tocsr()[p][:, p]  # one triangle only
    order = permopt.reverse_cuthill_mckee(mesh)
    assert order.dtype == np.int32 and sorted(order) == list(range(600))
    assert width(order) <= width(csgraph.reverse_cuthill_mckee(mesh)) <= 21
    assert width(permopt.reverse_cuthill_mckee((mesh + mesh.T).tocsc(), True, effort=0.1)) == 20
    assert permopt.reverse_cuthill_mckee(sp.csr_matrix((0, 0))).shape == (0,)
    assert sorted(permopt.reverse_cuthill_mckee(sp.csr_matrix((3, 3)))) == [0, 1, 2]
    with pytest.raises(ValueError, match="square"):
        permopt.reverse_cuthill_mckee(sp.csr_matrix((2, 3)))
