"""One function for each kind of problem. Each keyword is the key of a job that has its name.

The keywords that the calls share are written out in each, so that help() and a notebook's completion list them.
"""

from __future__ import annotations

import datetime
import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypeVar, Union, cast

from ._batch import run
from ._matrix import is_path
from ._result import BandOrdering, Choice, Matching, Ordering, Placement, Result
from ._seeds import Seed

# An array-like, a SciPy sparse matrix, a pandas frame, a NetworkX graph or a path. Only NumPy's types can be named.
MatrixLike = Any
Path = Union[str, "os.PathLike[str]"]
Pairs = Union[Mapping[Any, Any], Iterable[Iterable[Any]], Result, Path]
Answer = Union[Iterable[Any], Mapping[Any, Any], Result, Path]
Time = Union[float, str, datetime.timedelta]
Names = Union[str, Sequence[Union[str, int]]]
Costs = Union[Sequence[float], Mapping[str, Any], str]
Metric = Literal["euclidean", "manhattan", "cosine", "correlation", "jaccard", "tanimoto", "haversine"]

_ResultT = TypeVar("_ResultT", bound=Result)


def _run(call: Callable[..., _ResultT], kind: str, arguments: dict[str, Any]) -> _ResultT:
    """Solve the job that a call's locals() state."""
    defaults = call.__kwdefaults__
    keys = {name: value for name, value in arguments.items() if value is not defaults.get(name)}
    keys = {name: value for name, value in keys.items() if defaults.get(name) is not False or value}
    extra = keys.pop("keys")
    if is_path(keys.get("a")) and keys.keys().isdisjoint(_PARTNERS.get(kind, ())):
        keys["file"] = keys.pop("a")
    return cast(_ResultT, run({"kind": kind, **keys, **extra}, call.__name__))


# With one of these, a path for a is one side of the problem, and not all of it.
_PARTNERS = {"qap": ("b", "space", "points", "network"), "match": ("a",)}


def solve(
    a: MatrixLike = None,
    b: MatrixLike = None,
    *,
    space: str | None = None,
    points: MatrixLike = None,
    metric: Metric | None = None,
    standardize: bool = False,
    network: MatrixLike = None,
    directed: bool | None = None,
    capacity: int | Iterable[Any] | Path | None = None,
    linear: MatrixLike = None,
    maximize: bool = False,
    fixed: Pairs | None = None,
    forbidden: Pairs | None = None,
    start: Answer | None = None,
    bound: bool = False,
    rounds: bool = False,
    generate: str | None = None,
    weight: Hashable | None = "weight",
    columns: Names | None = None,
    labels: str | None = None,
    skip_columns: Names | None = None,
    sheet: str | None = None,
    matrix_format: str | None = None,
    method: str | None = None,
    time: Time | None = None,
    effort: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: Seed | None = None,
    runs: int | None = None,
    params: Mapping[str, float | str] | None = None,
    history: bool = False,
    best_known: float | None = None,
    progress: bool | None = None,
    workers: int | None = None,
    memory: int | str | None = None,
    kernel: str | None = None,
    id: str | None = None,
    write_pairs: Path | None = None,
    write_solution: Path | None = None,
    write_picture: Path | None = None,
    overwrite: bool = False,
    **keys: Any,
) -> Placement:
    """Place items at locations: minimise sum(a[i, j] * b[p[i], p[j]]) + sum(linear[i, p[i]]).

    Args:
        a: The flows between the items, or a list of layers. By itself, the path of a QAPLIB instance.
        b: The distances between the locations, or a list of layers. Surplus locations stay empty.
        space: Distances by rule, in place of b: "line:100", "grid:64x64", "torus:8x8x16" or "tree:16x4:1,10".
        points: The locations' coordinates, in place of b: one in each row, or {label: coordinates}.
        metric: The distance between points, "euclidean" by default. "haversine" takes latitude and longitude.
        standardize: First give each column of points the mean 0 and the variance 1.
        network: A graph of aisles, roads or couplings, in place of b. Its shortest paths are the distances.
        directed: Whether the network's edges are one-way. By default they are if the data shows a direction.
        capacity: How many items a location holds: one number for all, a list with one for each, or
            {location: number}, which leaves the others at 1. A network's junctions have 0.
        linear: The cost of each item at each location.
        maximize: Seek the largest objective.
        fixed: Placements that the answer must contain: {item: location} or pairs, of labels or indices.
        forbidden: Placements that it must not contain. Either may also be a mask of items by locations.
        start: A known answer: a result, a permutation or {item: location}. The result is never worse.
        bound: Spend part of the budget on a proven bound.
        rounds, history: Record each round of the Lp method, or each improvement, in the result.
        generate: The name of a generated instance, such as "tai100a", in place of the data.
        weight: The attribute of a graph's edges, or the column of a list of edges. None counts each edge as 1.
        columns, labels, skip_columns: For frames and files: the columns of a list of edges, the column that names
            the rows, and columns to leave out.
        sheet, matrix_format: For files: the sheet of a workbook, and the format where it is ambiguous.
        method: "auto" by default. "exact" searches until its answer is proved, or until time.
        time: A limit in seconds, all of which is used. Without one, a seed always gives the same answer.
        effort, iterations: Without time: a multiple of the default work, or the steps of a method that counts them.
        target: Stop at an objective that is this good.
        seed: 1 by default. It may be anything that numpy.random.default_rng takes, or a RandomState.
        runs: Search so many times, with consecutive seeds, and return the best.
        params: Parameters of the method, by name.
        best_known: An objective to compare with, which fills the result's gap.
        progress: Show the search as it goes. By default it appears after 2 s, in a terminal or a notebook.
        workers, memory, kernel: The cores (all by default), a limit such as "4G", and the instruction set.
        id: A name for the result.
        write_pairs, write_solution, write_picture: Files to write. Only with overwrite do they replace others.
        **keys: random_state or rng for seed, n_jobs for workers, and verbose for progress.

    Raises:
        InputError: The problem or a setting is at fault. It is a ValueError.
        WorkerError: The worker process failed.
        KeyboardInterrupt: On Ctrl-C. Its attribute result is the best answer so far, or None.

    Example:
        >>> trips = nx.Graph([("saw", "drill", {"weight": 9}), ("drill", "paint", {"weight": 4})])
        >>> permopt.solve(trips, points={"north": 0, "middle": 10, "south": 30}).mapping
        {'saw': 'north', 'drill': 'middle', 'paint': 'south'}
    """
    return _run(solve, "qap", locals())


