"""Turns arrays, sparse matrices and graphs into the matrices that a worker reads."""

from __future__ import annotations

import dataclasses
import os
import sys
from collections.abc import Hashable
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

LARGEST_WHOLE = 2**53  # float64 holds every integer up to here
_LARGEST_INDEX = 2**31 - 1


@dataclasses.dataclass
class Matrix:
    """A matrix in one of the layouts of batch/request.go."""

    layout: Literal["dense", "sparse", "graph", "frame"]
    shape: tuple[int, ...]
    values: NDArray[np.float64] | None  # None if every entry that is listed is 1
    ends: tuple[NDArray[np.int32], ...] = ()  # the entries' rows and columns, unless it is dense or a frame
    row_labels: list[Hashable] | None = None
    col_labels: list[Hashable] | None = None
    directed: bool = False

    def blocks(self) -> list[memoryview]:
        """Return the bytes to send, without a copy."""
        arrays: list[Any] = [*self.ends, self.values]
        return [array.data.cast("B") for array in arrays if array is not None and array.size]


def _is_a(value: object, module: str, name: str) -> bool:
    """Test a type without importing its library: whoever has such a value has imported it."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def is_frame(value: object) -> bool:
    return _is_a(value, "pandas", "DataFrame")


def is_series(value: object) -> bool:
    return _is_a(value, "pandas", "Series")


def is_graph(value: object) -> bool:
    return _is_a(value, "networkx", "Graph")


def is_sparse(value: object) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(value))


def layers_of(value: Any) -> list[Any] | None:
    """Return the matrices of a list or an array of them, or None for a single matrix."""
    if isinstance(value, np.ndarray):
        return list(value) if value.ndim == 3 else None
    if not isinstance(value, (list, tuple)) or not value:
        return None
    first = value[0]
    if isinstance(first, (list, tuple)):
        layered = bool(first) and np.ndim(first[0]) > 0
    else:
        layered = is_path(first) or is_graph(first) or getattr(first, "ndim", 0) == 2
    return list(value) if layered else None


def real_numbers(key: str, value: Any, pattern_only: bool = False) -> NDArray[np.float64]:
    """Return the entries as contiguous float64, and refuse those that this would change.

    With pattern_only, all that has to survive is which of them are 0.
    """
    if _is_a(value, "numpy.ma", "MaskedArray") and value.mask.any():
        raise InputError(f"{key}: some entries are masked; say what they are with .filled()")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise InputError(f"{key}: the rows differ in length") from error
    if pattern_only and array.dtype.kind in "iuc":
        array = array != 0
    kind = array.dtype.kind
    if kind == "O":
        return _from_objects(key, array)
    if kind == "c":
        if array.imag.any():
            raise InputError(f"{key}: the matrix is complex, and this problem needs real values")
        array = array.real
    elif kind not in "biuf":
        raise InputError(f"{key}: expected numbers, found {'text' if kind in 'SUT' else array.dtype}")
    elif kind in "iu" and array.itemsize == 8 and array.size:
        if int(array.max()) > LARGEST_WHOLE or int(array.min()) < -LARGEST_WHOLE:
            return _from_objects(key, array.astype(object))
    return np.asarray(array, dtype=np.float64, order="C")


def _from_objects(key: str, array: NDArray[Any]) -> NDArray[np.float64]:
    numbers = np.empty(array.shape)
    for place, entry in np.ndenumerate(array):
        try:
            if isinstance(entry, (str, bytes)):
                raise TypeError
            numbers[place] = number = float(entry)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{key}: expected numbers, found {entry!r:.60}{_at(place)}") from None
        if isinstance(entry, (int, np.integer)) and int(number) != int(entry):
            raise InputError(f"{key}: {entry}{_at(place)} would be rounded; integers are exact up to 2**53")
    return numbers


def _at(place: tuple[int, ...]) -> str:
    return f" in row {place[0]}, column {place[1]}" if len(place) == 2 else ""


def from_array(key: str, value: Any, pattern_only: bool = False) -> Matrix:
    values = real_numbers(key, value, pattern_only)
    _check_shape(key, values.shape)
    return Matrix("dense", values.shape, values)


def from_sparse(key: str, value: Any, pattern_only: bool = False) -> Matrix:
    _check_shape(key, value.shape)
    entries = value.tocoo()
    if entries.dtype == bool and value.format == "coo":  # Repeats add up in the worker, but True + True is True.
        entries = entries.tocsr().tocoo()
    ends = tuple(np.ascontiguousarray(end, dtype=np.int32) for end in (entries.row, entries.col))
    values = real_numbers(key, entries.data, pattern_only)
    # Not a pattern, even if all are 1: as distances, a pattern would be taken for a graph.
    return Matrix("sparse", value.shape, values, ends)


def from_graph(key: str, graph: Any, weight: Hashable | None) -> Matrix:
    """Convert a NetworkX graph. As in its adjacency matrix, a missing weight is 1, and parallel edges add up."""
    nodes = list(graph)
    _check_shape(key, (len(nodes), len(nodes)))
    index = {node: i for i, node in enumerate(nodes)}
    edges = list(graph.edges(data=True))
    ends = tuple(np.fromiter((index[edge[side]] for edge in edges), np.int32, len(edges)) for side in (0, 1))
    values = None
    if weight is not None and any(weight in edge[2] for edge in edges):
        values = real_numbers(f"{key}: the edges' {weight!r}", [edge[2].get(weight, 1) for edge in edges])
    elif weight not in (None, "weight") and edges:
        raise InputError(f"{key}: no edge has the attribute {weight!r}")
    return Matrix("graph", (len(nodes), len(nodes)), values, ends, nodes, nodes, graph.is_directed())


def _check_shape(key: str, shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        advice = "; for pdist's condensed form, use squareform" if len(shape) == 1 else ""
        raise InputError(f"{key}: expected a matrix, found an array of shape {shape}{advice}")
    if min(shape) == 0:
        raise InputError(f"{key}: the matrix is empty")
    if max(shape) > _LARGEST_INDEX:
        raise InputError(f"{key}: a matrix of {shape[0]} by {shape[1]} is too large")
