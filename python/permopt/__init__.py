"""Optimise over permutations: quadratic assignment, graph matching, ordering, choosing and bandwidth.

>>> import permopt
>>> flow = [[0, 7, 1, 3], [7, 0, 4, 0], [1, 4, 0, 9], [3, 0, 9, 0]]
>>> distance = [[0, 6, 2, 9], [6, 0, 11, 3], [2, 11, 0, 5], [9, 3, 5, 0]]
>>> permopt.solve(flow, distance).objective
174

The examples of the other docstrings also import numpy as np and networkx as nx.
A matrix may be an array, a SciPy sparse matrix, a pandas frame, a NetworkX graph or the path of a file.
The solvers run in a worker process, which starts with the first call and ends with the interpreter.
"""

from ._batch import solve_many
from ._calls import bandwidth, choose, match, order, solve
from ._errors import Error, InputError, PermoptWarning, WorkerError
from ._graspologic import MatchResult, graph_match
from ._install import executable, installed_version
from ._minimize import minimize
from ._networkx import graph_edit_distance
from ._result import BandOrdering, Choice, Matching, Minimum, Ordering, Placement, Result
from ._scipy import quadratic_assignment, reverse_cuthill_mckee

__all__ = [
    "BandOrdering",
    "Choice",
    "Error",
    "InputError",
    "MatchResult",
    "Matching",
    "Minimum",
    "Ordering",
    "PermoptWarning",
    "Placement",
    "Result",
    "WorkerError",
    "bandwidth",
    "choose",
    "executable",
    "graph_edit_distance",
    "graph_match",
    "match",
    "minimize",
    "order",
    "quadratic_assignment",
    "reverse_cuthill_mckee",
    "solve",
    "solve_many",
]


def __getattr__(name: str) -> str:
    if name == "__version__":  # looked up on demand, as that takes longer than the whole import
        return installed_version()
    raise AttributeError(f"module 'permopt' has no attribute {name!r}")
