"""The worker processes. A call has one to itself, and leaves it for the next call. batch/serve.go is the other end."""

from __future__ import annotations

import atexit
import contextlib
import errno
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from typing import IO, Any, Callable, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from ._errors import WorkerError
from ._install import executable

_PIPE_BYTES = 1 << 20  # the most that Linux grants by default
_SMALL_BYTES = 1 << 16
_GRACE_SECONDS = 2.0  # for a worker to end by itself
_MOST_IDLE = max(2, os.cpu_count() or 1)
_MOST_COMPLAINTS = 10
_BROKEN_PIPE = (errno.EPIPE, errno.EINVAL)  # Windows gives the second


class Reply(NamedTuple):
    """One result, of the job with that number in its batch."""

    number: int
    last: bool  # of that job
    fields: dict[str, Any]


class Block(NamedTuple):
    """A table of numbers from the worker, as batch/serve_blocks.go describes it."""

    name: str
    values: NDArray[np.float64]
    size: int = 0
    points: bool = False
    row_labels: list[str] | None = None
    col_labels: list[str] | None = None


OnBeat = Callable[[dict[str, Any]], None]
OnBlock = Callable[[Block], None]


class Worker:
    """One perm-batch process. Its pipes have no buffers, which a fork would copy along with their locks."""

    def __init__(self) -> None:
        path, flags = executable(), 0
        if sys.platform == "win32":
            flags = subprocess.CREATE_NO_WINDOW
        try:
            # Requests bring their own folder, so the worker need not keep the user's from being removed.
            self.process = subprocess.Popen(
                [path, "worker"], bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                cwd=os.path.dirname(path), creationflags=flags,
            )
        except OSError as error:
            raise WorkerError(f"cannot start {path}: {error.strerror}") from error
        self.in_step = True  # whether every job that was sent has been answered
        self._requests, self._replies = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)
        self._unread = bytearray()
        self._complaints: list[str] = []
        self._at_exit = False
        if sys.platform == "linux":
            import fcntl

            with contextlib.suppress(OSError):
                fcntl.fcntl(self._requests, getattr(fcntl, "F_SETPIPE_SZ", 1031), _PIPE_BYTES)

    def send(self, parts: Sequence[bytes | memoryview]) -> None:
        """Write one request."""
        self.in_step = False
        if sum(map(len, parts)) <= _SMALL_BYTES:
            parts = [b"".join(parts)]
        try:
            for part in parts:
                rest = memoryview(part)
                while rest:
                    rest = rest[self._requests.write(rest):]
        except (OSError, ValueError) as error:
            if not self._requests.closed and getattr(error, "errno", None) not in _BROKEN_PIPE:
                raise  # from a signal handler, such as an alarm's TimeoutError
            self._last_replies()
            raise self._death() from None

    def receive(self, on_beat: OnBeat | None = None, on_block: OnBlock | None = None) -> Reply:
        """Wait for a result. on_beat is called several times a second, with any news of the search."""
        reply = self._next_reply(on_beat, on_block)
        if reply is None:
            raise self._death()
        return reply

    def interrupt(self) -> list[Reply]:
        """Stop the search and the worker, and return the best answers so far."""
        self._requests.close()
        return self._last_replies()

    def close(self) -> None:
        """End the process, and wait for it."""
        self.process.kill()
        self.process.wait()
        self._requests.close()
        self._replies.close()

    def close_at_exit(self) -> None:
        """End the process under a daemon thread or an unfinished generator, which may still hold the pipes."""
        self._at_exit = True
        self.process.kill()
        self.process.wait()

    def disown(self) -> None:
        """Leave the process to the parent of this fork."""
        self.process.returncode = 0  # Popen then neither signals it nor waits for it.
        self._requests.close()
        self._replies.close()

    def _next_reply(self, on_beat: OnBeat | None = None, on_block: OnBlock | None = None) -> Reply | None:
        while (line := self._next_line()) is not None:
            if line.startswith(b"="):
                head, _, result = line.partition(b" ")
                return Reply(int(head[1:-1]), head.endswith(b"."), json.loads(result.decode()))
            if line.startswith(b"#") and on_block is not None:
                on_block(self._read_block(json.loads(line[1:])))
            elif not line or line.startswith(b"~"):
                if on_beat is not None:
                    on_beat(json.loads(line[1:] or b"{}"))
            elif len(self._complaints) < _MOST_COMPLAINTS:
                self._complaints.append(line.decode(errors="replace"))
        return None

    def _read_block(self, header: dict[str, Any]) -> Block:
        shape = header.pop("rows"), header.pop("cols")
        length = 8 * shape[0] * shape[1]
        data = self._unread[:length]
        del self._unread[:length]
        while len(data) < length:
            more = self._replies.read(min(length - len(data), _PIPE_BYTES))
            if not more:
                raise self._death()
            data += more
        return Block(values=np.frombuffer(data, dtype=np.float64).reshape(shape), **header)

    def _next_line(self) -> bytearray | None:
        searched = 0
        while (end := self._unread.find(b"\n", searched)) < 0:
            searched = len(self._unread)
            more = b"" if self._replies.closed else self._replies.read(_SMALL_BYTES)
            if not more:
                return None
            self._unread += more
        line = self._unread[:end]
        del self._unread[:end + 1]
        return line

    def _last_replies(self) -> list[Reply]:
        timer = threading.Timer(_GRACE_SECONDS, self.process.kill)
        timer.daemon = True
        timer.start()
        try:
            return list(iter(self._next_reply, None))
        finally:
            timer.cancel()

    def _death(self) -> BaseException:
        if self._at_exit:
            return SystemExit()  # which ends a thread quietly
        if self._replies.closed:
            return WorkerError("this batch belongs to the process that started it, and cannot go on in a fork")
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(_GRACE_SECONDS)
        self.close()
        status = self.process.returncode
        cause = f"ended with status {status}"
        if status < 0:
            cause = f"was ended by signal {-status} ({signal.strsignal(-status)})"
            if status == -9:
                cause += ", as happens when memory runs out"
        return WorkerError("\n".join([f"the worker process {cause}", *self._complaints]))


# The lock is held across a fork, so that the child knows of every pipe that it inherits.
_lock = threading.RLock()
_workers: set[Worker] = set()
_idle: list[Worker] = []


@contextlib.contextmanager
def borrow() -> Iterator[Worker]:
    """Lend a worker. It is kept for another call if it comes back in step."""
    worker = _take()
    try:
        yield worker
    finally:
        with _lock:
            kept = worker.in_step and worker in _workers and len(_idle) < _MOST_IDLE
            if kept:
                _idle.append(worker)
        if not kept:
            _discard(worker)


def _take() -> Worker:
    with _lock:
        while _idle:
            worker = _idle.pop()
            if worker.process.poll() is None:
                return worker
            _discard(worker)
        worker = Worker()
        _workers.add(worker)
        return worker


def _discard(worker: Worker) -> None:
    worker.close()
    with _lock:
        _workers.discard(worker)


@atexit.register
def _close_all() -> None:
    with _lock:
        while _idle:
            _discard(_idle.pop())
        for worker in list(_workers):
            worker.close_at_exit()


def _disown_all() -> None:
    global _lock
    _lock = threading.RLock()
    _idle.clear()
    while _workers:
        _workers.pop().disown()


if sys.platform != "win32":
    # Not the bound methods, as a child has a lock of its own.
    os.register_at_fork(
        before=lambda: _lock.acquire(), after_in_parent=lambda: _lock.release(), after_in_child=_disown_all,
    )
