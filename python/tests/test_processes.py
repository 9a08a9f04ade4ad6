"""Threads, signals and other processes."""

import io
import multiprocessing
import os
import signal
import threading
import time
from functools import partial

import pytest

import pointproc

# A check of this many samples runs for hours.
ENDLESS = {"replicates": 10_000_000}


def interrupted(work, after):
    """Sends Ctrl-C from another thread, which runs only if the work has released the lock."""
    timer = threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        work()
    timer.join()


@pytest.mark.skipif(not os.path.exists("/proc/self/task"), reason="threads are counted through /proc")
def test_ctrl_c_ends_the_work_and_its_threads(hawkes):
    before = set(os.listdir("/proc/self/task"))
    interrupted(lambda: pointproc.analyze(hawkes, **ENDLESS), after=1)
    for _ in range(300):
        if set(os.listdir("/proc/self/task")) <= before:
            break
        time.sleep(0.1)
    assert set(os.listdir("/proc/self/task")) <= before
    assert pointproc.fit(hawkes, model="hawkes").converged


@pytest.mark.parametrize("quiet", [False, True])
def test_long_work_shows_progress(hawkes, monkeypatch, quiet):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    terminal = Terminal()
    monkeypatch.setattr("sys.stderr", terminal)
    interrupted(lambda: pointproc.analyze(hawkes, quiet=quiet, **ENDLESS), after=1.5)
    assert (" s" in terminal.getvalue()) != quiet


@pytest.mark.parametrize(
    "method", [name for name in ("fork", "spawn") if name in multiprocessing.get_all_start_methods()]
)
def test_it_works_in_a_pool_after_it_has_used_threads(hawkes, method):
    task = partial(pointproc.check, model="hawkes")
    expected = task(hawkes).to_dict()
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert [result.to_dict() for result in pool.map_async(task, [hawkes] * 2).get(120)] == [expected] * 2
        with pytest.raises(pointproc.DataError):
            pool.apply_async(task, [[]]).get(120)
