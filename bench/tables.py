"""Orders, choices and rankings of tables beside the usual tools. It needs permopt, SciPy, pandas and scikit-learn.

Usage: python bench/tables.py heat-maps | large | spread | fingerprints | games FILE
"""

import sys
import warnings

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import pdist, squareform
from scipy.stats import spearmanr
from sklearn import datasets

import permopt

Floats = NDArray[np.float64]
rng = np.random.default_rng(1)


def shuffled(name: str) -> tuple[Floats, NDArray[np.int64]]:
    rows, classes = getattr(datasets, "load_" + name)(return_X_y=True)
    order = rng.permutation(len(rows))
    return rows[order], classes[order]


def changes(classes: NDArray[np.int64]) -> int:
    return int(np.count_nonzero(np.diff(classes)))


def heat_maps() -> None:
    """Changes of class and lengths of paths, beside average linkage with optimal leaf ordering."""
    for name in "digits", "wine", "iris", "breast_cancer":
        raw, classes = shuffled(name)
        tables = {name: raw}
        if name != "digits":
            tables[name + ", standardized"] = (raw - raw.mean(0)) / raw.std(0)
        for title, rows in tables.items():
            leaves = leaves_list(linkage(rows, "average", optimal_ordering=True))
            length = np.linalg.norm(np.diff(rows[leaves], axis=0), axis=1).sum()
            blocks, path = permopt.order(points=rows), permopt.order(points=rows, criterion="path")
            print(f"{title}: SciPy {changes(classes[leaves])} changes; blocks {changes(classes[blocks.order])} "
                  f"in {blocks.seconds:.2f} s; path {path.objective / length:.3f} of SciPy's in {path.seconds:.2f} s")


def large() -> None:
    """50,000 rows of 50 columns in 20 overlapping classes."""
    classes = rng.integers(20, size=50_000)
    rows = 0.8 * rng.normal(size=(20, 50))[classes] + rng.normal(size=(50_000, 50))
    for criterion, limit in ("blocks", None), ("blocks", 0.01), ("path", None):
        result = permopt.order(points=rows, criterion=criterion, time=limit)
        print(f"{criterion}, limit {limit}: {changes(classes[result.order])} changes in {result.seconds:.1f} s")


def kennard_stone(rows: Floats, k: int) -> float:
    distances = squareform(pdist(rows))
    chosen = [int(i) for i in np.unravel_index(distances.argmax(), distances.shape)]
    while len(chosen) < k:
        chosen.append(int(distances[chosen].min(0).argmax()))
    return float(pdist(rows[chosen]).min())


def spread() -> None:
    """100 items in 1 s, over the least distance of Kennard and Stone's set."""
    digits = shuffled("digits")[0]
    centred = digits - digits.mean(0)
    for name, rows in {
        "digits": digits,
        "digits on two principal axes": centred @ np.linalg.svd(centred, full_matrices=False)[2][:2].T,
        **{f"square {k}": rng.random((2000, 2)) for k in (1, 2, 3)},
        "normal plane": rng.normal(size=(2000, 2)),
    }.items():
        result = permopt.choose(points=rows, k=100, criterion="spread", time=1)
        print(f"{name}: {result.objective / kennard_stone(rows, 100):.3f}")


def fingerprints() -> None:
    """1,000 of 100,000 rows of 2,048 bits in 2,000 families, beside the MaxMin rule from a random first row."""
    frequency = np.minimum(0.6, 6 / np.arange(1, 2049) ** 0.85).astype(np.float32)
    families = rng.random((2000, 2048), np.float32) < frequency
    bits = families[rng.integers(2000, size=100_000)]
    for block in np.split(bits, 100):
        redrawn = rng.random(block.shape, np.float32) < 0.3
        block[redrawn] = (rng.random(block.shape, np.float32) < frequency)[redrawn]
    result = permopt.choose(points=bits, k=1000, criterion="spread", metric="tanimoto")
    columns, counts = np.ascontiguousarray(bits.T), bits.sum(1)
    nearest, row, least = np.ones(len(bits)), int(rng.integers(len(bits))), 1.0
    for _ in range(1000):
        least = nearest[row]
        shared = columns[bits[row]].sum(0, dtype=np.int16)
        nearest = np.minimum(nearest, 1 - shared / (counts + counts[row] - shared))
        row = int(nearest.argmax())
    print(f"spread {result.objective:.4f} in {result.seconds:.1f} s; MaxMin {least:.4f}")


def games(path: str) -> None:
    """Upsets, and the rank correlation with a Bradley-Terry rating that is fitted here by Zermelo's iteration."""
    result = permopt.order(path, "feedback")
    rank = {side: k for k, side in enumerate(result.labels or ())}
    table, wins = pd.read_csv(path).dropna(), np.zeros((len(rank), len(rank)))
    for winner, loser in ("home", "away"), ("away", "home"):
        won = table[table[winner + "_score"] > table[loser + "_score"]]
        np.add.at(wins, (won[winner + "_team"].map(rank), won[loser + "_team"].map(rank)), 1)
    rating = np.ones(len(rank))
    for _ in range(2000):
        rating = (wins.sum(1) + 0.5) / (((wins + wins.T) / np.add.outer(rating, rating)).sum(1) + 1 / (rating + 1))
    correlation = spearmanr(-rating, np.arange(len(rank)))[0]
    print(f"{result.objective} upsets and a correlation of {correlation:.3f}, in {result.seconds:.1f} s: {[*rank][:5]}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    suites = {"heat-maps": heat_maps, "large": large, "spread": spread, "fingerprints": fingerprints}
    if sys.argv[1:2] == ["games"] and len(sys.argv) == 3:
        games(sys.argv[2])
    elif len(sys.argv) == 2 and sys.argv[1] in suites:
        suites[sys.argv[1]]()
    else:
        sys.exit(__doc__)
