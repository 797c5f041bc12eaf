"""Stand-ins for two functions of SciPy."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _seeds
from ._calls import MatrixLike, bandwidth, solve
from ._errors import InputError, PermoptWarning, warn
from ._matrix import is_sparse
from ._seeds import Indices

_BRIEF_EFFORT = 0.01
_SCIPY_OPTIONS = {"maximize", "partial_match", "partial_guess", "rng", "P0", "shuffle_input", "maxiter", "tol"}
_OWN_OPTIONS = {
    "time", "effort", "iterations", "target", "seed", "runs", "params", "kernel", "bound", "workers", "memory",
    "linear", "forbidden", "start",
}


class OptimizeResult(dict[str, Any]):
    """Takes the place of SciPy's where SciPy is not installed."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


def _scipy_types() -> tuple[Any, type[Warning]]:
    try:
        import scipy.optimize
    except ImportError:
        return OptimizeResult, PermoptWarning
    return scipy.optimize.OptimizeResult, scipy.optimize.OptimizeWarning


def quadratic_assignment(
    A: MatrixLike, B: MatrixLike, method: str = "faq", options: Mapping[str, Any] | None = None,
) -> Any:
    """Minimise sum(A[i, j] * B[p[i], p[j]]), as scipy.optimize.quadratic_assignment does.

    Args:
        A, B: Square matrices of one size.
        method: "faq" runs this package's "auto". "2opt" descends by swaps, and runs "auto" from there.
            Any method of solve, such as "lp" or "exact", runs as it is.
        options: SciPy's maximize, partial_match and rng. partial_guess and a matrix P0 become a start, and the
            answer is never worse than that. maxiter, tol and shuffle_input are checked, and have no effect.
            Also the keywords of solve that steer the search, such as time, effort and target.

    Returns:
        An OptimizeResult with the permutation col_ind, its objective fun, and nit: the steps of the search, or for
        "2opt" the pairs that the descent tried. With bound or the method "exact", it has a proven bound too.

    Example:
        >>> found = permopt.quadratic_assignment([[0, 5], [1, 0]], [[0, 3], [2, 0]])
        >>> found.col_ind.tolist(), int(found.fun)
        ([1, 0], 13)
    """
    result_type, warning_type = _scipy_types()
    options = dict(options or {})
    if not isinstance(method, str):
        raise InputError(f"method: expected a name, found {method!r}")
    method = method.lower()
    if unknown := [str(name) for name in options if name not in _SCIPY_OPTIONS and name not in _OWN_OPTIONS]:
        warn(f"Unknown solver options: {', '.join(unknown)}", warning_type)
    if operator.index(options.get("maxiter", 1)) <= 0:
        raise InputError("'maxiter' must be a positive integer")
    if not options.get("tol", 1) > 0:
        raise InputError("'tol' must be a positive float")
    A, B = _square_pair(A, B)
    n, whole = A.shape[0], A.dtype.kind in "biu" and B.dtype.kind in "biu"
    fixed = _seeds.checked_pairs("partial_match", options.get("partial_match"), n, n)
    seed = _seeds.draw_seed(options.get("rng"))
    start = _start(options, fixed, n, seed, always=method == "2opt")
    if n == 0:
        return result_type(col_ind=np.empty(0, dtype=np.intp), fun=np.int64(0) if whole else np.float64(0), nit=0)

    keys = {name: options[name] for name in _OWN_OPTIONS & options.keys()}
    keys = {"seed": seed, "start": start, "fixed": fixed, "maximize": bool(options.get("maximize")), **keys}
    free, tried = n - len(fixed), None
    if method == "2opt":
        shared = keys.keys() - {"effort", "iterations", "params", "runs", "bound"}
        descent = solve(A, B, method="2opt", **{name: keys[name] for name in shared})
        # Each swap follows a scan of all pairs, and one more scan finds none. SciPy counts i with i as a pair.
        keys["start"], tried = descent, (descent.iterations + 1) * free * (free + 1) // 2
        if descent.time is not None:
            keys["time"] = max(descent.time - descent.seconds, 1e-3)
    found = solve(A, B, method="auto" if method in ("faq", "2opt") else method, **keys)
    result = result_type(
        col_ind=found.permutation,
        fun=np.int64(found.objective) if whole and isinstance(found.objective, int) else np.float64(found.objective),
        nit=0 if free == 0 else found.iterations if tried is None else tried,
    )
    if found.lower_bound is not None or found.upper_bound is not None:
        result["bound"] = found.upper_bound if found.maximize else found.lower_bound
    return result


