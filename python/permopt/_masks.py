"""Turns boolean masks into the items and pairs that they select."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._matrix import is_frame, is_graph, is_path, is_series, layers_of

_BOOLEANS = (bool, np.bool_)


class Position(int):
    """An index, which is never taken for a label that is the same number."""


def without_masks(job: dict[str, Any], kind: str) -> dict[str, Any]:
    """Replace the masks among the keys of a job."""
    second = next((job[key] for key in ("b", "points", "network") if job.get(key) is not None), None)
    for key in ("include", "exclude", "start") if kind == "choose" else ():
        if key in job:
            job[key] = _selected(key, job[key], job.get("a") if second is None else second)
    for key in "fixed", "forbidden", "truth":
        mask = _as_mask(key, job[key], 2) if key in job else None
        if mask is not None:
            rows = _names(key, job[key], 0, mask.shape[0], job.get("a"))
            cols = _names(key, job[key], 1, mask.shape[1], second)
            job[key] = [(rows[i], cols[j]) for i, j in np.argwhere(mask)]
    return job


def _selected(key: str, value: Any, data: Any) -> Any:
    """Return the items of the data that a mask selects. Any other value stays as it is."""
    if isinstance(value, tuple) and len(value) == 1 and isinstance(value[0], np.ndarray):  # from numpy.where
        return list(map(Position, value[0]))
    mask = _as_mask(key, value, 1)
    if mask is not None:
        names = _names(key, value, 0, len(mask), data)
        return [names[i] for i in np.flatnonzero(mask)]
    is_vector = isinstance(value, (list, tuple)) or getattr(value, "ndim", 0) == 1
    if is_vector and len(value) > 2 and all(np.isscalar(entry) and entry in (0, 1) for entry in value):
        if len(value) == len(_items_of(data) or ()):
            raise InputError(f"{key}: a 0 or a 1 for each item would name only two items; for a mask, use astype(bool)")
    return value


def _as_mask(key: str, value: Any, dimensions: int) -> NDArray[np.bool_] | None:
    """Return an array, a sequence, a series or a frame of booleans as an array, or None for anything else."""
    if isinstance(value, (list, tuple)) and (dimensions == 1 or all(isinstance(row, list) for row in value)):
        entries = np.asarray(value, dtype=object)
    elif hasattr(value, "__array__"):
        entries = np.asarray(value)
    else:
        return None
    if entries.ndim != dimensions or entries.dtype.kind not in "bO":
        return None
    if entries.dtype == bool:
        return entries
    are_booleans = [isinstance(entry, _BOOLEANS) for entry in entries.flat]
    if not any(are_booleans):
        return None
    if not all(are_booleans):
        raise InputError(f"{key}: a mask must hold only True and False; fill its gaps, as with fillna(False)")
    return entries.astype(bool)


def _names(key: str, mask: Any, axis: int, length: int, data: Any) -> list[Hashable]:
    """Name the entries along one axis of a mask. As in pandas, a mask with labels is lined up by them."""
    items = _items_of(data)
    labels: list[Hashable] = mask.axes[axis].tolist() if is_series(mask) or is_frame(mask) else []
    if labels and items is not None and labels != items and set(labels) == set(items):
        position = {item: Position(i) for i, item in enumerate(items)}
        return [position[label] for label in labels]
    if labels != items and labels != list(range(len(labels))):
        return labels
    if items is None and data is not None:
        raise InputError(f"{key}: for a file or a list of edges, give labels, or a series of booleans indexed by them")
    if items is not None and length != len(items):
        raise InputError(f"{key}: the mask has length {length} where the data has {len(items)}")
    return list(map(Position, range(length)))


def _items_of(data: Any) -> list[Hashable] | None:
    """List what the rows of some data are called, unless only the worker's reading will tell."""
    data = (layers_of(data) or [data])[0]
    if data is None or is_path(data):
        return None
    if is_frame(data) and sum(dtype.kind not in "biuf" for dtype in data.dtypes[:2]) == 2 and data.shape[1] <= 3:
        return None  # a list of edges
    if is_frame(data) or is_series(data):
        return list(data.index)
    if is_graph(data) or isinstance(data, Mapping) and not hasattr(data, "shape"):
        return list(data)
    return list(range(data.shape[0] if hasattr(data, "shape") else len(data)))
