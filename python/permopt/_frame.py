"""Turns pandas frames into matrices: tables with their labels, and lists of edges."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ._errors import InputError, warn
from ._matrix import Matrix, from_array, real_numbers

_END_NAMES = {("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("pre", "post"), ("row", "col")}


def counts(labels: Sequence[Hashable]) -> bool:
    """Report whether the labels are the 0, 1, 2... that pandas gives to an axis without any."""
    return all(type(label) is int and label == i for i, label in enumerate(labels))


def _is_numeric(frame: Any, column: int) -> bool:
    values = frame.iloc[:, column]
    if values.dtype.kind != "O":
        return values.dtype.kind in "biufc"
    return not any(isinstance(value, (str, bytes, tuple)) for value in values)


def is_edge_list(frame: Any) -> bool:
    """Report whether the first two columns hold names, or are called like the ends of an edge."""
    if frame.shape[1] < 2 or not len(frame):
        return False
    names = tuple(str(name).lower() for name in frame.columns[:2])
    named = names in _END_NAMES and not set(frame.columns[:2]) <= set(frame.index)
    return named or not (_is_numeric(frame, 0) or _is_numeric(frame, 1))


def find_columns(frame: Any, columns: str | Sequence[Hashable]) -> list[int] | None:
    """Return the positions of columns that are given by name or by number from 1, or None if the frame lacks one."""
    names = [str(name) for name in frame.columns]
    positions = []
    for column in columns.split(",") if isinstance(columns, str) else columns:
        name = str(column).strip()
        if name in names:
            positions.append(names.index(name))
        elif name.isdecimal() and 1 <= int(name) <= len(names):
            positions.append(int(name) - 1)
        else:
            return None
    if len(positions) not in (2, 3):
        raise InputError("columns: expected FROM, TO and perhaps WEIGHT")
    return positions


def from_edge_list(key: str, frame: Any, positions: list[int] | None, weight: Hashable | None) -> Matrix:
    """Convert a frame with one edge in each row. The vertices are indexed as in a file of edges."""
    if positions is None:
        positions = [0, 1, *_weight_column(key, frame, weight)]
    frame = frame.iloc[:, positions]
    _refuse_gaps(key, frame, "")
    firsts, seconds = (frame.iloc[:, side].tolist() for side in (0, 1))
    vertices: list[Any] = list(dict.fromkeys(end for edge in zip(firsts, seconds) for end in edge))
    if not vertices:
        raise InputError(f"{key}: the list has no edges")
    if all(type(vertex) is int for vertex in vertices):
        vertices.sort()
    index = {vertex: i for i, vertex in enumerate(vertices)}
    ends = tuple(np.fromiter(map(index.__getitem__, side), np.int32, len(frame)) for side in (firsts, seconds))
    values = real_numbers(key, frame.iloc[:, 2].to_numpy()) if len(positions) == 3 else None
    return Matrix("edges", (len(vertices), len(vertices)), values, ends, vertices, vertices)


def _weight_column(key: str, frame: Any, weight: Hashable | None) -> list[int]:
    if weight is None:
        return []
    numeric = [k for k in range(2, frame.shape[1]) if _is_numeric(frame, k)]
    named = [k for k in range(2, frame.shape[1]) if str(frame.columns[k]).lower() == str(weight).lower()]
    if not named and weight != "weight":
        raise InputError(f"{key}: no column is called {weight!r}")
    if len(named or numeric) > 1:
        raise InputError(f"{key}: say with weight= which of {frame.columns[numeric].tolist()} is the weight, or None")
    return named or numeric


def from_table(key: str, frame: Any, square: bool, pattern_only: bool) -> Matrix:
    """Convert a table. A square one that names its rows and columns alike gets both in the order of the rows."""
    rows = frame.index.tolist()
    if frame.shape[1] > 1 and counts(rows):
        names_rows = square and frame.shape[1] == len(rows) + 1 and _same_names(frame.iloc[:, 0], frame.columns[1:])
        if names_rows or not _is_numeric(frame, 0):  # as from read_csv without index_col
            rows, frame = frame.iloc[:, 0].tolist(), frame.iloc[:, 1:]
    cols = frame.columns.tolist()
    if square and len(rows) == len(cols) and rows != cols:
        if _same_names(rows, cols):
            position = {str(label): k for k, label in enumerate(cols)}
            frame = frame.iloc[:, [position[str(label)] for label in rows]]
        elif counts(rows):
            rows = cols
        elif not counts(cols):
            _check_unrelated(key, rows, cols)
        cols = rows
    _refuse_gaps(key, frame, "; if that means 0, pass frame.fillna(0)", rows)
    matrix = from_array(key, frame.to_numpy(), pattern_only)
    matrix.row_labels, matrix.col_labels = rows, cols
    return matrix


def _same_names(first: Any, second: Any) -> bool:
    """Compare as text, since read_csv gives an index of numbers beside a header of strings."""
    return sorted(map(str, first)) == sorted(map(str, second))


def _check_unrelated(key: str, rows: list[Hashable], cols: list[Hashable]) -> None:
    row_names, col_names = set(map(str, rows)), set(map(str, cols))
    if row_names & col_names:
        odd = min(row_names ^ col_names, default=None)
        fault = "a label is used twice" if odd is None else f"{odd!r} labels a row or a column, but not both"
        raise InputError(f"{key}: {fault}; give both the same labels, as with frame.reindex()")
    warn(f"{key}: the rows and columns have different labels, so they are paired by position, under those of the rows")


def _refuse_gaps(key: str, frame: Any, advice: str, rows: list[Hashable] | None = None) -> None:
    gaps = frame.isna().to_numpy()
    if gaps.any():
        i, j = np.argwhere(gaps)[0]
        row = (rows or frame.index.tolist())[i]
        raise InputError(f"{key}: row {row!r}, column {frame.columns.tolist()[j]!r} has no value{advice}")
