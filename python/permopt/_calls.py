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


Metric = Literal["euclidean", "manhattan", "cosine", "correlation", "jaccard", "tanimoto", "haversine"]


def solve(
    a: MatrixLike = None,
    b: MatrixLike = None,
    *,
    space: str | None = None,
    points: MatrixLike = None,
    metric: Metric | None = None,
    standardize: bool = False,
    network: MatrixLike = None,
    capacity: int | Pairs | Answer | None = None,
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
        metric: The distance between points, "euclidean" by default. "haversine" takes latitude and longitude.
        standardize: First give each column of points the mean 0 and the variance 1.
            Distances are Euclidean, unless metric="manhattan" is given.
        network: A graph of aisles, roads or couplings, in place of b. Its shortest paths are the distances.
        capacity: How many items a location holds: one number for all, a list with one for each, or
            {location: number}, which leaves the others at 1. A network's junctions have 0.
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
    data = _alone(a) if b is None and space is None and points is None and network is None else {"a": a, "b": b}
    return run(dict(
        {**data, **keys}, metric=metric, standardize=standardize or None,
        space=space, points=points, network=network, capacity=capacity, linear=linear,
        maximize=maximize or None, fixed=fixed, forbidden=forbidden, start=start, bound=bound or None, method=method,
        time=time, seed=seed,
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
    criterion: Literal["blocks", "path", "feedback", "arrangement", "two-sum", "profile", "bandwidth"] | None = None,
    *,
    points: MatrixLike = None,
    metric: Metric | None = None,
    standardize: bool = False,
    both: bool = False,
    distances: bool = False,
    start: Answer | None = None,
    method: str | None = None,
    time: Time | None = None,
    seed: int | None = None,
    **keys: Any,
) -> Result:
    """Put the vertices of a graph, or the rows of a table, in a line. p[i] is the position of i.

    Args:
        a: The graph or square table.
        criterion: What to minimise. "blocks", the default with points, keeps alike rows together for a heat map.
            "path" sums the distances between rows that are next to each other. "feedback" is the weight of the
            arcs that point backwards, as for a ranking. "arrangement", the default with a, is the sum of
            w * abs(p[i] - p[j]) over the edges, and "two-sum" squares the distance. "profile" sums p[i] less the
            least position among i and its neighbours. "bandwidth" is the longest edge.
        points: A table of data in place of a, with an item in each row. metric and standardize are as in solve.
        both: Order the columns of points too, as column_order and column_labels.
        distances: Small entries belong together, as in a table of distances. By default large ones do.
        start: A known order: a result, a permutation, {item: position}, or labels in their order.

    The other arguments and the exceptions are those of solve.

    Returns:
        A result with objective, order, permutation, labels, and initial: the objective of the input's own order.
    """
    return run(dict(
        {**_alone(a), **keys}, kind="order", criterion=criterion, distances=distances or None, start=start,
        points=points, metric=metric, standardize=standardize or None, both=both or None,
        method=method, time=time, seed=seed,
    ))


def choose(
    a: MatrixLike = None,
    k: int | None = None,
    *,
    criterion: Literal["sum", "spread"] | None = None,
    points: MatrixLike = None,
    metric: Metric | None = None,
    standardize: bool = False,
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
    """Pick the k items that differ most, or whose pairs are worth the most.

    Args:
        a: The worth of each pair: a table or a graph.
        k: How many to pick.
        criterion: What to maximise. "spread" is the least a[i, j] among the chosen, so that all of them differ.
            "sum", the default, adds a[i, j] over the chosen i < j.
        points: The items' coordinates in place of a, with metric and standardize as in solve. A pair is then
            worth its distance.
        linear: The worth of each item by itself: a vector, a series or a dict.
        minimize: Seek the least objective.
        include, exclude: Labels or indices of items that must be chosen, and that must not.

    The other arguments and the exceptions are those of solve.

    Returns:
        A result with objective, chosen and labels.
    """
    return run(dict(
        {**_alone(a), **keys}, kind="choose", k=k, points=points, linear=linear, minimize=minimize or None,
        criterion=criterion, metric=metric, standardize=standardize or None,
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
