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
    titles = list(map(str, names))
    objects: dict[str, Hashable] = dict(zip(titles, names))
    texts: dict[int, list[str]] = {}

    def numbers_of(position: int, column: Any) -> NDArray[np.float64]:
        if _holds_numbers(column):
            return _as_numbers(key, column, pattern_only)
        codes, words = column.factorize()
        texts[position] = _spell(key, words.tolist(), objects)
        return np.where(codes < 0, np.nan, codes)

    first = int(with_index)
    kinds = {dtype.kind if isinstance(dtype, np.dtype) else "O" for dtype in set(frame.dtypes.to_numpy())}
    if kinds == {"f"} or kinds in ({"i"}, {"u"}, {"b"}) and _is_exact(frame.to_numpy()):
        values = np.asarray(frame.to_numpy(), dtype=np.float64, order="C")
    else:
        values = np.empty(frame.shape)
        for position, (_, column) in enumerate(frame.items()):
            values[:, position] = numbers_of(first + position, column)
    if not with_index and len(frame) <= len(names):
        # Numbers that name the rows come back as numbers, even under a header of text.
        objects.update((str(row), row) for row in frame.iloc[:, 0].tolist() if type(row) is int)

    description = {
        "title": f"frame {key}",
        "header": [""] * first + titles if with_header else None,
        "hasIndex": with_index,
        "index": _spell_index(key, frame.index, objects) if with_index else None,
        "texts": texts,
    }
    return Cells(Matrix("frame", values.shape, values), description, objects)


def _spell_index(key: str, index: Any, objects: dict[str, Hashable]) -> list[str]:
    """Return a text for each row, which is empty for a missing label."""
    if index.inferred_type == "string" and not index.hasnans:
        labels: list[str] = index.tolist()
        objects.update(zip(labels, labels))
        return labels
    codes, words = index.to_flat_index().factorize()
    if words.dtype.kind == "m":
        words = words.total_seconds()
    texts = _spell(key, words.tolist(), objects) + [""]
    return [texts[code] for code in codes.tolist()]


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
    texts = [word if isinstance(word, str) else _spell_other(word) for word in words]
    if len(set(texts)) < len(texts):
        raise InputError(f"{key}: two different labels are both spelt {next(t for t in texts if texts.count(t) > 1)!r}")
    objects.update(zip(texts, words))
    return texts


def _spell_other(word: Hashable) -> str:
    """Spell a truth value or a whole float as the worker spells that number."""
    if isinstance(word, (bool, np.bool_)) or isinstance(word, float) and word.is_integer():
        return str(int(word))
    return str(word)


def number_of(text: str) -> Hashable:
    """Return the number that a label from a column of numbers spells, or else the text."""
    try:
        return int(text) if text.lstrip("-").isdecimal() else float(text)
    except ValueError:
        return text