def match(
    a: MatrixLike,
    b: MatrixLike,
    *,
    similarity: MatrixLike = None,
    fixed: Pairs | None = None,
    forbidden: Pairs | None = None,
    start: Answer | None = None,
    truth: Pairs | None = None,
    score: Literal["product", "overlap", "edit"] | None = None,
    vertex_label: str | None = None,
    edge_label: str | None = None,
    vertex_costs: Costs | None = None,
    edge_costs: Costs | None = None,
    attributes_a: MatrixLike = None,
    attributes_b: MatrixLike = None,
    consensus: bool = False,
    padding: Literal["naive", "adopted"] | None = None,
    directed: bool | None = None,
    minimize: bool = False,
    bound: bool = False,
    rounds: bool = False,
    weight: Hashable | None = "weight",
    columns: Names | None = None,
    labels: str | None = None,
    skip_columns: Names | None = None,
    sheet: str | None = None,
    matrix_format: str | None = None,
    method: str | None = None,
    time: Time | None = None,
    effort: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: Seed | None = None,
    runs: int | None = None,
    params: Mapping[str, float | str] | None = None,
    history: bool = False,
    best_known: float | None = None,
    progress: bool | None = None,
    workers: int | None = None,
    memory: int | str | None = None,
    kernel: str | None = None,
    id: str | None = None,
    write_pairs: Path | None = None,
    write_edits: Path | None = None,
    overwrite: bool = False,
    **keys: Any,
) -> Matching:
    """Pair the vertices of two graphs: maximise sum(a[i, j] * b[p[i], p[j]]) + sum(similarity[i, p[i]]).

    Args:
        a, b: The graphs, or lists of their layers. Either may be the larger. Sparse ones stay sparse.
        similarity: The reward for each vertex of a with each vertex of b. It may be sparse.
        fixed: Known pairs, or seeds: {vertex of a: vertex of b} or pairs, of labels or indices.
        truth: Pairs that the search never sees. The result's truth_share says how many it found.
        score: "overlap" counts the lesser of two weights, in place of their product. "edit" minimises the cost of
            the edits that turn a into b, which write_edits lists.
        vertex_label, edge_label: The attribute or column that holds a label, such as a kind of atom. With any score
            but "edit", only vertices of one label are paired.
        vertex_costs, edge_costs: For "edit": (to insert or delete, to relabel), by default (1, 1). Or a dict with
            "delete", "insert" and "relabel", each a number, a dict by label, or a function of the labels.
        attributes_a, attributes_b: A row of features for each vertex. Alike vertices attract each other.
        consensus: Return the matching that independent searches agree on most, in place of the best score.
        padding: For unequal sizes, "adopted" also counts surplus edges against a match.
        directed: By default, graphs are directed if one says so or is asymmetric.
        minimize: Seek the least objective.

    The other arguments and the exceptions are those of solve.

    Example:
        >>> permopt.match(nx.path_graph("abc"), nx.path_graph("xyz"), fixed={"a": "z"}).mapping
        {'a': 'z', 'b': 'y', 'c': 'x'}
    """
    return _run(match, "match", locals())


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
    start_order: Iterable[Any] | None = None,
    winner: str | None = None,
    bound: bool = False,
    generate: str | None = None,
    weight: Hashable | None = "weight",
    columns: Names | None = None,
    labels: str | None = None,
    skip_columns: Names | None = None,
    sheet: str | None = None,
    matrix_format: str | None = None,
    method: str | None = None,
    time: Time | None = None,
    effort: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: Seed | None = None,
    runs: int | None = None,
    params: Mapping[str, float | str] | None = None,
    history: bool = False,
    best_known: float | None = None,
    progress: bool | None = None,
    workers: int | None = None,
    memory: int | str | None = None,
    kernel: str | None = None,
    id: str | None = None,
    write_order: Path | None = None,
    write_arcs: Path | None = None,
    write_matrix: Path | None = None,
    write_picture: Path | None = None,
    overwrite: bool = False,
    **keys: Any,
) -> Ordering:
    """Put the vertices of a graph, or the rows of a table, in a line. p[i] is the position of i.

    Args:
        a: The graph or square table. With distances, it may be in the condensed form of SciPy's pdist.
        criterion: What to minimise. "blocks", the default with points, keeps alike rows together for a heat map.
            "path" sums the distances between rows that are next to each other. "feedback" is the weight of the
            arcs that point backwards, as for a ranking. "arrangement", the default with a, is the sum of
            w * abs(p[i] - p[j]) over the edges, and "two-sum" squares the distance. "profile" sums p[i] less the
            least position among i and its neighbours. "bandwidth" is the longest edge.
        points: A table of data in place of a, with an item in each row. metric and standardize are as in solve.
        both: Order the columns of points too, as in frame.loc[result.labels, result.column_labels].
        distances: Small entries belong together, as in a table of distances. By default large ones do.
        start: A known order: a result, labels in their order, {item: position}, or the position of each item.
        start_order: A known order as indices from first to last, as SciPy's leaves_list and argsort give them.
        winner: In a list of comparisons, the column that names the winner.
        bound, write_arcs: For "feedback": prove a lower_bound, and write the arcs that point backwards to a file.

    The other arguments and the exceptions are those of solve.

    Example:
        >>> wins = nx.DiGraph([("Owls", "Bears"), ("Foxes", "Owls"), ("Foxes", "Bears")])
        >>> permopt.order(wins, "feedback").labels
        ['Foxes', 'Owls', 'Bears']
    """
    return _run(order, "order", locals())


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
    generate: str | None = None,
    weight: Hashable | None = "weight",
    columns: Names | None = None,
    labels: str | None = None,
    skip_columns: Names | None = None,
    sheet: str | None = None,
    matrix_format: str | None = None,
    method: str | None = None,
    time: Time | None = None,
    effort: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: Seed | None = None,
    runs: int | None = None,
    params: Mapping[str, float | str] | None = None,
    history: bool = False,
    best_known: float | None = None,
    progress: bool | None = None,
    workers: int | None = None,
    memory: int | str | None = None,
    kernel: str | None = None,
    id: str | None = None,
    write_chosen: Path | None = None,
    write_picture: Path | None = None,
    overwrite: bool = False,
    **keys: Any,
) -> Choice:
    """Pick the k items that differ most, or whose pairs are worth the most.

    Args:
        a: The worth of each pair: a square table or a graph.
        k: How many to pick.
        criterion: What to maximise. "spread" is the least a[i, j] among the chosen, so that all of them differ.
            "sum", the default, adds a[i, j] over the chosen i < j.
        points: The items' coordinates in place of a, with metric and standardize as in solve. A pair is then
            worth its distance.
        linear: The worth of each item by itself: a vector, a series or a dict.
        minimize: Seek the least objective.
        include, exclude: The items that must be chosen, and that must not: labels, indices or a boolean mask.

    The other arguments and the exceptions are those of solve.

    Example:
        >>> x = np.array([0, 1, 5, 9, 10, 20])
        >>> x[permopt.choose(points=x, k=3, criterion="spread", exclude=x > 10).chosen].tolist()
        [0, 5, 10]
    """
    return _run(choose, "choose", locals())


