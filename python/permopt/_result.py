"""The result of a job: the fields that all have, and a type for each call."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from . import _display

if TYPE_CHECKING:
    import pandas

_ARRAYS = {
    "permutation": np.intp, "order": np.intp, "column_order": np.intp, "chosen": np.intp, "groups": np.intp,
    "agreement": np.float64,
}


class Result:
    """An answer. Each field of a result in docs/jobs.md is an attribute, and is None where it does not apply.

    Each call returns a subclass, in which the fields of its own answer are never None.

    Attributes:
        objective: Recomputed from the data. It is an exact int for integer data.
        stop: Why the search ended: "converged", "budget", "target", "optimal" (proven) or "interrupted".
        lower_bound, upper_bound: A proven bound: the first when minimising, the second when maximising.
        seconds: The solving time.
        runs: With runs=R, all R results in the order of their seeds. This one is the best of them.
        index: In solve_many, the position of the job.

    Example:
        >>> result = permopt.solve([[0, 5], [1, 0]], [[0, 3], [2, 0]])
        >>> isinstance(result, permopt.Result), result.objective, result.stop, result.chosen
        (True, 13, 'optimal', None)
    """

    __module__ = "permopt"

    id: str
    kind: str
    status: str
    n: int
    method: str
    seed: int
    objective: int | float
    maximize: bool = False
    stop: str
    iterations: int
    seconds: float
    kernel: str
    version: str
    problem: str
    key: str
    warnings: Sequence[str] = ()
    files: Sequence[str] = ()

    permutation: NDArray[np.intp] | None = None
    pairs: list[tuple[Hashable, Hashable]] | None = None
    order: NDArray[np.intp] | None = None
    chosen: NDArray[np.intp] | None = None
    labels: list[Hashable] | None = None
    column_order: NDArray[np.intp] | None = None
    column_labels: list[Hashable] | None = None
    groups: NDArray[np.intp] | None = None
    initial: int | float | None = None
    criterion: str | None = None

    lower_bound: int | float | None = None
    upper_bound: int | float | None = None
    nodes: int | None = None
    best_known: int | float | None = None
    gap: float | None = None

    directed: bool | None = None
    edges_kept: int | None = None
    edges_a: int | None = None
    edges_b: int | None = None
    edge_coverage: float | None = None
    s3: float | None = None
    truth_found: int | None = None
    truth_pairs: int | None = None
    truth_share: float | None = None
    agreement: NDArray[np.float64] | None = None
    restarts: int | None = None

    params: dict[str, Any] | None = None
    time: float | None = None
    effort: float | None = None
    history: list[dict[str, float]] | None = None
    rounds: list[dict[str, float]] | None = None

    runs: list[Result] | None = None
    index: int | None = None

    # The fields that state the answer in a repr.
    _answer: ClassVar[tuple[str, ...]] = ("permutation", "chosen")

    def __init__(self, fields: dict[str, Any]) -> None:
        vars(self).update(fields)
        for name, dtype in _ARRAYS.items():
            if fields.get(name) is not None:
                setattr(self, name, np.array(fields[name], dtype=dtype))

    @property
    def mapping(self) -> dict[Hashable, Hashable]:
        """The pairs of solve or match, as a dict."""
        return dict(self.pairs or ())

    def as_dict(self) -> dict[str, Any]:
        """Return the fields that apply, as for a row of a frame.

        Example:
            >>> permopt.choose(points=[0, 1, 5], k=2).as_dict()["objective"]
            5
        """
        return dict(vars(self))

    def to_frame(self) -> pandas.DataFrame:
        """Return the answer as a pandas frame, with a row for each item.

        Example:
            >>> permopt.choose(points={"low": 0, "middle": 1, "high": 5}, k=2).to_frame()
               item label
            0     0   low
            1     2  high
        """
        return _display.frame(self._columns())

    def plot(self, what: Literal["answer", "history"] | None = None, *, ax: Any = None, **data: Any) -> Any:
        """Draw with Matplotlib, and return the axes.

        Args:
            what: "answer" is a layout with its flows, a heat map in the new order, the chosen among all points, or two
                graphs laid over each other. "history" is the objective over time, and needs a call with history=True.
                The default is the answer, but for minimize the history.
            ax: The axes to draw on. By default a new figure is made.
            **data: The call's data, such as a=table, which a result lacks if it was pickled, if it came from
                solve_many, or once 64 later results or 256 MB of their data are kept.

        Example:
            >>> permopt.bandwidth(nx.cycle_graph(9)).plot().get_title()
            'Objective 2, from 8'
        """
        from ._plot import plot  # which imports this module

        return plot(self, what, ax, data)

    def _columns(self) -> _display.Columns:
        permutation = np.arange(0) if self.permutation is None else self.permutation
        return {"item": range(len(permutation)), "location": permutation}

    def __repr__(self) -> str:
        return _display.text(self, self._answer)

    def _repr_html_(self) -> str:
        return _display.table(self, self._columns())


class Placement(Result):
    """What solve returns.

    Attributes:
        permutation: The index of each item's location.
        pairs, mapping: The same as (item, location) and as a dict, in the input's labels if it has any.

    Example:
        >>> permopt.solve([[0, 5], [1, 0]], [[0, 3], [2, 0]])
        Placement(objective=13, stop='optimal', mapping={0: 1, 1: 0})
    """

    __module__ = "permopt"
    _answer = ("mapping",)

    permutation: NDArray[np.intp]
    pairs: list[tuple[Hashable, Hashable]]

    def _columns(self) -> _display.Columns:
        return {"item": [pair[0] for pair in self.pairs], "location": [pair[1] for pair in self.pairs]}


class Matching(Result):
    """What match returns.

    Attributes:
        permutation: The index in b of each vertex of a; -1 for an unmatched one.
        pairs, mapping: The matched vertices as (vertex of a, vertex of b) and as a dict, in the graphs' labels.
        agreement: For each of pairs, the share of the independent restarts that chose it.
        edges_kept: The edges of a that land on edges of b, out of edges_a and edges_b.

    Example:
        >>> permopt.match(nx.DiGraph(["ab", "bc"]), nx.DiGraph(["yz", "xy"]))
        Matching(objective=2, stop='optimal', edges_kept=2, mapping={'a': 'x', 'b': 'y', 'c': 'z'})
    """

    __module__ = "permopt"
    _answer = ("edges_kept", "truth_share", "mapping")

    permutation: NDArray[np.intp]
    pairs: list[tuple[Hashable, Hashable]]
    directed: bool
    edges_kept: int
    edges_a: int
    edges_b: int

    def _columns(self) -> _display.Columns:
        columns: _display.Columns = {"a": [pair[0] for pair in self.pairs], "b": [pair[1] for pair in self.pairs]}
        if self.agreement is not None:
            columns["agreement"] = self.agreement
        return columns


class Ordering(Result):
    """What order returns.

    Attributes:
        order: The items' indices from first to last, as in a[order][:, order] or frame.iloc[order].
        labels: Their labels, if the input has any.
        permutation: The inverse of order: the position of each item.
        initial: The objective of the input's own order.
        column_order, column_labels: With both, the same for the columns of the points. Those of text and those that
            were skipped do not count, so select from a frame by column_labels.
        groups: In a ranking whose sides fall into groups that never met, the group of each.

    Example:
        >>> permopt.order(nx.DiGraph([("second", "third"), ("first", "second")]), "feedback")
        Ordering(objective=0, initial=1, stop='optimal', order=[2, 0, 1], labels=['first', 'second', 'third'])
    """

    __module__ = "permopt"
    _answer = ("order", "labels", "column_order", "column_labels")

    permutation: NDArray[np.intp]
    order: NDArray[np.intp]
    initial: int | float

    def _columns(self) -> _display.Columns:
        columns = _with_labels(self.order, self.labels)
        if self.groups is not None:
            columns["group"] = self.groups[self.order]
        return columns


class BandOrdering(Ordering):
    """What bandwidth returns: an Ordering that always has a proven lower_bound.

    Example:
        >>> band = permopt.bandwidth([[1, 0, 1], [0, 1, 0], [1, 0, 1]])
        >>> band.initial, band.objective, band.lower_bound
        (2, 1, 1)
    """

    __module__ = "permopt"

    objective: int
    initial: int
    lower_bound: int


class Choice(Result):
    """What choose returns.

    Attributes:
        chosen: The indices, ascending.
        labels: Their labels, if the input has any.

    Example:
        >>> permopt.choose(points={"low": 0, "middle": 1, "high": 5}, k=2)
        Choice(objective=5, stop='optimal', chosen=[0, 2], labels=['low', 'high'])
    """

    __module__ = "permopt"
    _answer = ("chosen", "labels")

    chosen: NDArray[np.intp]

    def _columns(self) -> _display.Columns:
        return _with_labels(self.chosen, self.labels)


class Minimum(Result):
    """What minimize returns. It always has its history.

    Attributes:
        permutation: For each row of the best X, the column of its 1.
        matrix: That X.

    Example:
        >>> cost = np.array([[3, 1], [2, 5]])
        >>> permopt.minimize(lambda x: (cost * x).sum(), lambda x: cost, 2)
        Minimum(objective=3.0, stop='optimal', permutation=[1, 0])
    """

    __module__ = "permopt"

    objective: float
    permutation: NDArray[np.intp]
    history: list[dict[str, float]]

    @property
    def matrix(self) -> NDArray[np.float64]:
        return np.asarray(np.eye(self.n)[self.permutation])


def _with_labels(items: NDArray[np.intp], labels: list[Hashable] | None) -> _display.Columns:
    return {"item": items} if labels is None else {"item": items, "label": labels}


TYPE_OF_KIND: dict[str, type[Result]] = {
    "qap": Placement, "match": Matching, "order": Ordering, "bandwidth": BandOrdering, "choose": Choice,
}
