"""Runs jobs on a worker: one, or a stream of them."""

from __future__ import annotations

import copy
import itertools
import math
import operator
import os
from collections.abc import Iterable, Iterator, Mapping, Sized
from typing import Any, Literal, Union, overload

from . import _habits, _inputs
from ._errors import Error, InputError, warn, with_keywords
from ._job import END_OF_BATCH, Job
from ._matrix import is_path
from ._progress import Progress
from ._result import Result
from ._worker import Reply, Worker, borrow

Outcome = Union[Result, Error]

_MOST_HELD = 10_000  # finished jobs that wait for an earlier one

_LOCATION_KEYS = {"b", "space", "points", "network"}


def _take_options(keys: dict[str, Any]) -> dict[str, Any]:
    """Remove the settings that concern a batch as a whole from keys, and return them."""
    options: dict[str, Any] = {}
    workers, memory = keys.pop("workers", None), keys.pop("memory", None)
    if workers is not None:
        options["workers"] = _habits.cores(workers)
    if memory is not None:
        options["memory"] = str(memory)
    if keys.pop("overwrite", False):
        options["overwrite"] = True
    return options


def _best(results: list[Result]) -> Result:
    if len(results) == 1:
        return results[0]
    results.sort(key=lambda result: result.seed)
    best = copy.copy((max if results[0].maximize else min)(results, key=lambda result: result.objective))
    best.runs = results
    return best


def _news_of(replies: list[Reply]) -> dict[str, Any]:
    """Return what the runs that have ended add to the progress."""
    news: dict[str, Any] = {} if len(replies) == 1 and replies[0].last else {"results": len(replies)}
    found = [reply.fields for reply in replies if reply.fields["status"] == "ok"] if replies[-1].last else []
    if found:
        best = (max if found[0].get("maximize") else min)(found, key=operator.itemgetter("objective"))
        news.update(objective=best["objective"], bound=best.get("lower_bound", best.get("upper_bound")))
    return news


def run(keys: dict[str, Any], title: str, withheld: str | None = None) -> Result:
    """Solve one job, and return the best of its runs.

    The title is that of its progress. A warning that contains withheld is not raised.
    """
    keys = _habits.without_aliases(keys)
    options, progress = _take_options(keys), Progress(title, keys.pop("progress", None))
    job = Job(keys)
    request = job.request({**options, "progress": progress.enabled}, last=True)
    replies: list[Reply] = []
    with borrow() as worker, progress:
        try:
            worker.send(request)
            while not (replies and replies[-1].last):
                replies.append(worker.receive(progress.update))
                if progress.enabled:
                    progress.update(_news_of(replies))
        except KeyboardInterrupt as interrupt:
            setattr(interrupt, "result", None)
            outcomes = [job.outcome(reply.fields) for reply in replies + worker.interrupt()]
            if found := [outcome for outcome in outcomes if isinstance(outcome, Result)]:
                setattr(interrupt, "result", _best(found))
            raise
        worker.in_step = True
    for sentence in dict.fromkeys(sentence for reply in replies for sentence in reply.fields.get("warnings", ())):
        if withheld is None or withheld not in sentence:
            warn(with_keywords(sentence))
    results = []
    for reply in replies:
        outcome = job.outcome(reply.fields)
        if isinstance(outcome, Error):
            raise outcome
        results.append(outcome)
    best = _best(results)
    _inputs.remember(best, keys)
    return best


@overload
def solve_many(
    jobs: Iterable[Any], *, ordered: bool = ..., return_exceptions: Literal[False] = ...,
    all_pairs: bool = ..., progress: bool | None = ..., **defaults: Any,
) -> Iterator[Result]:
    ...


@overload
def solve_many(
    jobs: Iterable[Any], *, ordered: bool = ..., return_exceptions: bool, all_pairs: bool = ...,
    progress: bool | None = ..., **defaults: Any,
) -> Iterator[Result | Error]:
    ...


