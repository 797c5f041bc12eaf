"""Bisected graph matching (Pedigo, Winding, Priebe and Vogelstein): two graphs with edges between them.

The score has the terms AB[i, p[j]] * BA[p[i], j], which no pair of flows and distances can state. So the worker
matches the graphs with those terms replaced by their tangent, a similarity, and swaps then improve the true score.
"""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ._seeds import Indices, assign, others

Array = NDArray[np.float64]

_RELAXED_STEPS = 30
_MOST_RESTARTS = 60
_RESTART_WORK = 3e7  # in all, at n^3 each
_LEAN = 0.01  # how far a restart is from the barycentre
_KEEP = 0.1  # the best's bonus against random weights from 0 to 1
TANGENTS = 3


class Halves:
    """The score to maximise. The layers of all four graphs are stacked, and all matrices are n by n."""

    def __init__(self, a: Array, b: Array, ab: Array, ba: Array, similarity: Array, fixed: Indices) -> None:
        self.a, self.b, self.ab, self.ba, self.similarity, self.fixed = a, b, ab, ba, similarity, fixed
        self.n = len(similarity)
        self.free_a, self.free_b = others(fixed[:, 0], self.n), others(fixed[:, 1], self.n)

    def score(self, p: Indices) -> float:
        return self._rows(p, np.arange(self.n))

    def search(
        self, match: Callable[[Array, Indices], Indices], start: Indices | None, seed: int, effort: float,
        deadline: float,
    ) -> Indices:
        """Return a good permutation. match(similarity, start) solves the problem without AB and BA."""
        rng, centre = np.random.default_rng(seed), self._barycentre()
        point = self._relax(centre, rng)
        best = max((self._descend(p) for p in (self._round(point), start) if p is not None), key=self.score)
        for restart in range(int(effort * min(_MOST_RESTARTS, _RESTART_WORK / self.n**3))):
            if time.monotonic() > deadline:
                break
            # Lean in turn towards a random permutation, and towards the best with some of it shuffled.
            lean = self._round(rng.random(centre.shape) + restart % 2 * _KEEP * np.eye(self.n)[best])
            found = self._descend(self._round(self._relax((1 - _LEAN) * centre + _LEAN * np.eye(self.n)[lean], rng)))
            best = max(best, found, key=self.score)
        for tangent in range(TANGENTS):
            found = self._descend(match(self.similarity + self._gradient_between(point), best))
            if self.score(found) > self.score(best):
                best = found
            elif tangent > 0:
                break
            point = np.eye(self.n)[best]
        return best

    def _rows(self, p: Indices, rows: Indices) -> float:
        """Sum the terms whose i is among rows."""
        within = np.sum(self.a[:, rows] * self.b[:, p[rows]][:, :, p])
        between = np.sum(self.ab[:, rows][:, :, p] * self.ba[:, p[rows]])
        return float(within + between + self.similarity[rows, p[rows]].sum())

    def _touching(self, p: Indices, pair: Indices) -> float:
        """Sum the terms whose i or j is in the pair."""
        columns = self.a[:, :, pair] * self.b[:, :, p[pair]][:, p] + self.ab[:, :, p[pair]] * self.ba[:, :, pair][:, p]
        columns[:, pair] = 0
        return self._rows(p, pair) + float(columns.sum())

    def _gradient_between(self, x: Array) -> Array:
        return np.asarray(sum(ab @ x.T @ ba.T + ba.T @ x.T @ ab for ab, ba in zip(self.ab, self.ba)))

    def _gradient(self, x: Array) -> Array:
        """Return that of the quadratic terms, at a doubly stochastic matrix."""
        return np.asarray(self._gradient_between(x) + sum(a @ x @ b.T + a.T @ x @ b for a, b in zip(self.a, self.b)))

    def _round(self, weights: Array, rng: np.random.Generator | None = None) -> Indices:
        """Return the permutation with the fixed pairs and the most weight. rng breaks ties."""
        rows = self.free_a if rng is None else rng.permutation(self.free_a)
        p = np.empty(self.n, dtype=np.intp)
        p[self.fixed[:, 0]], p[rows] = self.fixed[:, 1], self.free_b[assign(weights[np.ix_(rows, self.free_b)])]
        return p

    def _barycentre(self) -> Array:
        x = np.zeros((self.n, self.n))
        x[np.ix_(self.free_a, self.free_b)] = 1 / max(1, len(self.free_a))
        x[self.fixed[:, 0], self.fixed[:, 1]] = 1
        return x

    def _relax(self, x: Array, rng: np.random.Generator) -> Array:
        """Climb by Frank-Wolfe steps with exact line search."""
        gradient = self._gradient(x)
        for _ in range(_RELAXED_STEPS):
            direction = np.eye(self.n)[self._round(gradient + self.similarity, rng)] - x
            change = self._gradient(direction)
            slope, curvature = np.vdot(gradient + self.similarity, direction), np.vdot(change, direction)
            step = min(1, max(0, -slope / curvature)) if curvature < 0 else float(slope + curvature / 2 > 0)
            if step == 0:
                break
            x, gradient = x + step * direction, gradient + step * change
        return x

    def _gains(self, p: Indices) -> Array:
        """Return what each swap adds to the score."""
        def spread(m: Array) -> Array:  # u' m u, for u = e_r - e_s
            diagonal = np.diag(m)
            return np.asarray(diagonal[:, None] + diagonal - m - m.T)

        gains = -spread((self._gradient(np.eye(self.n)[p]) + self.similarity)[:, p])
        for a, b, ab, ba in zip(self.a, self.b, self.ab, self.ba):
            gains += spread(a) * spread(b[np.ix_(p, p)]) + spread(ab[:, p]) * spread(ba[p])
        gains[self.fixed[:, 0]] = gains[:, self.fixed[:, 0]] = 0
        return gains

    def _descend(self, p: Indices) -> Indices:
        """Swap until no swap helps. One table of gains proposes a swap for each vertex, and each is checked afresh."""
        p, moved = p.copy(), True
        while moved:
            gains, moved = self._gains(p), False
            partners, best = gains.argmax(axis=1), gains.max(axis=1)
            for vertex in np.argsort(-best)[:np.count_nonzero(best > 0)]:
                pair = np.array([vertex, partners[vertex]])
                before = self._touching(p, pair)
                p[pair] = p[pair[::-1]]
                if self._touching(p, pair) > before + 1e-12 * abs(before):
                    moved = True
                else:
                    p[pair] = p[pair[::-1]]
        return p
