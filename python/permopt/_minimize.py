"""Minimises a function that is written in Python. The worker follows the Lp path, and asks for values and gradients."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from time import monotonic
from typing import Any, Literal, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _habits, _swaps
from ._calls import Time
from ._errors import InputError, warn
from ._job import Job, error_of
from ._matrix import real_numbers
from ._progress import Progress
from ._result import Minimum
from ._seeds import Indices, Seed
from ._worker import Block, borrow

Array = NDArray[np.float64]

_LARGEST = 1 << 15  # as in lp.Minimize
_EVALUATIONS = 10_000  # of permutations, at effort 1
_ANSWER = b'{"matrices":[{"layout":"dense","rows":%d,"cols":%d}]}\n'


def minimize(
    value: Callable[[Array], SupportsFloat],
    gradient: Callable[[Array], ArrayLike],
    n: int,
    *,
    method: Literal["auto", "lp", "lp-basic", "lp-cp", "lp-negprox", "lp-cp-negprox", "lagsa", "lagsa-bb"] = "auto",
    time: Time | None = None,
    effort: float | None = None,
    target: float | None = None,
    seed: Seed | None = None,
    params: Mapping[str, float | str] | None = None,
    progress: bool | None = None,
    random_state: Seed | None = None,
    verbose: bool | None = None,
) -> Minimum:
    """Minimise any smooth function of an n by n permutation matrix X, where X[i, p[i]] is 1.

    The search starts with every entry of X at 1 / n, and is pushed step by step to a matrix of zeros and ones.
    So both functions must take any X whose entries are at least 0 and whose rows and columns each sum to 1.

    Args:
        value: Returns the number to minimise. The same X must always give the same number.
        gradient: Returns the n by n matrix of its derivatives by X[i, j]. A warning says if the two disagree.
        n: The number of items.
        method: "auto" follows the path once, and improves its end by swaps. Up to 7 items it tries every permutation.
            The others are the paper's algorithms, as in solve.
        time: A limit in seconds, all of which "auto" uses.
        effort: Without time, "auto" evaluates about 10,000 permutations for each unit of it. Default 1.
        target: Stop at a value that is this low.
        seed, random_state, params, progress, verbose: As in solve.

    Raises:
        InputError: A setting is at fault, or a function returned something that is not finite or of the wrong shape.
        KeyboardInterrupt: On Ctrl-C. Its attribute result is the best answer so far, or None.
        Exception: Whatever value or gradient raises.

    Example:
        Give each of three workers a task so that the longest is short: log(sum(exp(t))) is a smooth form of max(t).

        >>> hours = np.array([[1, 4, 12], [12, 1, 4], [4, 12, 9]])
        >>> def weights(x):
        ...     return np.exp((hours * x).sum(axis=1, keepdims=True))
        >>> best = permopt.minimize(
        ...     lambda x: np.log(weights(x).sum()), lambda x: hours * weights(x) / weights(x).sum(), 3)
        >>> best.permutation.tolist()
        [1, 2, 0]
    """
    if not hasattr(n, "__index__") or not 1 <= n <= _LARGEST:
        raise InputError(f"n: expected a whole number from 1 to {_LARGEST}, found {n!r}")
    for name, function in ("value", value), ("gradient", gradient):
        if not callable(function):
            raise InputError(f"{name}: expected a function of a matrix, found {type(function).__name__}")
    keys: dict[str, Any] = dict(method=method, time=time, effort=effort, target=target, seed=seed, params=params)
    keys = _habits.without_aliases({**keys, "random_state": random_state, "progress": progress, "verbose": verbose})
    shown, job = Progress("minimize", keys.pop("progress")), Job(keys)
    request = job.request({"minimize": operator.index(n)}, last=True)
    objective = _Objective(value, gradient, operator.index(n), method)

    with shown:
        try:
            fields = _follow_path(request, objective, shown)
            if fields["method"] == "auto" and fields["stop"] == "converged":
                fields["stop"] = _improve(objective, fields, target, shown)
        except KeyboardInterrupt as interrupt:
            setattr(interrupt, "result", None if objective.best is None else objective.result({"stop": "interrupted"}))
            raise
    return objective.result(fields)


def _follow_path(request: list[bytes | memoryview], objective: _Objective, shown: Progress) -> dict[str, Any]:
    """Answer the worker's questions until it has a result, and return the fields of that."""
    with borrow() as worker:
        def answer(block: Block) -> None:
            numbers = objective.evaluate(block)
            worker.send([_ANSWER % numbers.shape, numbers.data.cast("B")])
            shown.update({"objective": None if objective.best is None else objective.least})

        worker.send(request)
        fields = worker.receive(on_block=answer).fields
        worker.in_step = True
    if fields["status"] != "ok":
        raise error_of(fields["error"])
    if objective.best is None:  # The time was up before the first rounding.
        objective.at_permutation(np.arange(fields["n"]))
    if fields["stop"] == "budget" and not fields.get("iterations"):
        objective.warn("the time ended before any search was done, so the answer is only a starting point")
    return fields


