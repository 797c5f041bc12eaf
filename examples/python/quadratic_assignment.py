"""A stand-in for scipy.optimize.quadratic_assignment that calls perm-batch.

It needs perm-batch on the PATH and nothing outside the standard library.
Matrices may be NumPy arrays, SciPy sparse matrices or lists of rows.
The package permopt (docs/python.md) is far faster, and takes all of SciPy's options.
"""

import json
import subprocess
import warnings
from types import SimpleNamespace

# SciPy's options that steer only its own methods.
_IGNORED = {"P0", "shuffle_input", "maxiter", "tol", "partial_guess"}


def _plain(value):
    """Turn the arrays and scalars of NumPy and SciPy into what JSON can hold."""
    return (value.toarray() if hasattr(value, "toarray") else value).tolist()


def quadratic_assignment(A, B, method="auto", options=None):
    """Minimise sum(A[i][j] * B[p[i]][p[j]]), and return p as col_ind and the sum as fun.

    options takes SciPy's maximize, partial_match and rng, and any key of a job,
    such as time. SciPy's method "faq" runs "auto". Bad input raises ValueError.
    """
    job = {"a": A, "b": B, "method": "auto" if method == "faq" else method}
    for key, value in (options or {}).items():
        if key == "partial_match":
            job["fixed"] = value
        elif key == "rng":
            job["seed"] = int.from_bytes(value.bytes(4), "little") if hasattr(value, "bytes") else value
        elif key in _IGNORED:
            warnings.warn(f"the option {key} has no effect on perm-batch", stacklevel=2)
        else:
            job[key] = value

    done = subprocess.run(
        ["perm-batch", "solve", "-"],
        input=json.dumps(job, default=_plain),
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    if done.returncode != 0:
        raise ValueError(done.stderr.strip())
    result = json.loads(done.stdout)
    return SimpleNamespace(col_ind=result["permutation"], fun=result["objective"], nit=result["iterations"])


if __name__ == "__main__":
    flow = [[0, 7, 1, 3], [7, 0, 4, 0], [1, 4, 0, 9], [3, 0, 9, 0]]
    distance = [[0, 6, 2, 9], [6, 0, 11, 3], [2, 11, 0, 5], [9, 3, 5, 0]]
    free = quadratic_assignment(flow, distance)
    print("free:", free.col_ind, free.fun)
    held = quadratic_assignment(flow, distance, options={"partial_match": [[3, 1], [0, 2]]})
    print("two items held:", held.col_ind, held.fun)
