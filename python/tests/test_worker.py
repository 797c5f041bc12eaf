"""The life of the worker processes."""

import concurrent.futures
import contextlib
import multiprocessing
import os
import signal
import subprocess
import sys
import textwrap
import threading
import time

import numpy as np
import pytest
from problems import DISTANCE, FLOW, OPTIMUM

import permopt
from permopt import _worker

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="looks at processes through /proc")

PRELUDE = """
import os, sys, threading, time, permopt
from permopt import _worker
permopt.solve([[1]], [[1]])
def announce():
    print(next(iter(_worker._workers)).process.pid, flush=True)
"""


def next_worker():
    permopt.solve(FLOW, DISTANCE)
    return _worker._idle[-1].process.pid


def status(pid):
    with open(f"/proc/{pid}/stat") as file:
        return file.read().rpartition(")")[2].split()


def has_ended(pid):
    try:
        return status(pid)[0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def wait_for_work(pid):
    before = int(status(pid)[11])
    wait_until(lambda: int(status(pid)[11]) >= before + 5)  # ticks of CPU time


@contextlib.contextmanager
def interpreter(script):
    """Run a script in a process group of its own, and give it with the worker that it announces."""
    command = [sys.executable, "-W", "error", "-c", PRELUDE + textwrap.dedent(script)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, text=True, start_new_session=True, **pipes) as process:
        try:
            yield process, int(process.stdout.readline())
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def scaled(factor):
    return permopt.solve(factor * FLOW, DISTANCE).objective


def test_one_worker_serves_many_calls():
    first = next_worker()
    with pytest.raises(ValueError):
        permopt.solve(FLOW, DISTANCE, method="none")
    list(permopt.solve_many([(FLOW, DISTANCE)] * 3))
    assert next_worker() == first


def test_threads():
    with concurrent.futures.ThreadPoolExecutor(6) as pool:
        assert list(pool.map(scaled, range(200))) == [k * OPTIMUM for k in range(200)]


def test_forks_while_a_thread_is_calling():
    with concurrent.futures.ThreadPoolExecutor(1) as threads:
        own = threads.map(scaled, range(300))
        with multiprocessing.get_context("fork").Pool(3, maxtasksperchild=2) as pool:
            assert pool.map_async(scaled, range(30), 2).get(60) == [k * OPTIMUM for k in range(30)]
        assert list(own) == [k * OPTIMUM for k in range(300)]


def test_a_fork_leaves_its_parents_worker_alone():
    with interpreter("""
        announce()
        results = permopt.solve_many([([[k]], [[2]]) for k in range(50)])
        next(results)
        if os.fork() == 0:
            try:
                list(results)
            except permopt.WorkerError as error:
                print("fork" in str(error), permopt.solve([[2]], [[3]]).objective)
            sys.exit()
        os.wait()
        print(sum(r.objective for r in results))
        announce()
    """) as (process, worker):
        assert process.stdout.read() == f"True 6\n2450\n{worker}\n"


def test_a_death_is_an_exception_and_the_worker_is_replaced():
    pid = next_worker()
    killer = threading.Thread(target=lambda: (wait_for_work(pid), os.kill(pid, signal.SIGKILL)))
    killer.start()
    with pytest.raises(permopt.WorkerError, match="signal 9"):
        permopt.solve(generate="tai50a", time=60)
    killer.join()
    idle = next_worker()
    os.kill(idle, signal.SIGKILL)
    os.waitid(os.P_PID, idle, os.WEXITED | os.WNOWAIT)
    assert next_worker() not in (pid, idle)


@pytest.mark.parametrize("n", [4, 600])  # The larger one fills the pipe.
def test_a_command_that_is_no_worker(tmp_path, monkeypatch, n):
    monkeypatch.setattr(_worker, "_idle", [])
    command = tmp_path / "perm-batch"
    monkeypatch.setenv("PERMOPT_BINARY", str(command))
    with pytest.raises(permopt.WorkerError, match="cannot start .*perm-batch"):
        permopt.solve(FLOW, DISTANCE)
    command.write_text("#!/bin/sh\necho unknown command >&2\nexit 2\n")
    command.chmod(0o755)
    with pytest.raises(permopt.WorkerError, match="status 2\nunknown command"):
        permopt.solve(np.eye(n), np.eye(n))


@pytest.mark.parametrize("call, has_result", [
    ('permopt.solve(generate="tai50a", time=60)', True),
    ('list(permopt.solve_many([{"generate": "tai50a"}] * 99, time=60))', False),
])
def test_ctrl_c(call, has_result):
    with interpreter(f"""
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        announce()
        try:
            {call}
        except KeyboardInterrupt as interrupt:
            print(hasattr(interrupt, "result") and interrupt.result.stop, len(_worker._workers))
        print(permopt.solve([[2]], [[3]]).objective)
    """) as (process, worker):
        wait_for_work(worker)
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=30)[0] == f"{has_result and 'interrupted'} 0\n6\n"


def test_an_exception_from_a_signal_handler_stops_the_search():
    def alarm(*_):
        raise TimeoutError

    pid, previous = next_worker(), signal.signal(signal.SIGALRM, alarm)
    signal.setitimer(signal.ITIMER_REAL, 0.1)
    with pytest.raises(TimeoutError):
        permopt.solve(generate="tai50a", time=60)
    signal.signal(signal.SIGALRM, previous)
    assert has_ended(pid) and scaled(1) == OPTIMUM


BUSY = 'threading.Thread(target=lambda: permopt.solve(generate="tai50a", time=60), daemon=True).start()\n'
# A fork that Python does not know of keeps the pipes open.
HIDDEN_FORK = "import ctypes\nif ctypes.PyDLL(None).fork() == 0: os.close(1); os.close(2); time.sleep(60)\n"


@pytest.mark.parametrize("before, ending", [
    ("", "sys.exit()"), (BUSY, "sys.exit()"), ("", "os._exit(0)"), (BUSY, "os.kill(os.getpid(), 9)"),
    (HIDDEN_FORK, "os.kill(os.getpid(), 9)"),
], ids=["exit", "exit when busy", "_exit", "killed when busy", "killed after a hidden fork"])
def test_no_worker_outlives_its_interpreter(before, ending):
    with interpreter(f"{before}announce()\ninput()\n{ending}") as (process, worker):
        if before == BUSY:
            wait_for_work(worker)
        assert process.communicate("\n", timeout=30)[0] == ""
        wait_until(lambda: has_ended(worker))
