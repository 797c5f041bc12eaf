"""The result of a job."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_ARRAYS = {
    "permutation": np.intp, "order": np.intp, "column_order": np.intp, "chosen": np.intp, "agreement": np.float64,
}
_SHOWN = ("objective", "lower_bound", "upper_bound", "stop", "permutation", "chosen", "seconds")


class Result:
    """An answer. Each field of a result in docs/jobs.md is an attribute, and is None where it does not apply.

    Attributes:
        objective: Recomputed from the data. It is an exact int for integer data.
        permutation: Where each item goes; -1 for an unmatched vertex.
        pairs: Of solve and match: the same as (item, location), in the input's labels if it has any.
        order: Of order and bandwidth: the inverse of permutation, as in a[order][:, order].
        chosen: Of choose: the indices, ascending.
        labels: The labels of order or chosen, if the input has any.
        column_order, column_labels: Of order with both: the same for the columns of the points.
        stop: Why the search ended: "converged", "budget", "target", "optimal" (proven) or "interrupted".
        lower_bound, upper_bound: A proven bound: the first when minimising, the second when maximising.
        seconds: The solving time.
        runs: With runs=R, all R results in the order of their seeds. This one is the best of them.
        index: In solve_many, the position of the job.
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
        """Return the fields that apply, as for a row of a frame."""
        return dict(vars(self))

    def __repr__(self) -> str:
        with np.printoptions(threshold=20, linewidth=1000):
            shown = [f"{name}={value!r}" for name in _SHOWN if (value := getattr(self, name)) is not None]
        return f"Result({', '.join(shown)})"
