"""One function for each kind of problem."""

from __future__ import annotations

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Union

from ._batch import run
from ._matrix import is_path
from ._result import Result

# An array-like, a SciPy sparse matrix, a pandas frame, a NetworkX graph or a path. Only NumPy's types can be named.
MatrixLike = Any
Path = Union[str, "os.PathLike[str]"]
Pairs = Union[Mapping[Any, Any], Iterable[Iterable[Any]], Result, Path]
Answer = Union[Iterable[Any], Mapping[Any, Any], Result, Path]
Time = Union[float, str, datetime.timedelta]


def _alone(a: MatrixLike) -> dict[str, Any]:
    """Return the key for a problem that is one matrix or one file."""
    return {"file" if is_path(a) else "a": a}


def solve(
    a: MatrixLike = None,
    b: MatrixLike = None,
    *,
    space: str | None = None,
    points: MatrixLike = None,
    linear: MatrixLike = None,
    maximize: bool = False,
    fixed: Pairs | None = None,
    forbidden: Pairs | None = None,
    start: Answer | None = None,
    bound: bool = False,
    method: str | None = None,
    time: Time | None = None,
    seed: int | None = None,
    **keys: Any,
) -> Result:
    """Place items at locations: minimise sum(a[i, j] * b[p[i], p[j]]) + sum(linear[i, p[i]]).

    Args:
        a: The flows between the items, or a list of layers. By itself, the path of a QAPLIB instance.
        b: The distances between the locations, or a list of layers. Surplus locations stay empty.
        space: Distances by rule, in place of b: "line:100", "grid:64x64", "torus:8x8x16" or "tree:16x4:1,10".
        points: The locations' coordinates, in place of b: one in each row, or {label: coordinates}.
            Distances are Euclidean, unless metric="manhattan" is given.
        linear: The cost of each item at each location.
        maximize: Seek the largest objective.
        fixed: Placements that the answer must contain: {item: location} or pairs, of labels or indices.
        forbidden: Placements that it must not contain.
        start: A known answer: a result, a permutation or {item: location}. The result is never worse.
        bound: Spend part of the budget on a proven bound.
        method: "auto" by default. "exact" searches until its answer is proved, or until time.
        time: A limit in seconds, all of which is used. Without one, a seed always gives the same answer.
        seed: 1 by default.
        **keys: Any other key of a job, such as effort, target, runs, params, generate or write_pairs. Also
            weight (the edge attribute of a graph; None for none), workers (the cores to use; all by default),
            memory (such as "4G") and overwrite (lets the write_ keys replace files).

    Returns:
        A result with objective, permutation and pairs.

    Raises:
        InputError: The problem or a setting is at fault. It is a ValueError.
        WorkerError: The worker process failed.
        KeyboardInterrupt: On Ctrl-C. Its attribute result is the best answer so far, or None.
    """
    data = _alone(a) if b is None and space is None and points is None else {"a": a, "b": b}
    return run(dict(
        {**data, **keys}, space=space, points=points, linear=linear, maximize=maximize or None, fixed=fixed,
        forbidden=forbidden, start=start, bound=bound or None, method=method, time=time, seed=seed,
    ))


def match(
    a: MatrixLike,
    b: MatrixLike,
    *,
    similarity: MatrixLike = None,
    fixed: Pairs | None = None,
    forbidden: Pairs | None = None,
    start: Answer | None = None,
    truth: Pairs | None = None,
    score: Literal["product", "overlap"] | None = None,
    padding: Literal["naive", "adopted"] | None = None,
    directed: bool | None = None,
    minimize: bool = False,
    method: str | None = None,
    time: Time | None = None,
    seed: int | None = None,
    **keys: Any,
) -> Result:
    """Pair the vertices of two graphs: maximise sum(a[i, j] * b[p[i], p[j]]) + sum(similarity[i, p[i]]).

    Args:
        a, b: The graphs, or lists of their layers. Either may be the larger. Sparse ones stay sparse.
        similarity: The reward for each vertex of a with each vertex of b. It may be sparse.
        fixed: Known pairs, or seeds: {vertex of a: vertex of b} or pairs, of labels or indices.
        truth: Pairs that the search never sees. The result's truth_share says how many it found.
        score: "overlap" counts the lesser of two weights, in place of their product.
        padding: For unequal sizes, "adopted" also counts surplus edges against a match.
        directed: By default, graphs are directed if one says so or is asymmetric.
        minimize: Seek the least objective.

    The other arguments and the exceptions are those of solve.

    Returns:
        A result with objective, permutation, pairs, agreement, edges_kept, edge_coverage and s3.
    """
    return run(dict(
        keys, kind="match", a=a, b=b, similarity=similarity, fixed=fixed, forbidden=forbidden, start=start, truth=truth,
        score=score, padding=padding, directed=directed, minimize=minimize or None, method=method, time=time, seed=seed,
    ))


