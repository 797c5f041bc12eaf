"""A stand-in for graspologic.match.graph_match."""

from __future__ import annotations

import dataclasses
import math
import operator
from time import monotonic
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _batch, _habits, _seeds
from ._calls import MatrixLike, match
from ._errors import InputError
from ._halves import TANGENTS, Array, Halves
from ._matrix import is_sparse, layers_of, real_numbers
from ._result import Result
from ._seeds import Indices

_MOST_CONVEX = 2000  # unseeded vertices, for a convex_solution


class MatchResult(NamedTuple):
    """What graph_match returns: indices_A[k] is matched to indices_B[k], and misc describes each run.

    Example:
        >>> permopt.graph_match([[0, 1], [0, 0]], [[0, 0], [1, 0]]).indices_B.tolist()
        [1, 0]
    """

    indices_A: NDArray[np.intp]
    indices_B: NDArray[np.intp]
    score: float
    misc: list[dict[str, Any]]


class _Run(NamedTuple):
    partners: Indices  # of the vertices of A; -1 for none
    score: float
    steps: int
    finished: bool


def graph_match(
    A: MatrixLike,
    B: MatrixLike,
    AB: MatrixLike = None,
    BA: MatrixLike = None,
    S: MatrixLike = None,
    partial_match: Any = None,
    init: MatrixLike = None,
    init_perturbation: float = 0.0,
    n_init: int = 1,
    shuffle_input: bool = True,
    maximize: bool = True,
    padding: Literal["naive", "adopted"] = "naive",
    n_jobs: int | None = None,
    max_iter: int = 30,
    tol: float = 0.01,
    verbose: int = 0,
    rng: Any = None,
    transport: bool = False,
    transport_regularizer: float = 100,
    transport_tol: float = 5e-2,
    transport_max_iter: int = 1000,
    fast: bool = True,
    *,
    time: float | None = None,
    effort: float | None = None,
) -> MatchResult:
    """Match two graphs, as graspologic.match.graph_match does.

    The score is the sum of A[i, j] * B[p[i], p[j]], AB[i, p[j]] * BA[p[i], j] and S[i, p[i]], after padding.
    As in graspologic, each layer adds all three, so that S counts once for each.

    Args:
        A, B: Adjacency matrices, dense or sparse, or lists of layers. Their sizes may differ.
        AB, BA: The edges from A's vertices to B's and back, for matching the halves of one network.
        S: The similarity of each vertex of A to each of B.
        partial_match: Known pairs: rows of two indices, or a tuple of two arrays.
        init: A doubly stochastic matrix between the other vertices. The nearest matching becomes a start.
        n_init: The number of independent runs, of which the best is returned.
        maximize: If false, seek the least score.
        padding: "adopted" turns each matrix M that needs padding into 2 M - 1 first.
        n_jobs: The cores to use; all by default. -2 is all but one.
        rng: A seed or a generator. By default, each call draws a fresh seed.
        time, effort: The budget of each run, as in solve.

    The other arguments steer graspologic's own method, and have no effect.

    Returns:
        indices_A, ascending, and indices_B, both without the unmatched vertices; the score; and misc, with the
        score, n_iter, converged and convex_solution of each run.

    Example:
        >>> A = np.array([[0, 1, 0], [1, 0, 2], [0, 2, 0]])
        >>> indices_A, indices_B, score, misc = permopt.graph_match(A, A[::-1, ::-1], rng=0)
        >>> indices_B.tolist(), score
        ([2, 1, 0], 10.0)
    """
    if padding not in ("naive", "adopted"):
        raise InputError(f"`padding` must be 'naive' or 'adopted', not {padding!r}")
    if operator.index(n_init) < 1 or operator.index(max_iter) < 1:
        raise InputError("`n_init` and `max_iter` must be at least 1")
    if not (tol >= 0 and 0 <= init_perturbation <= 1):
        raise InputError("`tol` must not be negative, and `init_perturbation` must be from 0 to 1")
    if not isinstance(maximize, (bool, np.bool_)):
        raise TypeError(f"`maximize` must be True or False, not {maximize!r}")
    problem = _Problem.checked(A, B, AB, BA, S, partial_match, init, bool(maximize), padding)
    seed = _seeds.draw_seed(np.random.default_rng() if rng is None else rng)
    budget = {"time": time, "effort": effort, "workers": _habits.cores(n_jobs or 0)}
    if problem.ab is None and problem.ba is None:
        runs = problem.match_within(seed, n_init, budget)
    else:
        runs = [problem.match_halves(seed + k, budget) for k in range(n_init)]
    best = (max if maximize else min)(runs, key=lambda run: run.score)
    misc = [
        {"score": run.score, "n_iter": run.steps, "converged": run.finished,
         "convex_solution": problem.convex_solution(run.partners)}
        for run in runs
    ]
    matched = np.flatnonzero(best.partners >= 0)
    return MatchResult(matched, best.partners[matched], best.score, misc)


