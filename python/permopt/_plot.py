"""Draws results with Matplotlib. The worker reads the data again, so that a picture shows what was solved."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _inputs
from ._errors import InputError
from ._job import Job, error_of
from ._result import Result
from ._seeds import Indices, others
from ._worker import Block, borrow

_MOST_LABELS = 60
_MOST_FLOWS = 300
_MOST_CELLS = 600  # along one side of a heat map
_BLUE, _ORANGE, _GREY = "#1f6fb4", "#d95f02", "#b8b8b8"
_AS_TEXT = {"parse_math": False, "usetex": False}
_DATA_KEYS = {"a", "file", "generate", "points"}


def plot(result: Result, what: str | None, ax: Any, data: dict[str, Any]) -> Any:
    if what not in (None, "answer", "history"):
        raise InputError(f"plot: expected 'answer' or 'history', found {what!r}")
    if what == "history" or what is None and result.kind == "minimize":
        if not result.history:
            raise InputError("plot: the result has no history; solve with history=True")
        return _history(result, _axes(ax))
    blocks = {} if result.kind == "minimize" else _sketch(result, data)
    ax = _axes(ax)
    _DRAW_KIND[result.kind](result, blocks, ax)
    before = "" if result.initial is None else f", from {result.initial:.7g}"
    ax.set_title(f"{result.criterion or 'objective'} {result.objective:.7g}{before}".capitalize())
    return ax


def _axes(ax: Any) -> Any:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs Matplotlib: pip install matplotlib") from error
    return pyplot.subplots(figsize=(6.4, 5.6), constrained_layout=True)[1]


def _sketch(result: Result, data: dict[str, Any]) -> dict[str, Block]:
    """Have the worker read the result's data, as batch/serve_sketch.go describes."""
    given = {key: value for key, value in {**_inputs.recall(result), **data}.items() if value is not None}
    if not given.keys() & _DATA_KEYS:
        raise InputError("plot: this result no longer has its data; pass the call's keywords, as in plot(a=table)")
    ignored = ("start", "fixed", "forbidden", "truth", "include", "exclude", "runs")
    keys = {key: value for key, value in given.items() if key not in ignored and not key.startswith("write_")}
    if result.chosen is not None:
        keys["k"] = len(result.chosen)
    job = Job({"criterion": result.criterion, **keys, "kind": result.kind, "seed": None})
    request = job.request({"sketch": True}, last=True)
    blocks: dict[str, Block] = {}
    with borrow() as worker:
        worker.send(request)
        fields = worker.receive(on_block=lambda block: blocks.update({block.name: block})).fields
        worker.in_step = True
    if fields["status"] != "ok":
        raise error_of(f"plot: {fields['error']}")
    if _shape(blocks["a"])[0] != result.n:
        raise InputError(f"plot: the data has {_shape(blocks['a'])[0]} items, but the result has {result.n}")
    return blocks


def _shape(block: Block) -> tuple[int, ...]:
    return (block.size, block.size) if block.size else block.values.shape


def _entries(block: Block) -> tuple[Indices, Indices, NDArray[np.float64]]:
    """Return the rows, columns and values of the entries that are not 0."""
    if block.size:
        rows, cols, values = block.values[block.values[:, 2] != 0].T
        return rows.astype(np.intp), cols.astype(np.intp), values
    rows, cols = np.nonzero(block.values)
    return rows, cols, block.values[rows, cols]


def _history(result: Result, ax: Any) -> Any:
    steps = [(step["seconds"], step["objective"]) for step in result.history or ()]
    ax.step(*zip(*steps, (max(result.seconds, steps[-1][0]), steps[-1][1])), where="post", color=_BLUE)
    bound = result.upper_bound if result.maximize else result.lower_bound
    if bound is not None:
        ax.axhline(bound, color=_ORANGE, linestyle="--", label="proven bound")
        ax.legend()
    ax.set(xlabel="seconds", ylabel="best objective")
    return ax


def _layout(result: Result, blocks: dict[str, Block], ax: Any) -> None:
    from matplotlib.collections import LineCollection

    plan, locations = blocks["plan"].values, np.asarray(result.permutation)
    rows, cols, flows = _entries(blocks["a"])
    heaviest = np.argsort(-abs(flows), kind="stable")[:_MOST_FLOWS if result.n <= _MOST_LABELS else 50 * _MOST_FLOWS]
    widths = abs(flows[heaviest]) / abs(flows).max(initial=1e-300) * (5 if result.n <= _MOST_LABELS else 1)
    lines = np.stack([plan[locations[rows[heaviest]]], plan[locations[cols[heaviest]]]], axis=1)
    ax.add_collection(LineCollection(lines, linewidths=widths, color=_ORANGE, alpha=0.5, zorder=1))
    size = min(30, 20_000 / len(plan))
    ax.scatter(*plan[others(locations, len(plan))].T, s=size, facecolors="none", edgecolors=_GREY)
    ax.scatter(*plan[locations].T, s=size, color=_BLUE, zorder=2)
    if result.n <= _MOST_LABELS:
        guests: dict[int, list[str]] = {}
        for location, (item, _) in zip(locations, result.pairs or ()):
            guests.setdefault(location, []).append(str(item))
        box = {"boxstyle": "round", "facecolor": "#e4eefa", "edgecolor": _BLUE}
        for location, names in guests.items():
            ax.text(*plan[location], "\n".join(names), ha="center", va="center", bbox=box, zorder=3, **_AS_TEXT)
    ax.margins(0.1)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()


