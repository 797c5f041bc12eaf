"""Turns the keys of a job into a request, and a reply into a result in the caller's own labels."""

from __future__ import annotations

import collections
import datetime
import json
import os
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from . import _frame, _habits, _labels, _matrix
from ._errors import Error, InputError, WorkerError, with_keywords
from ._masks import Position
from ._matrix import Matrix, is_path
from ._result import TYPE_OF_KIND, Result

# The keys whose values need more than JSON. Any other key goes to the worker as it is.
_SIDE_KEYS = ("a", "b")
_TABLE_KEYS = ("points", "linear", "similarity")
_PAIR_KEYS = ("fixed", "forbidden", "truth")
_ITEM_KEYS = ("include", "exclude")

END_OF_BATCH = b'{"last":true}\n'


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, np.timedelta64):  # whose tolist() may count nanoseconds
        return float(value / np.timedelta64(1, "s"))
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(value)


_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False, default=_plain).encode


class Labels:
    """The labels of one side, which may be any objects. The worker knows each by its text."""

    def __init__(self) -> None:
        self.by_text: dict[str, Hashable] = {}
        self.from_frame = False  # Then only the worker knows which cells are labels, and by_text has all that may be.

    def add(self, key: str, labels: list[Hashable]) -> list[str]:
        texts = _distinct_texts(key, labels)
        self.by_text.update(zip(texts, labels))
        return texts

    def names(self, key: str, names: list[Any]) -> list[str | int]:
        """Translate labels and indices. An integer is a label if any label is an integer."""
        text_of = {label: text for text, label in self.by_text.items()}
        numbered = any(isinstance(label, (int, np.integer)) for label in text_of)
        numbered = numbered and not self.from_frame
        found: list[str | int] = []
        for name in names:
            if not isinstance(name, Hashable):
                raise InputError(f"{key}: {name!r:.60} is neither a label nor an index")
            if isinstance(name, Position):
                found.append(name)
            elif name in text_of:
                found.append(text_of[name])
            elif not _is_whole(name):
                found.append(str(name))
            elif self.from_frame:
                found.append(str(int(name)))  # type: ignore[call-overload]
            elif numbered:
                raise InputError(f"{key}: there is no label {name}")
            else:
                found.append(int(name))  # type: ignore[call-overload]
        return found

    def original(self, name: str | int) -> Hashable:
        if not isinstance(name, str):
            return name
        return _frame.number_of(name) if self.from_frame and name not in self.by_text else self.by_text.get(name, name)


def _is_whole(name: object) -> bool:
    return isinstance(name, (int, np.integer)) or isinstance(name, (float, np.floating)) and float(name).is_integer()


def _distinct_texts(key: str, labels: list[Hashable]) -> list[str]:
    texts = list(map(str, labels))
    if len(set(texts)) < len(texts):
        raise InputError(f"{key}: the label {collections.Counter(texts).most_common(1)[0][0]!r} is used twice")
    return texts