def _layers(name: str, value: Any, count: int | None = None, shape: tuple[int, int] | None = None) -> list[Any]:
    """Return count layers of that shape, or else any number of square ones."""
    layers = [m.tocsr() if is_sparse(m) else real_numbers(name, m) for m in layers_of(value) or [value]]
    if any(m.ndim != 2 for m in layers):
        raise InputError(f"`{name}` must be a matrix or a list of matrices")
    if count not in (None, len(layers)):
        raise InputError(f"`{name}` must have {count} layers, not {len(layers)}")
    rows, cols = shape or (layers[0].shape[0],) * 2
    for m in layers:
        if m.shape != (rows, cols):
            raise InputError(f"`{name}` must be {rows} by {cols}, not {m.shape[0]} by {m.shape[1]}")
    return layers


@dataclasses.dataclass
class _Problem:
    """The arguments, checked. A permutation here is one of all n vertices after padding."""

    a: list[Any]
    b: list[Any]
    ab: list[Any] | None
    ba: list[Any] | None
    similarity: Any
    fixed: Indices
    start: Indices | None
    maximize: bool
    adopted: bool
    size_a: int
    size_b: int

    @classmethod
    def checked(
        cls, A: Any, B: Any, AB: Any, BA: Any, S: Any, partial_match: Any, init: Any, maximize: bool, padding: str,
    ) -> _Problem:
        a = _layers("A", A)
        b = _layers("B", B, len(a))
        size_a, size_b = a[0].shape[0], b[0].shape[0]
        ab = None if AB is None else _layers("AB", AB, len(a), (size_a, size_b))
        ba = None if BA is None else _layers("BA", BA, len(a), (size_b, size_a))
        similarity = None if S is None else _layers("S", S, 1, (size_a, size_b))[0] * float(len(a))
        if isinstance(partial_match, tuple):
            partial_match = np.column_stack(partial_match)
        fixed = _seeds.checked_pairs("partial_match", partial_match, size_a, size_b)
        start, n = None, max(size_a, size_b)
        if init is not None:
            weights = _seeds.dense("init", init)
            if weights.shape != (n - len(fixed),) * 2:
                raise InputError("`init` matrix must be n x n, where n is the number of non-seeded nodes")
            _seeds.check_doubly_stochastic("init", weights, 1e-3)
            start = _seeds.rounded(weights, fixed, n)
        adopted = padding == "adopted" and size_a != size_b
        return cls(a, b, ab, ba, similarity, fixed, start, maximize, adopted, size_a, size_b)

    @property
    def n(self) -> int:
        return max(self.size_a, self.size_b)

    def match_within(self, seed: int, runs: int, budget: dict[str, Any]) -> list[_Run]:
        """Solve a problem without AB and BA. Sparse graphs stay sparse, unless weighted ones are padded as 2 M - 1."""
        a, b, similarity = self.a, self.b, self.similarity
        smaller = a if self.size_a < self.size_b else b
        # If the largest weight is 1, the worker's adopted padding maximises 2 sum((2 a - 1) b) + similarity.
        native = self.adopted and all(m.max() == 1 and m.min() >= 0 for m in smaller)
        if native:
            similarity = None if similarity is None else 2.0 * similarity
        elif self.adopted:
            shifted = [2 * _seeds.dense("the smaller graph", m) - 1 for m in smaller]
            a, b = (shifted, b) if smaller is a else (a, shifted)
        keys = dict(
            kind="match", a=a, b=b, similarity=similarity, fixed=self.fixed, padding="adopted" if native else None,
            start=None if self.start is None else self._partners(self.start), minimize=not self.maximize,
            seed=seed, runs=runs, **budget,
        )
        best = _batch.run(keys, "graph_match", withheld="use the score")  # which graph_match has no argument for
        return [self._run(result, native) for result in best.runs or [best]]

    def _run(self, result: Result, native: bool) -> _Run:
        partners, score = np.asarray(result.permutation), float(result.objective)
        if native:  # The objective is sum(a b) + 2 sum(S).
            rows = np.flatnonzero(partners >= 0)
            larger, used = (self.b, partners[rows]) if self.size_a < self.size_b else (self.a, rows)
            score = 2 * score - sum(float(m[used][:, used].sum()) for m in larger)
            if self.similarity is not None:
                score -= 3 * float(self.similarity[rows, partners[rows]].sum())
        if self.adopted:  # graspologic pads the absent AB and BA too, and (-1) * (-1) is 1.
            score += len(self.a) * min(self.size_a, self.size_b) ** 2
        return _Run(partners, score, result.iterations, result.stop != "interrupted")

    def match_halves(self, seed: int, budget: dict[str, Any]) -> _Run:
        """Solve a problem with AB or BA, in dense form."""
        sign, shape = 1 if self.maximize else -1, (self.size_a, self.size_b)
        similarity = np.zeros(shape) if self.similarity is None else self.similarity
        halves = Halves(
            sign * self._padded("A", self.a, self.adopted), self._padded("B", self.b, self.adopted),
            sign * self._padded("AB", self.ab or [np.zeros(shape)] * len(self.a), self.adopted),
            self._padded("BA", self.ba or [np.zeros(shape[::-1])] * len(self.a), self.adopted),
            sign * self._padded("S", [similarity], False)[0], self.fixed,
        )
        steps, effort, seconds = 0, budget["effort"] or 1, budget["time"]
        deadline = monotonic() + (math.inf if seconds is None else seconds / 2)
        share = {"effort": effort / TANGENTS} if seconds is None else {"time": seconds / 2 / TANGENTS}
        keys = {"fixed": self.fixed, "seed": seed, "workers": budget["workers"], **share}

        def match_with(tangent: Array, start: Indices) -> Indices:
            nonlocal steps
            result = match(halves.a, halves.b, similarity=tangent, start=start, **keys)
            steps += result.iterations
            return np.asarray(result.permutation)

        permutation = halves.search(match_with, self.start, seed, effort, deadline)
        return _Run(self._partners(permutation), sign * halves.score(permutation), steps, True)

    def _padded(self, name: str, layers: list[Any], adopted: bool) -> Array:
        padded = np.zeros((len(layers), self.n, self.n))
        for target, layer in zip(padded, layers):
            values = _seeds.dense(name, layer)
            if not np.isfinite(values).all():
                raise InputError(f"`{name}` must be finite")
            rows, cols = values.shape
            target[:rows, :cols] = 2 * values - 1 if adopted and min(rows, cols) < self.n else values
        return padded

    def _partners(self, permutation: Indices) -> Indices:
        return np.where(permutation < self.size_b, permutation, -1)[:self.size_a]

    def convex_solution(self, partners: Indices) -> Array | None:
        """Return the matching of the unseeded vertices as a permutation matrix, which init takes, unless it is huge."""
        if self.n - len(self.fixed) > _MOST_CONVEX:
            return None
        permutation = np.concatenate([partners, np.full(self.n - self.size_a, -1)])
        permutation[permutation < 0] = _seeds.others(partners[partners >= 0], self.n)
        rows, cols = (_seeds.others(side, self.n) for side in self.fixed.T)
        return np.asarray(permutation[rows, None] == cols, dtype=np.float64)