def _heat_map(result: Result, blocks: dict[str, Block], ax: Any) -> None:
    table, order = blocks["a"], np.asarray(result.order)
    columns = result.column_order
    if columns is None:
        columns = np.arange(_shape(table)[1]) if table.points else order
    cells = _cells(table, order, columns, pattern=result.kind == "bandwidth")
    _show(ax, cells, (result.n, len(columns)), with_scale=result.kind != "bandwidth")
    _name_ticks(ax, _picked(table.row_labels, order), _picked(table.col_labels, columns))


def _cells(table: Block, rows: Indices, cols: Indices, pattern: bool = False) -> NDArray[np.float64]:
    """Return table[rows][:, cols]. Where a cell stands for several entries it is their mean, or marks any of them."""
    shape = min(len(rows), _MOST_CELLS), min(len(cols), _MOST_CELLS)
    cell_of = [np.argsort(order) * cells // len(order) for order, cells in zip((rows, cols), shape)]
    i, j, values = _entries(table)
    sums = np.zeros(shape)
    np.add.at(sums, (cell_of[0][i], cell_of[1][j]), 1 if pattern else values)
    return np.asarray(np.sign(sums) if pattern else sums / np.outer(*map(np.bincount, cell_of)))


def _show(ax: Any, cells: NDArray[np.float64], shape: tuple[int, int], with_scale: bool) -> None:
    largest = abs(cells).max()
    colours = {"cmap": "RdBu_r", "vmin": -largest, "vmax": largest} if cells.min() < 0 else {"cmap": "Blues"}
    extent = (-0.5, shape[1] - 0.5, shape[0] - 0.5, -0.5)
    aspect = "equal" if shape[0] == shape[1] else "auto"
    image = ax.imshow(cells, extent=extent, aspect=aspect, interpolation="antialiased", **colours)
    if with_scale:
        ax.figure.colorbar(image, ax=ax, shrink=0.7)


def _picked(labels: Sequence[str] | None, indices: Indices) -> list[Hashable]:
    return indices.tolist() if labels is None else [labels[i] for i in indices]  # type: ignore[no-any-return]


def _name_ticks(ax: Any, rows: Sequence[Hashable], cols: Sequence[Hashable]) -> None:
    for axis, labels, rotation in (ax.yaxis, rows, 0), (ax.xaxis, cols, 90):
        if len(labels) <= _MOST_LABELS:
            axis.set_ticks(range(len(labels)))
            size = min(10, 300 / len(labels))
            axis.set_ticklabels(list(map(str, labels)), rotation=rotation, fontsize=size, **_AS_TEXT)
        else:
            axis.set_ticks([])


def _subset(result: Result, blocks: dict[str, Block], ax: Any) -> None:
    plan, chosen = blocks["plan"].values, np.asarray(result.chosen)
    if not len(plan):  # Without points, the table is shown with the chosen first.
        table, order = blocks["a"], np.concatenate([chosen, others(chosen, result.n)])
        _show(ax, _cells(table, order, order), (result.n, result.n), with_scale=True)
        _name_ticks(ax, *[_picked(table.row_labels, order)] * 2)
        edge = len(chosen) - 0.5
        ax.plot([-0.5, edge, edge], [edge, edge, -0.5], color=_ORANGE, linewidth=2)
        return
    ax.scatter(*plan.T, s=min(20, 20_000 / len(plan)), color=_GREY)
    ax.scatter(*plan[chosen].T, s=50, color=_ORANGE)
    if result.labels is not None and len(chosen) <= _MOST_LABELS:
        for label, point in zip(result.labels, plan[chosen]):
            ax.annotate(str(label), point, xytext=(5, 5), textcoords="offset points", **_AS_TEXT)
    ax.margins(0.1)
    ax.set_aspect("equal", adjustable="datalim")


def _overlay(result: Result, blocks: dict[str, Block], ax: Any) -> None:
    """Draw both adjacency matrices in the order of a's vertices, followed by those of b that have no partner."""
    partners = np.asarray(result.permutation)
    size_b, matched = _shape(blocks["b"])[0], np.flatnonzero(partners >= 0)
    unmatched = others(partners[matched], size_b)
    n = result.n + len(unmatched)
    place = np.empty(size_b, dtype=np.intp)
    place[partners[matched]], place[unmatched] = matched, np.arange(result.n, n)
    edges = []
    for block, place_of in (blocks["a"], np.arange(result.n)), (blocks["b"], place):
        rows, cols = (place_of[ends] for ends in _entries(block)[:2])
        edges.append(rows * n + cols if result.directed else np.concatenate([rows * n + cols, cols * n + rows]))
    for label, colour, codes in [
        ("in both", _BLUE, np.intersect1d(*edges)), ("only in a", _ORANGE, np.setdiff1d(*edges)),
        ("only in b", _GREY, np.setdiff1d(*edges[::-1])),
    ]:
        ax.scatter(codes % n, codes // n, s=max(1, (180 / max(n, 20))**2), marker="s", linewidths=0, color=colour,
                   label=label)
    ax.set(xlim=(-0.5, n - 0.5), ylim=(n - 0.5, -0.5), aspect="equal")
    in_a = _picked(blocks["a"].row_labels, np.arange(result.n)) + [""] * len(unmatched)
    in_b = dict(zip(place.tolist(), _picked(blocks["b"].row_labels, np.arange(size_b))))
    _name_ticks(ax, in_a, [in_b.get(k, "") for k in range(n)])
    ax.set(ylabel="vertex of a", xlabel="its partner in b")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _permutation(result: Result, blocks: dict[str, Block], ax: Any) -> None:
    ax.scatter(result.permutation, range(result.n), marker="s", color=_BLUE)
    ax.set(xlabel="location", ylabel="item", ylim=(result.n - 0.5, -0.5), aspect="equal")


_DRAW_KIND = {
    "qap": _layout, "match": _overlay, "order": _heat_map, "bandwidth": _heat_map, "choose": _subset,
    "minimize": _permutation,
}
