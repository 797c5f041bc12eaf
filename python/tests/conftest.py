"""The tests need the package on the import path and a perm-batch to serve it. scripts/python-test.sh gives both."""

import os
from pathlib import Path

import numpy as np
import pytest

os.environ["MPLBACKEND"] = "Agg"  # no windows


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[2]
