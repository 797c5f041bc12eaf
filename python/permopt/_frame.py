"""Packs the cells of a pandas frame for the worker, which reads them by the rules for a table in a file."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._matrix import LARGEST_WHOLE, Matrix, real_numbers


@dataclasses.dataclass
class Cells:
    """A frame as batch/request.go takes it: NaN in an empty cell, and in a column of text the number of each word."""

    matrix: Matrix
    description: dict[str, Any]
    objects: dict[str, Hashable]  # what each text stands for


def counts(labels: Sequence[Hashable]) -> bool:
    """Report whether the labels are the 0, 1, 2... that pandas gives to an axis without any."""
    return all(type(label) is int and label == i for i, label in enumerate(labels))


def has_labels(frame: Any) -> bool:
    """Report whether a frame's index labels its rows: it is not 0, 1, 2..., or it has the names of the columns."""
    index = frame.index
    if index.dtype.kind not in "iu" or not np.array_equal(index, np.arange(len(index))):
        return True
    return all(str(name).isdecimal() and int(str(name)) < len(index) for name in frame.columns)


def pack(key: str, frame: Any, with_index: bool, with_header: bool, pattern_only: bool) -> Cells:
    """Lay a frame out as its to_csv would. Each level of an index that groupby has made is a column."""
    if 0 in frame.shape:
        raise InputError(f"{key}: the frame is empty")
    is_grouped = frame.index.nlevels > 1 and frame.columns.nlevels == 1 and all(frame.index.names)
    if is_grouped and frame.shape[1] < len(frame) and key != "points":
        frame, with_index, with_header = frame.reset_index(), False, True
    names = frame.columns.tolist()
    objects: dict[str, Hashable] = {str(name): name for name in names}
    texts: dict[int, list[str]] = {}

    def numbers_of(position: int, column: Any) -> NDArray[np.float64]:
        if _holds_numbers(column):
            return _as_numbers(key, column, pattern_only)
        codes, words = column.factorize()
        texts[position] = _spell(key, words.tolist(), objects)
        return np.where(codes < 0, np.nan, codes)

    first = int(with_index)
    values = np.empty((len(frame), first + len(names)))
    kinds = {dtype.kind if isinstance(dtype, np.dtype) else "O" for dtype in set(frame.dtypes)}
    if kinds == {"f"} or kinds in ({"i"}, {"u"}, {"b"}) and _is_exact(frame.to_numpy()):
        values[:, first:] = frame.to_numpy()
    else:
        for position, (_, column) in enumerate(frame.items(), first):
            values[:, position] = numbers_of(position, column)
    if with_index:
        values[:, 0] = numbers_of(0, frame.index.to_flat_index().to_series())
    if len(frame) <= len(names):  # Numbers that name the rows come back as numbers, even under a header of text.
        rows = frame.index if with_index else frame.iloc[:, 0]
        objects.update((str(row), row) for row in rows.tolist() if type(row) is int)

    header = [""] * first + [str(name) for name in names] if with_header else None
    description = {"title": f"frame {key}", "header": header, "hasIndex": with_index, "texts": texts}
    return Cells(Matrix("frame", values.shape, values), description, objects)


def _holds_numbers(column: Any) -> bool:
    """Report whether float64 holds a column. Larger integers are sent as text, as they may be ids."""
    kind = column.dtype.kind
    return kind in "bfcm" or kind in "iu" and _is_exact(column.dropna().to_numpy())


def _is_exact(integers: NDArray[Any]) -> bool:
    return not integers.size or -LARGEST_WHOLE <= int(integers.min()) and int(integers.max()) <= LARGEST_WHOLE


def _as_numbers(key: str, column: Any, pattern_only: bool) -> NDArray[np.float64]:
    if column.dtype.kind == "c":
        return real_numbers(key, column.to_numpy(), pattern_only)
    if column.dtype.kind == "m":
        column = column.dt.total_seconds()
    return np.asarray(column.to_numpy(dtype=np.float64, na_value=np.nan))


def _spell(key: str, words: list[Hashable], objects: dict[str, Hashable]) -> list[str]:
    texts = [str(int(word)) if isinstance(word, (bool, np.bool_)) else str(word) for word in words]
    if len(set(texts)) < len(texts):
        raise InputError(f"{key}: two different labels are both spelt {next(t for t in texts if texts.count(t) > 1)!r}")
    objects.update(zip(texts, words))
    return texts


def number_of(text: str) -> Hashable:
    """Return the number that a label from a column of numbers spells, or else the text."""
    try:
        return int(text) if text.lstrip("-").isdecimal() else float(text)
    except ValueError:
        return text