def bandwidth(
    a: MatrixLike = None,
    *,
    drop_zeros: bool = False,
    generate: str | None = None,
    weight: Hashable | None = "weight",
    columns: Names | None = None,
    labels: str | None = None,
    skip_columns: Names | None = None,
    sheet: str | None = None,
    matrix_format: str | None = None,
    method: str | None = None,
    time: Time | None = None,
    effort: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: Seed | None = None,
    runs: int | None = None,
    params: Mapping[str, float | str] | None = None,
    history: bool = False,
    best_known: float | None = None,
    progress: bool | None = None,
    workers: int | None = None,
    memory: int | str | None = None,
    kernel: str | None = None,
    id: str | None = None,
    write_order: Path | None = None,
    write_matrix: Path | None = None,
    write_picture: Path | None = None,
    overwrite: bool = False,
    **keys: Any,
) -> BandOrdering:
    """Bring the entries of a + a.T close to the diagonal: minimise the largest abs(p[i] - p[j]).

    The new matrix is a[order][:, order].

    Args:
        a: The matrix or graph.
        drop_zeros: Zeros that a sparse matrix stores are not entries.
        method: "auto" by default, or "rcm", "ircm", "bi-lp" or "bi-rots".

    The other arguments and the exceptions are those of solve.

    Example:
        >>> band = permopt.bandwidth(nx.grid_2d_graph(3, 8))
        >>> band.initial, band.objective
        (8, 3)
    """
    return _run(bandwidth, "bandwidth", locals())
