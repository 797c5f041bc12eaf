"""Results show themselves, have types of their own, and travel between processes."""

import html.parser
import inspect
import io
import json
import os
import pickle
import re
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from problems import DISTANCE, FLOW, OPTIMUM

import permopt
from permopt import _progress

ODD_LABELS = ["<script>alert(1)</script>", "$x$ & y", "</table>", ("a", 1)]
PATH = nx.path_graph(ODD_LABELS)
CALLS = {
    permopt.Placement: lambda: permopt.solve(PATH, space="line:4"),
    permopt.Matching: lambda: permopt.match(PATH, PATH),
    permopt.Ordering: lambda: permopt.order(PATH),
    permopt.BandOrdering: lambda: permopt.bandwidth(PATH),
    permopt.Choice: lambda: permopt.choose(PATH, 4),
}


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


@pytest.mark.parametrize("kind", CALLS)
def test_a_result_shows_its_labels(kind):
    result = CALLS[kind]()
    assert type(result) is kind and isinstance(result, permopt.Result)
    assert all(repr(label) in repr(result) for label in ODD_LABELS)
    page = Page(result._repr_html_())
    assert set(map(str, ODD_LABELS)) <= set(page.texts) and "script" not in page.tags
    frame = result.to_frame()
    assert len(frame) == 4 and any(set(frame[column]) == set(ODD_LABELS) for column in frame)
    again = pickle.loads(pickle.dumps(result))
    assert type(again) is kind and repr(again) == repr(result) and again.as_dict().keys() == result.as_dict().keys()
    assert not [name for name in result.as_dict() if name.startswith("_")]


def test_an_order_shows_the_order_and_not_its_inverse(rng):
    x = rng.random(8)
    result = permopt.order(abs(x[:, None] - x), distances=True)
    shown = json.loads(re.search(r"order=(\[.*?\])", repr(result))[1])
    assert abs(np.sign(np.diff(x[shown])).sum()) == 7 and "permutation" not in repr(result)
    assert result.to_frame()["item"].tolist() == shown


def test_a_long_answer_is_cut_short():
    result = permopt.bandwidth(nx.path_graph(5000))
    assert "... 4980 more" in repr(result) and len(repr(result)) < 500
    assert "4970 more" in result._repr_html_() and len(result.to_frame()) == 5000


def test_an_error_pickles():
    error = next(permopt.solve_many([(FLOW, [[1]])], return_exceptions=True))
    again = pickle.loads(pickle.dumps(error))
    assert (type(again), again.args, again.index) == (permopt.InputError, error.args, 0)


def test_calls_map_over_a_dask_cluster():
    import distributed

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=2, **local) as cluster:
        with distributed.Client(cluster) as client:
            futures = client.map(permopt.solve, [scale * FLOW for scale in range(1, 9)], b=DISTANCE, workers=1)
            assert [result.objective for result in client.gather(futures)] == [OPTIMUM * k for k in range(1, 9)]
            frame = pd.DataFrame({"x": [0, 9, 1]}, index=list("abc"))
            assert client.submit(permopt.choose, points=frame, k=2).result().labels == ["a", "b"]
            with pytest.raises(permopt.InputError, match="only 1 location"):
                client.submit(permopt.solve, FLOW, [[1]]).result()


def test_every_key_of_the_schema_is_a_typed_keyword(root):
    keys = json.loads((root / "schemas/job.schema.json").read_text())["properties"].keys()
    calls = permopt.solve, permopt.match, permopt.order, permopt.choose, permopt.bandwidth, permopt.solve_many
    assert keys - {name for call in calls for name in inspect.signature(call).parameters} == {"v", "kind", "file"}


def test_the_calls_state_their_shared_keywords_alike():
    calls = permopt.solve, permopt.match, permopt.order, permopt.choose, permopt.bandwidth
    signatures = [inspect.signature(call).parameters for call in calls]
    shared = set.intersection(*map(set, signatures)) - {"a"}
    assert {"time", "seed", "weight", "progress"} <= shared
    assert all(signature[name] == signatures[0][name] for signature in signatures for name in shared)


def test_the_frame_of_a_ranking_has_its_groups():
    with pytest.warns(permopt.PermoptWarning, match="never met"):
        frame = permopt.order(nx.DiGraph(["ab", "cd"]), "feedback").to_frame()
    assert sorted(frame.groupby("group").label.sum()) == ["ab", "cd"]


def test_mypy_knows_each_result(root, tmp_path):
    (tmp_path / "use.py").write_text("\n".join([
        "import permopt",
        "permopt.order([[0]], effort=2).order.tolist()",
        "permopt.bandwidth([[0]]).lower_bound + 1",
        "permopt.choose([[0]], 1).chosen.tolist()",
        "permopt.solve([[0]], [[0]]).permutation.tolist(), permopt.match([[0]], [[0]]).pairs[0]",
        "permopt.order([[0]], effort='much')",
        "permopt.choose([[0]], 1).order.tolist()",
    ]))
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", "use.py"]
    environment = {**os.environ, "MYPYPATH": str(root / "python"), "PYTHONPATH": ""}
    report = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout
    assert re.findall(r"use.py:(\d+): error", report) == ["6", "7"], report


@pytest.mark.parametrize("with_tqdm", [True, False])
def test_progress(with_tqdm, monkeypatch, capsys):
    if not with_tqdm:
        monkeypatch.setitem(sys.modules, "tqdm", None)
    result = permopt.solve(generate="tai50a", time=0.6, progress=True)
    lines = capsys.readouterr().err.strip().split("\r")
    assert "100%" in lines[-1] and f"objective {result.objective}" in lines[-1] and ("|" in lines[-1]) == with_tqdm
    assert len(list(permopt.solve_many([(FLOW, DISTANCE)] * 3, verbose=True))) == 3
    assert re.search("100%.*results 3", capsys.readouterr().err)
    permopt.minimize(np.trace, lambda x: np.eye(3), 3, progress=True)
    assert "100%" in capsys.readouterr().err


def test_the_worker_reports_during_a_search(monkeypatch):
    class Enough(Exception):
        pass

    def update(self, news):
        if news.get("objective", 0) > 0 and 0 < news["done"] < 1:
            raise Enough

    monkeypatch.setattr(_progress.Progress, "update", update)
    with pytest.raises(Enough):
        permopt.solve(generate="tai50a", time=30, progress=True)


@pytest.mark.parametrize("terminal, wanted, quiet, shown", [
    (True, None, 0, True), (True, None, 100, False), (True, False, 0, False), (False, None, 0, False),
])
def test_progress_appears_unasked_only_for_long_calls_that_are_watched(terminal, wanted, quiet, shown, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(_progress, "_QUIET_SECONDS", quiet)
    permopt.solve(FLOW, DISTANCE, progress=wanted)
    assert bool(stream.getvalue()) == shown