def solve_many(
    jobs: Iterable[Any], *, ordered: bool = True, return_exceptions: bool = False, all_pairs: bool = False,
    progress: bool | None = None, **defaults: Any,
) -> Iterator[Result | Error]:
    """Solve a stream of jobs on all cores, and yield a result for each job and run.

    Jobs are taken a little ahead of the results, so a generator of any length takes the same memory.
    Closing the iterator, or dropping it, stops the jobs that are running.

    Args:
        jobs: Each is a dict of the keywords of solve, a pair (a, b), or the path of an instance. With the key
            "kind" it is a job of "match", "order", "choose" or "bandwidth"; the last three may be a bare matrix.
        ordered: Yield in the order of the jobs. If false, yield each result as it is found. Either way,
            its index is the position of its job.
        return_exceptions: Yield the exception of a job that fails, and go on. By default it is raised.
        all_pairs: jobs are graphs, and each two are matched, in the order of SciPy's condensed distances.
        progress: Count the results as they come. By default that starts after 2 s, in a terminal or a notebook.
        **defaults: Keys for the jobs that lack them; also workers, memory and overwrite, as in solve.

    Example:
        >>> rings = (nx.cycle_graph(n) for n in (2, 5, 8))
        >>> [result.objective for result in permopt.solve_many(rings, kind="bandwidth")]
        [1, 2, 2]
    """
    if is_path(jobs) or isinstance(jobs, Mapping):
        raise InputError("jobs: expected an iterable of jobs, found a single one")
    defaults = _habits.without_aliases({**defaults, "progress": progress})
    options, progress = _take_options(defaults), defaults.pop("progress")
    count = len(jobs) if isinstance(jobs, Sized) else None
    if all_pairs:
        graphs = list(jobs)
        jobs, count = ({"a": a, "b": b} for a, b in itertools.combinations(graphs, 2)), math.comb(len(graphs), 2)
        defaults["kind"] = "match"
    return _stream(iter(jobs), count, defaults, options, ordered, return_exceptions, progress)


def _stream(
    jobs: Iterator[Any], count: int | None, defaults: dict[str, Any], options: dict[str, Any], ordered: bool,
    return_exceptions: bool, wants_progress: bool | None,
) -> Iterator[Outcome]:
    with borrow() as worker, Progress("solve_many", wants_progress) as progress:
        batch = _Batch(worker, jobs, defaults, options, ordered, progress)
        for results, outcome in enumerate(batch.outcomes(), 1):
            progress.update({"results": results, "done": batch.jobs_done / count if count else None})
            if isinstance(outcome, Result):
                for sentence in outcome.warnings:
                    warn(sentence)
            elif not return_exceptions:
                outcome.args = (f"job {outcome.index}: {outcome}",)
                raise outcome
            yield outcome
        worker.in_step = True


class _Batch:
    """Keeps a worker supplied with jobs, in the caller's own thread."""

    def __init__(
        self, worker: Worker, jobs: Iterator[Any], defaults: dict[str, Any], options: dict[str, Any], ordered: bool,
        progress: Progress,
    ) -> None:
        self.jobs_done, self._progress = 0, progress
        self._worker, self._defaults, self._options, self._ordered = worker, defaults, options, ordered
        self._jobs: Iterator[tuple[int, Any]] | None = enumerate(jobs)
        self._window = 2 * (options.get("workers") or os.cpu_count() or 1) + 2
        self._sent = 0
        self._running: dict[int, tuple[int, Job]] = {}  # by the worker's number, which skips the jobs refused here
        self._held: dict[int, list[Outcome]] = {}  # by index
        self._finished: set[int] = set()
        self._next = 0

    def outcomes(self) -> Iterator[Outcome]:
        while self._jobs is not None or self._running:
            if self._jobs is not None and len(self._running) < self._window and len(self._held) < _MOST_HELD:
                yield from self._send(next(self._jobs, None))
            else:
                reply = self._worker.receive(self._progress.update)
                index, job = self._running.pop(reply.number) if reply.last else self._running[reply.number]
                yield from self._release(index, job.outcome(reply.fields), reply.last)

    def _send(self, entry: tuple[int, Any] | None) -> Iterator[Outcome]:
        if entry is None:
            self._jobs = None
            if self._sent:
                self._worker.send([END_OF_BATCH])
            return
        index, given = entry
        try:
            job = Job(self._keys(index, given))
            request = job.request(self._options, last=False)
        except InputError as error:
            yield from self._release(index, error, last=True)
            return
        self._worker.send(request)
        self._running[self._sent] = index, job
        self._sent += 1

    def _keys(self, index: int, given: Any) -> dict[str, Any]:
        keys = dict(self._defaults)
        if isinstance(given, Mapping):
            keys.update(_habits.without_aliases(given))
        elif is_path(given):
            keys["file"] = given
        elif str(keys.get("kind", "qap")).lower() not in ("qap", "match") or keys.keys() & _LOCATION_KEYS:
            keys["a"] = given
        elif isinstance(given, (tuple, list)) and len(given) == 2:
            keys["a"], keys["b"] = given
        else:
            raise InputError(f"expected a dict, a pair (a, b) or a path, found {type(given).__name__}")
        if not keys.keys() & {"id", "file", "generate"}:
            keys["id"] = str(index)
        return keys

    def _release(self, index: int, outcome: Outcome, last: bool) -> Iterator[Outcome]:
        """Yield what may be yielded, now that this outcome is known."""
        outcome.index = index
        self.jobs_done += last
        if not self._ordered:
            yield outcome
            return
        self._held.setdefault(index, []).append(outcome)
        if last:
            self._finished.add(index)
        while self._next in self._finished:
            self._finished.remove(self._next)
            self._next += 1
            yield from sorted(self._held.pop(self._next - 1), key=lambda run: getattr(run, "seed", -1))
