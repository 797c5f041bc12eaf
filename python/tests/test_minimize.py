"""minimize, on functions that are written here."""

import itertools
import pickle
import re
import runpy
import signal

import numpy as np
import pytest
from problems import BEST, DISTANCE, FLOW, OPTIMUM, permutations

import permopt


def value(x):
    return (FLOW * (x @ DISTANCE @ x.T)).sum()


def gradient(x):
    return 2 * FLOW @ x @ DISTANCE


@pytest.mark.parametrize("method", ["auto", "lp", "lp-basic", "lp-cp", "lp-cp-negprox", "lagsa", "lagsa-bb"])
def test_each_method_gives_an_exactly_costed_permutation(method):
    result = permopt.minimize(value, gradient, 4, method=method, params={"p": 0.5})
    assert sorted(result.permutation) == [0, 1, 2, 3]
    assert result.stop == ("optimal" if method == "auto" else "converged")
    assert result.objective == value(result.matrix) == result.history[-1]["objective"]
    assert method != "auto" or (result.objective, result.permutation.tolist()) == (OPTIMUM, BEST)
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result) and len(result.to_frame()) == 4


@pytest.mark.parametrize("n", [1, 2, 6])
def test_a_cubic_against_enumeration(rng, n):
    a, b = rng.random((2, n, n, n))
    slopes = "abc,kmn,bm,cn->ak", "abc,kmn,ak,cn->bm", "abc,kmn,ak,bm->cn"

    def cubic(x):
        return (np.einsum(slopes[0], a, b, x, x, optimize=True) * x).sum()

    result = permopt.minimize(cubic, lambda x: sum(np.einsum(s, a, b, x, x, optimize=True) for s in slopes), n)
    assert result.objective == pytest.approx(min((a * b[np.ix_(p, p, p)]).sum() for p in permutations(n)))


def test_a_matrix_larger_than_the_pipes(rng):
    wanted = np.eye(400)[rng.permutation(400)]
    result = permopt.minimize(lambda x: -np.vdot(x, wanted), lambda x: -wanted, 400, method="lp-basic")
    assert result.objective == -400


def test_swaps_improve_on_the_path(rng):
    a, b = rng.random((2, 10, 10))
    functions = [lambda x: (a * (x @ b @ x.T)).sum(), lambda x: a @ x @ b.T + a.T @ x @ b]
    result = permopt.minimize(*functions, 10, effort=2)
    assert result.stop == "budget" and result.objective == pytest.approx(permopt.solve(a, b, method="exact").objective)


def test_limits():
    assert permopt.minimize(value, gradient, 4, target=1000).stop == "target"
    with pytest.warns(permopt.PermoptWarning, match="only a starting point"):
        brief = permopt.minimize(value, gradient, 4, time=1e-9)
    assert brief.stop == "budget" and brief.objective == value(brief.matrix)


@pytest.mark.parametrize("failing", [0, 1])
@pytest.mark.parametrize("calls", [0, 10])
def test_an_exception_reaches_the_caller(failing, calls):
    functions, count = [value, gradient], itertools.count()
    working = functions[failing]
    functions[failing] = lambda x: working(x) if next(count) < calls else {}["mine"]
    with pytest.raises(KeyError, match="mine"):
        permopt.minimize(*functions, 4)
    assert permopt.solve(FLOW, DISTANCE).objective == OPTIMUM


def test_ctrl_c_keeps_the_best_answer():
    seen = []

    def interrupted(x):
        if len(seen) == 3:
            signal.raise_signal(signal.SIGINT)
        if np.isin(x, (0, 1)).all():
            seen.append(value(x))
        return value(x)

    with pytest.raises(KeyboardInterrupt) as caught:
        permopt.minimize(interrupted, gradient, 4)
    assert (caught.value.result.objective, caught.value.result.stop) == (min(seen), "interrupted")


def test_a_function_may_change_its_argument_and_call_the_package():
    def spoiling(x):
        found = value(x) + permopt.solve([[0]], [[0]]).objective
        x[:] = 7
        return found

    assert permopt.minimize(spoiling, gradient, 4).objective == OPTIMUM


@pytest.mark.parametrize("factor", [-1, 0, 0.5])
def test_a_wrong_gradient_earns_a_warning(factor):
    with pytest.warns(permopt.PermoptWarning, match="gradient does not fit value"):
        permopt.minimize(value, lambda x: factor * gradient(x), 4)
    with pytest.warns(permopt.PermoptWarning, match="gradient does not fit value"):
        permopt.minimize(lambda x: x[0, 0], lambda x: factor * np.diag([1.0, 0]), 2)


@pytest.mark.parametrize("arguments, keys, message", [
    ((value, gradient, 0), {}, "n: "),
    ((value, None, 4), {}, "gradient: expected a function"),
    ((gradient, gradient, 4), {}, "value: expected one number"),
    ((value, value, 4), {}, r"gradient: expected an array of shape \(4, 4\)"),
    ((lambda x: None, gradient, 4), {}, "value: expected numbers, found None"),
    ((lambda x: np.nan, gradient, 4), {}, "value: it is nan"),
    ((value, lambda x: x * np.nan, 4), {}, "gradient is NaN in row 0, column 0"),
    ((value, gradient, 4), {"method": "rots"}, "the methods for minimize are"),
    ((value, gradient, 4), {"time": "soon"}, "time: "),
    ((value, gradient, 4), {"params": {"p": 7}}, "p is 7"),
])
def test_bad_input(arguments, keys, message):
    with pytest.raises(permopt.InputError, match=message):
        permopt.minimize(*arguments, **keys)


def test_the_keyboard(root, capsys):
    runpy.run_path(root / "examples/python/keyboard.py")["main"](root / "LICENSE")
    *rows, summary = capsys.readouterr().out.splitlines()
    ours, qwerty = map(float, re.findall(r"\d\.\d+", summary))
    assert len(set(" ".join(rows).split())) == 26 and ours < qwerty / 2
