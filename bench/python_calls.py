"""Measures what a call from Python costs besides the solving. Run it where permopt is installed."""

import statistics
import time
import warnings

import numpy as np
import scipy.sparse

import permopt


def report(name, count, call):
    """Print the median and the ninth decile of a call's time, less the solving time that its result states."""
    call()
    wholes, overheads = [], []
    for _ in range(count):
        started = time.perf_counter()
        result = call()
        wholes.append(1e3 * (time.perf_counter() - started))
        overheads.append(wholes[-1] - 1e3 * getattr(result, "seconds", 0))
    median, ninth = statistics.median(overheads), statistics.quantiles(overheads, n=10)[-1]
    print(f"{name:28} {statistics.median(wholes):8.3f} ms, overhead {median:7.3f} ms, ninth decile {ninth:7.3f} ms")


def main():
    warnings.simplefilter("ignore", permopt.PermoptWarning)  # The limits leave no time to search.
    rng = np.random.default_rng(1)
    small = rng.integers(9, size=(2, 4, 4))
    whole, real = rng.integers(99, size=(2, 1000, 1000)), rng.random((2, 1000, 1000))
    mesh = scipy.sparse.kronsum(scipy.sparse.eye(500, k=1), scipy.sparse.eye(500, k=1), format="csr")
    started = time.perf_counter()
    permopt.solve(*small)
    print(f"{'the first call':28} {1e3 * (time.perf_counter() - started):8.3f} ms")
    report("solve, n = 4", 2000, lambda: permopt.solve(*small))
    report("quadratic_assignment, n = 4", 2000, lambda: permopt.quadratic_assignment(*small))
    report("solve, n = 1000, int64", 15, lambda: permopt.solve(*whole, time=0.02))
    report("solve, n = 1000, float64", 15, lambda: permopt.solve(*real, time=0.02))
    report("match, n = 1000, dense", 10, lambda: permopt.match(*whole, time=0.02))
    report("bandwidth, 250,000 rows", 10, lambda: permopt.bandwidth(mesh, method="rcm"))
    started, jobs = time.perf_counter(), 5000
    for _ in permopt.solve_many([tuple(small)] * jobs):
        pass
    print(f"{'solve_many, n = 4':28} {jobs / (time.perf_counter() - started):.0f} jobs a second")


if __name__ == "__main__":
    main()
