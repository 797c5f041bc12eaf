"""Remembers the data of recent calls for plot(), outside the results, which thus stay small and pickle without it."""

from __future__ import annotations

import weakref
from typing import Any

import numpy as np

from ._matrix import is_frame, is_graph, is_series, is_sparse

_MOST_CALLS = 64
_MOST_BYTES = 256 << 20  # which the last call alone may exceed
_BYTES_OF_AN_EDGE = 300  # in NetworkX

_recent: dict[int, tuple[weakref.ref[object], dict[str, Any], int]] = {}  # by the result's id, the oldest first


def remember(result: object, keys: dict[str, Any]) -> None:
    """Keep the keys of a result's call until the result is dropped, or newer calls take their room."""
    identity, forget = id(result), _recent.pop
    _recent[identity] = weakref.ref(result, lambda _: forget(identity, None)), keys, sum(map(_bytes, keys.values()))
    total = 0
    for age, (other, (_, _, size)) in enumerate(reversed(list(_recent.copy().items()))):
        total += size
        if age >= _MOST_CALLS or age > 0 and total > _MOST_BYTES:
            forget(other, None)


def recall(result: object) -> dict[str, Any]:
    entry = _recent.get(id(result))
    return {} if entry is None else entry[1]


def _bytes(value: Any) -> int:
    if isinstance(value, np.ndarray):
        return int(value.nbytes)
    if isinstance(value, (list, tuple)):
        return len(value) * (32 + _bytes(value[0])) if value else 0
    if is_graph(value):
        return int(_BYTES_OF_AN_EDGE * (len(value) + value.number_of_edges()))
    if is_sparse(value):
        return int(16 * value.nnz)
    return int(8 * value.size if is_frame(value) or is_series(value) else 0)