def order(
    a: MatrixLike = None,
    criterion: Literal["arrangement", "two-sum", "profile", "feedback", "bandwidth"] | None = None,
    *,
    distances: bool = False,
    start: Answer | None = None,
    method: str | None = None,
    time: Time | None = None,
    seed: int | None = None,
    **keys: Any,
) -> Result:
    """Put the vertices of a graph, or the items of a square table, in a row. p[i] is the position of i.

    Args:
        a: The graph or table.
        criterion: What to minimise. "arrangement", the default, is the sum of w * abs(p[i] - p[j]) over the edges,
            and "two-sum" squares the distance. "profile" sums p[i] less the least position among i and its
            neighbours. "feedback" is the weight of the arcs that point backwards, as for a ranking.
            "bandwidth" is the longest edge.
        distances: Small entries belong together, as in a table of distances. By default large ones do.
        start: A known order: a result, a permutation, {item: position}, or labels in their order.

    The other arguments and the exceptions are those of solve.

    Returns:
        A result with objective, order, permutation, labels, and initial: the objective of the input's own order.
    """
    return run(dict(
        {**_alone(a), **keys}, kind="order", criterion=criterion, distances=distances or None, start=start,
        method=method, time=time, seed=seed,
    ))


def choose(
    a: MatrixLike = None,
    k: int | None = None,
    *,
    points: MatrixLike = None,
    linear: MatrixLike = None,
    minimize: bool = False,
    include: Iterable[Any] | None = None,
    exclude: Iterable[Any] | None = None,
    start: Answer | None = None,
    method: str | None = None,
    time: Time | None = None,
    seed: int | None = None,
    **keys: Any,
) -> Result:
    """Pick k items with the largest sum of a[i, j] over the chosen i < j.

    Args:
        a: The worth of each pair: a table or a graph.
        k: How many to pick.
        points: The items' coordinates, as in solve, in place of a. A pair is then worth its distance.
        linear: The worth of each item by itself: a vector, a series or a dict.
        minimize: Seek the least sum.
        include, exclude: Labels or indices of items that must be chosen, and that must not.

    The other arguments and the exceptions are those of solve.

    Returns:
        A result with objective, chosen and labels.
    """
    return run(dict(
        {**_alone(a), **keys}, kind="choose", k=k, points=points, linear=linear, minimize=minimize or None,
        include=include, exclude=exclude, start=start, method=method, time=time, seed=seed,
    ))


def bandwidth(
    a: MatrixLike = None,
    *,
    drop_zeros: bool = False,
    method: str | None = None,
    time: Time | None = None,
    seed: int | None = None,
    **keys: Any,
) -> Result:
    """Bring the entries of a + a.T close to the diagonal: minimise the largest abs(p[i] - p[j]).

    Args:
        a: The matrix or graph.
        drop_zeros: Zeros that a sparse matrix stores are not entries.
        method: "auto" by default, or "rcm", "ircm", "bi-lp" or "bi-rots".

    The other arguments and the exceptions are those of solve.

    Returns:
        A result with objective, order, permutation, labels, lower_bound and initial. The new matrix is
        a[order][:, order].
    """
    return run(dict(
        {**_alone(a), **keys}, kind="bandwidth", drop_zeros=drop_zeros or None, method=method, time=time, seed=seed,
    ))
