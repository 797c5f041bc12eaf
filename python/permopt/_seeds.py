"""Seeds in both senses, and the starts of the stand-ins."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, SupportsIndex, Union

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._matrix import is_sparse, real_numbers

Indices = NDArray[np.intp]
Seed = Union[
    SupportsIndex, Sequence[int], NDArray[Any],
    np.random.Generator, np.random.RandomState, np.random.SeedSequence, np.random.BitGenerator,
]


def draw_seed(rng: Any) -> int:
    """Return an integer of 64 bits as it is. Else draw one: for None from NumPy's global state."""
    if isinstance(rng, (int, np.integer)) and 0 <= int(rng) < 2**64:
        return int(rng)
    if rng is None or rng is np.random or isinstance(rng, np.random.RandomState):
        source = np.random if rng is None else rng
    else:
        try:
            source = np.random.default_rng(rng)
        except (TypeError, ValueError):
            raise InputError(f"seed: {rng!r:.60} cannot be used to seed a random number generator") from None
    return int.from_bytes(source.bytes(4), "little")


def checked_pairs(name: str, value: Any, size_a: int, size_b: int) -> Indices:
    """Return rows of two indices. The messages are those that callers of SciPy and graspologic know."""
    pairs = np.atleast_2d(real_numbers(name, [] if value is None else value))
    if pairs.size == 0:
        return np.empty((0, 2), dtype=np.intp)
    if len(pairs) > min(size_a, size_b):
        fault = f"can have only as many {'seeds' if name == 'partial_match' else 'entries'} as there are nodes"
    elif pairs.shape[1] != 2:
        fault = "must have two columns"
    elif pairs.ndim != 2:
        fault = "must have exactly two dimensions"
    elif (pairs < 0).any():
        fault = "must contain only positive indices"
    elif (pairs >= (size_a, size_b)).any():
        fault = "entries must be less than number of nodes"
    elif (pairs != np.trunc(pairs)).any():
        fault = "must contain only whole numbers"
    elif any(len(np.unique(column)) < len(column) for column in pairs.T):
        fault = "column entries must be unique"
    else:
        return pairs.astype(np.intp)
    raise InputError(f"`{name}` {fault}")


def others(taken: Indices, size: int) -> Indices:
    """Return the indices below size that are not taken, ascending."""
    free = np.ones(size, dtype=bool)
    free[taken] = False
    return np.flatnonzero(free)


def dense(name: str, value: Any) -> NDArray[np.float64]:
    return real_numbers(name, value.toarray() if is_sparse(value) else value)


def check_doubly_stochastic(name: str, weights: NDArray[np.float64], tolerance: float) -> None:
    if (weights < 0).any() or not all(np.allclose(weights.sum(axis), 1, atol=tolerance) for axis in (0, 1)):
        raise InputError(f"`{name}` matrix must be doubly stochastic")


def assign(weights: NDArray[np.float64]) -> Indices:
    """Give each row of a square matrix its own column, for a large sum: the largest with SciPy, and else greedily."""
    try:
        from scipy.optimize import linear_sum_assignment
    except ImportError:
        columns, taken = np.empty(len(weights), dtype=np.intp), np.zeros(len(weights), dtype=bool)
        for row in np.argsort(-weights.max(axis=1, initial=-np.inf), kind="stable"):
            columns[row] = np.where(taken, -np.inf, weights[row]).argmax()
            taken[columns[row]] = True
        return columns
    return np.asarray(linear_sum_assignment(weights, maximize=True)[1], dtype=np.intp)


def rounded(weights: NDArray[np.float64], fixed: Indices, size: int) -> Indices:
    """Return the permutation that has the fixed pairs, and is nearest to the weights between all the others."""
    permutation = np.empty(size, dtype=np.intp)
    permutation[fixed[:, 0]] = fixed[:, 1]
    permutation[others(fixed[:, 0], size)] = others(fixed[:, 1], size)[assign(weights)]
    return permutation
