"""The examples in the manual and in the package give what they show."""

import doctest
import inspect
import json
import operator
import os
import re
import subprocess
import sys

import networkx
import numpy
import pytest

import permopt


def test_the_manual(root, monkeypatch):
    monkeypatch.chdir(root)
    blocks = re.findall(r"^```pycon\n(.*?)^```", (root / "docs/python.md").read_text(encoding="utf-8"), re.M | re.S)
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest("\n".join(blocks), {}, "manual", None, 0))
    assert outcome.attempted > 0 and outcome.failed == 0


def test_the_docstring():
    assert doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(permopt.__doc__, {}, "", None, 0)) == (0, 4)


@pytest.mark.parametrize("name", [*permopt.__all__, "Result.as_dict", "Result.plot", "Result.to_frame"])
def test_each_docstring_has_an_example_that_works(name):
    text = inspect.cleandoc(operator.attrgetter(name)(permopt).__doc__)
    names = {"permopt": permopt, "np": numpy, "nx": networkx}
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, names, name, None, 0))
    assert outcome.attempted > 0 and outcome.failed == 0


def test_the_example_script(root):
    path = os.path.dirname(permopt.executable())
    script = root / "examples/python/quadratic_assignment.py"
    output = subprocess.check_output([sys.executable, "-S", script], env={"PATH": path}, text=True)
    assert output == "free: [3, 1, 0, 2] 174\ntwo items held: [2, 0, 3, 1] 230\n"


def test_the_notebook(root, monkeypatch):
    monkeypatch.chdir(root / "examples/python")
    with open("tour.ipynb", encoding="utf-8") as file:
        cells = json.load(file)["cells"]
    names = {}
    for cell in cells:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    names["figure"].canvas.draw()
    names["plt"].close("all")
    assert names["plant"].stop == "optimal" and names["networks"].edges_kept == names["right"].number_of_edges()
    assert names["band"].objective < names["band"].initial / 5 and len(names["paints"].labels) == 5