def _square_pair(A: Any, B: Any) -> tuple[Any, Any]:
    """Return both as arrays or sparse matrices. Labels play no part, as in SciPy."""
    A, B = (m if is_sparse(m) else np.atleast_2d(_array(name, m)) for name, m in (("A", A), ("B", B)))
    for name, m in ("A", A), ("B", B):
        if m.ndim < 2 or m.shape[0] != m.shape[1]:
            raise InputError(f"`{name}` must be square")
    if A.ndim != 2 or B.ndim != 2:
        raise InputError("`A` and `B` must have exactly two dimensions")
    if A.shape != B.shape:
        raise InputError("`A` and `B` matrices must be of equal size")
    return A, B


def _array(name: str, value: Any) -> NDArray[Any]:
    try:
        return np.asanyarray(value)
    except ValueError as error:
        raise InputError(f"`{name}` has rows of different lengths") from error


def _start(options: dict[str, Any], fixed: Indices, n: int, seed: int, always: bool) -> Indices | None:
    """Return the permutation that partial_guess or P0 stands for. Without either it is random if always, or None."""
    guess = _seeds.checked_pairs("partial_guess", options.get("partial_guess"), n, n)
    weights = options.get("P0", "barycenter")
    if isinstance(weights, str):
        if weights not in ("barycenter", "randomized"):
            raise InputError("Invalid 'P0' parameter string")
    else:
        weights = np.atleast_2d(_seeds.dense("P0", weights))
        if weights.shape != (n - len(fixed),) * 2:
            raise InputError("`P0` matrix must have shape m' x m', where m'=n-m")
        _seeds.check_doubly_stochastic("P0", weights, 1e-8)
        if not len(guess):
            return _seeds.rounded(weights, fixed, n)
    if not len(guess) and not always:
        return None
    free = ~np.isin(guess[:, 0], fixed[:, 0]) & ~np.isin(guess[:, 1], fixed[:, 1])  # A match overrides a guess.
    items, locations = np.concatenate([fixed, guess[free]]).T
    start = np.empty(n, dtype=np.intp)
    start[items] = locations
    start[_seeds.others(items, n)] = np.random.default_rng(seed).permutation(_seeds.others(locations, n))
    return start


def reverse_cuthill_mckee(graph: MatrixLike, symmetric_mode: bool = False, **keys: Any) -> NDArray[np.int32]:
    """Return an order that narrows the band of graph + graph.T, as scipy.sparse.csgraph's function does.

    Args:
        graph: A square sparse matrix in any format, or any other matrix.
        symmetric_mode: Stored zeros count as entries, as in SciPy. The pattern need not be symmetric either way.
        **keys: The keywords of bandwidth. By default a brief search improves on reverse Cuthill-McKee.
            time or effort lengthen it, and method="rcm" leaves it out.

    Returns:
        The order, as int32. The new matrix is graph[order][:, order].

    Example:
        >>> graph = np.array([[0, 1, 1], [1, 0, 0], [1, 0, 0]])
        >>> order = permopt.reverse_cuthill_mckee(graph)
        >>> graph[order][:, order].tolist()
        [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    """
    if getattr(graph, "shape", None) == (0, 0):
        return np.empty(0, dtype=np.int32)
    if not keys.keys() & {"method", "time", "effort"}:
        keys["effort"] = _BRIEF_EFFORT
    keys.setdefault("drop_zeros", not symmetric_mode)
    return np.asarray(bandwidth(graph, **keys).order, dtype=np.int32)
