"""The examples in the manual and in the package give what they show."""

import doctest
import os
import re
import subprocess
import sys

import permopt


def test_the_manual(root, monkeypatch):
    monkeypatch.chdir(root)
    blocks = re.findall(r"^```pycon\n(.*?)^```", (root / "docs/python.md").read_text(encoding="utf-8"), re.M | re.S)
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest("\n".join(blocks), {}, "manual", None, 0))
    assert outcome.attempted > 0 and outcome.failed == 0


def test_the_docstring():
    assert doctest.testmod(permopt) == (0, 4)


def test_the_example_script(root):
    path = os.path.dirname(permopt.executable())
    script = root / "examples/python/quadratic_assignment.py"
    output = subprocess.check_output([sys.executable, "-S", script], env={"PATH": path}, text=True)
    assert output == "free: [3, 1, 0, 2] 174\ntwo items held: [2, 0, 3, 1] 230\n"
