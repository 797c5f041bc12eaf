"""Small problems, and their answers by enumeration."""

import itertools

import numpy as np

FLOW = np.array([[0, 7, 1, 3], [7, 0, 4, 0], [1, 4, 0, 9], [3, 0, 9, 0]])
DISTANCE = np.array([[0, 6, 2, 9], [6, 0, 11, 3], [2, 11, 0, 5], [9, 3, 5, 0]])
OPTIMUM, BEST = 174, [3, 1, 0, 2]


def cost(a, b, p):
    return (a * b[np.ix_(p, p)]).sum()


def permutations(n, length=None):
    return map(list, itertools.permutations(range(n), length))


def least_cost(a, b):
    return min(cost(a, b, p) for p in permutations(len(b), len(a)))


def random_graph(rng, n, density, directed=False):
    a = (rng.random((n, n)) < density).astype(int)
    np.fill_diagonal(a, 0)
    return a if directed else np.triu(a) + np.triu(a).T
