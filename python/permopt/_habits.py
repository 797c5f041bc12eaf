"""Translates the habits of NumPy, SciPy and scikit-learn into the keys of a job."""

from __future__ import annotations

import math
import operator
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, warn
from ._masks import without_masks
from ._matrix import real_numbers
from ._seeds import draw_seed

_ALIASES = {"random_state": "seed", "rng": "seed", "n_jobs": "workers", "verbose": "progress"}
_ADVICE = {"max_iter": "effort or time", "maxiter": "effort or time", "n_iter": "effort or time", "n_init": "runs"}


def without_aliases(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys under this package's own names, with a list for each iterator, which could be read only once."""
    named = {key: list(value) if hasattr(value, "__next__") else value for key, value in keys.items()}
    for name in _ADVICE.keys() & named.keys():
        raise InputError(f"there is no keyword {name}; use {_ADVICE[name]}")
    for alias, name in _ALIASES.items():
        value = named.pop(alias, None)
        if value is None:
            continue
        if named.get(name) is not None:
            raise InputError(f"{alias} is another name for {name}; give only one of them")
        named[name] = value
    return named


def cores(workers: Any) -> int:
    """Return the cores to use, or 0 for all. As in joblib, -1 is all of them, and -2 all but one."""
    if not hasattr(workers, "__index__") or not workers < 2**31:
        raise InputError(f"workers: expected a number of cores, or None or -1 for all, found {workers!r}")
    count = operator.index(workers)
    if count >= -1:
        return max(count, 0)
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, available + 1 + count)


def as_job(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys with a whole number for the seed, a square matrix for condensed distances, and no masks."""
    job = dict(keys)
    if not isinstance(job.get("seed"), (type(None), str, float)):
        job["seed"] = draw_seed(job["seed"])
    kind = str(job.get("kind") or "qap").lower()
    key = "b" if kind == "qap" else "a"
    if kind in ("qap", "order", "choose") and isinstance(job.get(key), np.ndarray) and job[key].ndim == 1:
        job[key] = _square_form(key, job[key], kind, bool(job.get("distances")))
    start_order = job.pop("start_order", None)
    if start_order is not None:
        if job.get("start") is not None:
            raise InputError("give start or start_order, and not both")
        job["start"] = _inverse(start_order)
    return without_masks(job, kind)


def _square_form(key: str, vector: NDArray[Any], kind: str, distances: bool) -> NDArray[np.float64]:
    """Unfold the upper triangle, row after row, as scipy.spatial.distance.pdist lists it."""
    n = (1 + math.isqrt(1 + 8 * len(vector))) // 2
    as_points = "if they are one coordinate for each item, pass them as points="
    if n * (n - 1) // 2 != len(vector) or n < 2:
        raise InputError(f"{key}: {len(vector)} numbers are neither a matrix nor pdist's condensed form; {as_points}")
    if kind == "order" and not distances:
        raise InputError(f"a: for pdist's form add distances=True, and for similarities use squareform; {as_points}")
    if kind == "choose":  # Nothing in the call tells a list of values from a list of distances.
        warn(f"a: {len(vector)} numbers are read as the distances between {n} items, as squareform does; {as_points}")
    square = np.zeros((n, n))
    square[~np.tri(n, dtype=bool)] = real_numbers(key, vector)
    return square + square.T


def _inverse(order: Any) -> NDArray[np.intp]:
    indices = real_numbers("start_order", order)
    if indices.ndim != 1 or not np.array_equal(np.sort(indices), np.arange(len(indices))):
        raise InputError("start_order: expected each index from 0 once; for labels in their order, use start")
    return np.argsort(indices)