class Job:
    """One job: its keys as docs/jobs.md has them, but with Python's objects for matrices and labels."""

    def __init__(self, keys: Mapping[str, Any]) -> None:
        keys = _habits.as_job(keys)
        self._weight: Hashable | None = keys.get("weight", "weight")
        self._keys = {key: value for key, value in keys.items() if value is not None and key != "weight"}
        self._kind = str(self._keys.get("kind", "qap")).lower()
        self._a = Labels()
        self._b = self._a if self._kind in ("choose", "order") else Labels()  # There, points are the items.
        self._columns = Labels()
        self._headers: list[dict[str, Any]] = []
        self._blocks: list[bytes | memoryview] = []
        self._reads_files = False

        job = self._keys
        for element in "vertex", "edge":
            if f"{element}_costs" in job:
                job[f"{element}_costs"] = _labels.tabulated(job, element)
        for key, labels in zip(_SIDE_KEYS, (self._a, self._b)):
            if key in job:
                layers = _matrix.layers_of(job[key])
                if layers is None:
                    job[key] = self._side(key, job[key], labels)
                else:
                    job[key] = [self._side(f"{key}: layer {k}", layer, labels) for k, layer in enumerate(layers)]
        if "network" in job:
            job["network"] = self._side("network", job["network"], self._b)
        for group, convert in (_TABLE_KEYS, self._table), (_PAIR_KEYS, self._pairs), (_ITEM_KEYS, self._items):
            for key in group:
                if key in job:
                    job[key] = convert(key, job[key])
        for key in "attributes_a", "attributes_b":
            if key in job:
                job[key] = self._attributes(key, job[key])
        if "capacity" in job:
            job["capacity"] = self._capacity(job["capacity"])
        if "start" in job:
            job["start"] = self._start(job["start"])

    def request(self, options: Mapping[str, Any], last: bool) -> list[bytes | memoryview]:
        """Return the bytes to send, and let go of them: a job that waits for its result keeps only its labels."""
        try:
            folder = os.path.join(os.getcwd(), "")
        except FileNotFoundError:
            folder = os.path.join(os.devnull, "")  # The folder has been removed, so no relative path is valid.
        try:
            line = _encode({"job": self._keys, "matrices": self._headers, "folder": folder, "last": last, **options})
        except (TypeError, ValueError):
            for key, value in self._keys.items():
                try:
                    _encode(value)
                except (TypeError, ValueError):
                    raise InputError(f"{key}: {value!r:.60} is not a value that a job can have") from None
            raise
        parts, self._headers, self._blocks = [line.encode() + b"\n", *self._blocks], [], []
        return parts

    def outcome(self, fields: dict[str, Any]) -> Result | Error:
        """Return the result that a reply holds, or its error."""
        if fields["status"] != "ok":
            return error_of(fields["error"])
        if "warnings" in fields:
            fields["warnings"] = list(map(with_keywords, fields["warnings"]))
        if "pairs" in fields:
            a, b = self._a.original, self._b.original
            fields["pairs"] = [(a(item), b(location)) for item, location in fields["pairs"]]
        elif self._kind == "qap":
            fields["pairs"] = list(enumerate(fields["permutation"]))
        if "labels" in fields:
            fields["labels"] = list(map(self._a.original, fields["labels"]))
        if "column_labels" in fields:
            fields["column_labels"] = list(map(self._columns.original, fields["column_labels"]))
        return TYPE_OF_KIND[self._kind](fields)

    def _is_pattern(self) -> bool:
        return self._kind == "bandwidth" and "write_matrix" not in self._keys

    def _convert(self, key: str, value: Any) -> Matrix:
        if _matrix.is_sparse(value):
            return _matrix.from_sparse(key, value, self._is_pattern())
        if _matrix.is_graph(value):
            unweighted = self._keys.get("score") == "edit" or self._weight == self._keys.get("edge_label")
            return _matrix.from_graph(key, value, None if unweighted else self._weight)
        return _matrix.from_array(key, value, self._is_pattern())

    def _attach_frame(self, key: str, frame: Any, with_index: bool, with_header: bool, *sides: Labels) -> str:
        cells = _frame.pack(key, frame, with_index, with_header, self._is_pattern())
        for side in sides:
            side.by_text.update(cells.objects)
            side.from_frame = True
        weight = "" if self._weight in (None, "weight") else str(self._weight)
        name = self._attach(cells.matrix, None)
        self._headers[-1]["frame"] = {**cells.description, "weight": weight, "unweighted": self._weight is None}
        return name

    def _table_frame(self, key: str, frame: Any) -> str:
        """Attach points or a table for two sides. There, pandas' default labels stand for positions."""
        rows, cols = frame.index.tolist(), frame.columns.tolist()
        if key in ("linear", "similarity") and self._kind != "choose":
            with_index, with_header = bool(_unless_positions(rows, self._a)), bool(_unless_positions(cols, self._b))
            if not (with_index or with_header) and all(dtype.kind in "biuf" for dtype in frame.dtypes):
                return self._attach(_matrix.from_array(key, frame.to_numpy()), None)
            with_index = with_index and (not _frame.counts(rows) or all(dtype.kind in "biuf" for dtype in frame.dtypes))
            return self._attach_frame(key, frame, with_index, with_header)
        sides = (self._b, self._columns) if key == "points" else ()
        return self._attach_frame(key, frame, not _frame.counts(rows), True, *sides)

    def _side(self, key: str, value: Any, labels: Labels) -> Any:
        if is_path(value):
            self._reads_files = True
            return value
        if _matrix.is_frame(value):
            return self._attach_frame(key, value, _frame.has_labels(value), True, labels)
        matrix = self._convert(key, value)
        if matrix.shape[0] != matrix.shape[1]:
            advice = "; for a table with an item in each row, pass it as points=" if self._a is self._b else ""
            raise InputError(f"{key}: the matrix is {matrix.shape[0]} by {matrix.shape[1]}; it must be square{advice}")
        name = self._attach(matrix, labels.add(key, matrix.row_labels) if matrix.row_labels else None)
        if _matrix.is_graph(value):
            attributes = self._keys.get("vertex_label"), self._keys.get("edge_label")
            self._headers[-1].update(_labels.header_of(key, value, *attributes))
        return name

    def _attributes(self, key: str, value: Any) -> Any:
        if is_path(value):
            return value
        if _matrix.is_frame(value):
            return self._attach_frame(key, value, not _frame.counts(value.index.tolist()), True)
        if isinstance(value, Mapping) and not _matrix.is_sparse(value):
            matrix = _matrix.from_array(key, _as_column(key, list(value.values())))
            return self._attach(matrix, _distinct_texts(key, list(value)))
        return self._attach(self._convert(key, value), None)

    def _table(self, key: str, value: Any) -> Any:
        if is_path(value):
            self._reads_files = True
            return value
        if isinstance(value, Mapping) and (key == "points" or self._kind == "choose"):
            matrix = _matrix.from_array(key, _as_column(key, list(value.values())))
            labels = list(value)
            return self._attach(matrix, self._b.add(key, labels) if key == "points" else _distinct_texts(key, labels))
        if _matrix.is_series(value):
            return self._table_frame(key, value.to_frame(0))
        if _matrix.is_frame(value):
            return self._table_frame(key, value)
        if self._kind == "choose" or key == "points":  # one number for each item is one column
            value = value if getattr(value, "ndim", 1) == 2 else _as_column(key, value)
        matrix = self._convert(key, value)
        axes = (matrix.row_labels, matrix.col_labels)
        return self._attach(matrix, *(_distinct_texts(key, axis) if axis else None for axis in axes))

    def _attach(self, matrix: Matrix, row_labels: list[str] | None, col_labels: list[str] | None = None) -> str:
        name = f"\0{len(self._headers)}"  # which no path can be
        header = {"name": name, "layout": matrix.layout, "rows": matrix.shape[0], "cols": matrix.shape[1]}
        if matrix.ends:
            header.update(entries=len(matrix.ends[0]), pattern=matrix.values is None, directed=matrix.directed)
        if row_labels or col_labels:
            header.update(row_labels=row_labels, col_labels=col_labels)
        self._headers.append(header)
        self._blocks += matrix.blocks()
        return name

    def _pairs(self, key: str, value: Any) -> Any:
        if is_path(value):
            return value
        if isinstance(value, Result):
            value = value.pairs
        elif _matrix.is_frame(value):
            value = value.itertuples(index=False)
        elif isinstance(value, Mapping) or _matrix.is_series(value):
            value = value.items()
        try:
            pairs = [(pair,) if isinstance(pair, str) else tuple(pair) for pair in _listed(value)]
        except TypeError:
            pairs = [()]
        if any(len(pair) != 2 for pair in pairs):
            raise InputError(f"{key}: expected a dict or a list of pairs, such as [(0, 1), (2, 3)]")
        return list(zip(self._a.names(key, [p[0] for p in pairs]), self._b.names(key, [p[-1] for p in pairs])))

    def _capacity(self, value: Any) -> Any:
        """Translate the locations of a dict, a series, a frame of two columns or pairs. Other forms need nothing."""
        if _matrix.is_frame(value):
            value = value.itertuples(index=False) if value.shape[1] != 1 else value.iloc[:, 0]
        if isinstance(value, Mapping) or _matrix.is_series(value):
            value = value.items()
        if is_path(value) or not np.iterable(value):
            return value
        entries = _listed(value)
        if not all(isinstance(entry, (tuple, list)) and len(entry) == 2 for entry in entries):
            return entries
        return list(zip(self._b.names("capacity", [entry[0] for entry in entries]), (entry[1] for entry in entries)))

    def _items(self, key: str, value: Any) -> Any:
        if is_path(value):
            return value
        return self._a.names(key, _listed(value) if np.iterable(value) else [value])

    def _start(self, value: Any) -> Any:
        """Translate a known answer. Numbers in a list are indices, so that a result's own can be a start."""
        if isinstance(value, Result):
            return value.permutation if value.chosen is None else value.chosen
        if _matrix.is_frame(value) and value.shape[1] == 2 and self._kind in ("qap", "match"):
            value = dict(value.itertuples(index=False))
        if isinstance(value, Mapping) or _matrix.is_series(value):
            return self._start_from_pairs(dict(value.items()))
        if is_path(value) or not np.iterable(value):
            return value
        return [int(name) if _is_whole(name) else str(name) for name in _listed(value)]

    def _start_from_pairs(self, pairs: dict[Any, Any]) -> list[str | int] | dict[str, str | int]:
        locations = Labels() if self._kind == "order" else self._b  # Positions have no labels.
        if self._a.from_frame:
            texts = map(str, self._a.names("start", list(pairs)))
            return dict(zip(texts, locations.names("start", list(pairs.values()))))
        if isinstance(self._keys.get("a"), list) or self._reads_files and not self._a.by_text:
            raise InputError("start: with layers or files, give a result, or a list in the order of the items")
        items = list(self._a.by_text.values()) or list(range(self._headers[0]["rows"] if self._headers else 0))
        if unknown := pairs.keys() - set(items):
            raise InputError(f"start: there is no item {unknown.pop()!r}")
        partners = dict(zip(pairs, locations.names("start", list(pairs.values()))))
        sizes = [header["rows"] for header in self._headers[:2] if self._kind == "match"]  # The smaller one counts.
        if len(pairs) < min([len(items), *sizes]) and not (self._kind == "match" and self._reads_files):
            raise InputError(f"start: the item {next(item for item in items if item not in pairs)!r} is missing")
        return [partners.get(item, -1) for item in items]


def error_of(message: str) -> Error:
    """Return the exception for the error of a reply."""
    return (WorkerError if message.startswith("internal error") else InputError)(with_keywords(message))


def _listed(values: Any) -> list[Any]:
    return list(values.tolist() if hasattr(values, "tolist") else values)


def _as_column(key: str, value: Any) -> Any:
    array = _matrix.real_numbers(key, value)
    return array[:, None] if array.ndim == 1 else array


def _unless_positions(labels: list[Hashable] | None, side: Labels) -> list[Hashable] | None:
    """Drop pandas' default labels, unless the side has just those."""
    if labels and _frame.counts(labels) and not set(labels) <= set(side.by_text.values()):
        return None
    return labels
