"""Improves a permutation by evaluations of a function alone. Here, none of them costs a message."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable

import numpy as np

from ._seeds import Indices

_KICK = 4  # items that change places between two descents


def improve(
    value: Callable[[Indices], float], start: Indices, count: float, going: Callable[[], bool], seed: int,
) -> bool:
    """Evaluate about count permutations by iterated local search, while going(). Report whether there are no others."""
    n = len(start)
    if n <= 2 or n <= 8 and math.factorial(n) <= count:
        for permutation in itertools.permutations(range(n)):
            if not going():
                return False
            value(np.array(permutation))
        return True
    evaluations = itertools.count()

    def may_evaluate() -> bool:
        return next(evaluations) < count and going()

    rng = np.random.default_rng(seed)
    best, least, trial = start, math.inf, start
    while may_evaluate():
        trial, cost = _descend(value, trial, may_evaluate, rng)
        if cost <= least:
            best, least = trial, cost
        trial, kicked = best.copy(), rng.permutation(n)[:_KICK]
        trial[kicked] = best[np.roll(kicked, 1)]
    return False


def _descend(
    value: Callable[[Indices], float], p: Indices, may_evaluate: Callable[[], bool], rng: np.random.Generator,
) -> tuple[Indices, float]:
    """Take each improving swap as it comes, until a whole round of the pairs has none."""
    n, cost, failures = len(p), value(p), 0
    items = rng.permutation(n).tolist()
    while True:
        for i, j in itertools.combinations(items, 2):
            if failures == n * (n - 1) // 2 or not may_evaluate():
                return p, cost
            swapped = p.copy()
            swapped[i], swapped[j] = p[j], p[i]
            trial = value(swapped)
            failures += 1
            if trial < cost:
                p, cost, failures = swapped, trial, 1