def _improve(objective: _Objective, fields: dict[str, Any], target: float | None, shown: Progress) -> str:
    """Spend the rest of the budget on swaps, and return the reason for stopping."""
    limit, enough = fields.get("time", math.inf), -math.inf if target is None else float(target)
    count = math.inf if "time" in fields else _EVALUATIONS * fields.get("effort", 1)

    def going() -> bool:
        seconds = objective.seconds()
        shown.update({"objective": objective.least, "done": seconds / limit or None})
        return seconds < limit and objective.least > enough

    if _swaps.improve(objective.at_permutation, np.asarray(objective.best), count, going, fields["seed"]):
        return "optimal"
    return "target" if objective.least <= enough else "budget"


class _Objective:
    """The caller's functions, with checks on what they return. It keeps the best permutation that it is asked about."""

    def __init__(
        self, value: Callable[[Array], SupportsFloat], gradient: Callable[[Array], ArrayLike], n: int, method: str,
    ) -> None:
        self._value, self._gradient, self._n, self._method = value, gradient, n, method
        self._started = monotonic()
        self._history: list[dict[str, float]] = []
        self._warnings: list[str] = []
        self._compared = False
        self.best: Indices | None = None
        self.least = math.inf

    def seconds(self) -> float:
        return monotonic() - self._started

    def warn(self, sentence: str) -> None:
        self._warnings.append(sentence)
        warn(sentence)

    def evaluate(self, block: Block) -> Array:
        if not self._compared:
            self._compared = True
            self._compare_slopes()
        if block.name == "gradient":
            return self._gradient_at(block.values)
        if block.name == "permutation":
            return np.array([[self.at_permutation(block.values[0].astype(np.intp))]])
        return np.array([[self._value_at(block.values)]])

    def at_permutation(self, permutation: Indices) -> float:
        x = np.zeros((self._n, self._n))
        x[np.arange(self._n), permutation] = 1
        value = self._value_at(x)
        if value < self.least:
            self.best, self.least = permutation, value
            self._history.append({"seconds": self.seconds(), "objective": value})
        return value

    def result(self, fields: dict[str, Any]) -> Minimum:
        return Minimum({
            "status": "ok", "n": self._n, "method": self._method, **fields, "kind": "minimize",
            "objective": self.least, "permutation": self.best, "seconds": self.seconds(),
            "history": self._history, "warnings": self._warnings,
        })

    def _value_at(self, x: Array) -> float:
        number = real_numbers("value", self._value(x))
        if number.size != 1:
            raise InputError(f"value: expected one number, found an array of shape {number.shape}")
        if not math.isfinite(number.item()):
            raise InputError(f"value: it is {number.item()}; it must be finite, also where X has zeros or fractions")
        return float(number.item())

    def _gradient_at(self, x: Array) -> Array:
        gradient = real_numbers("gradient", self._gradient(x))
        if gradient.shape != (self._n, self._n):
            raise InputError(f"gradient: expected an array of shape {(self._n, self._n)}, found {gradient.shape}")
        return gradient

    def _compare_slopes(self) -> None:
        """Warn if a central difference of the value contradicts the gradient, on a random line inside the polytope."""
        step, tolerance, rounding = 1e-3, 0.02, 1e-6  # The last allows for functions that work in float32.
        rng, identity = np.random.default_rng(0), np.eye(self._n)
        first, third = (identity[rng.permutation(self._n)] for _ in range(2))
        second = np.roll(first, 1, axis=0)  # which differs from the first at any size
        x, direction = (1 / self._n + (first + second + third) / 3) / 2, first - second
        terms = self._gradient_at(x.copy()) * direction
        ahead, behind = self._value_at(x + step * direction), self._value_at(x - step * direction)
        stated, measured = terms.sum(), (ahead - behind) / (2 * step)
        noise = rounding * (abs(ahead) + abs(terms).sum()) / step
        if abs(stated - measured) > tolerance * max(abs(stated), abs(measured)) + noise:
            self.warn(
                f"gradient does not fit value: along one line it gives the slope {stated:.4g}, "
                f"where value changes at {measured:.4g}; the answer may be poor"
            )
