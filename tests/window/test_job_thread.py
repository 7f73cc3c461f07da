import os
import sys
import threading

import pytest

from penmath import PenmathError
from penmath_app.model.job_thread import JobThread


@pytest.fixture
def busy(no_leaks):
    """A worker held in its first job, on the channel "a", until `finish` is called."""
    worker, heard = JobThread("test"), []
    started, released = threading.Event(), threading.Event()
    worker.submit("a", lambda: started.set() or released.wait(), heard.append, heard.append)
    started.wait()

    def finish():
        released.set()
        worker.settle()
        return heard

    yield lambda channel, work, **how: worker.submit(channel, work, heard.append, heard.append, **how), finish
    assert worker.idle
    worker.stop()


@pytest.mark.skipif(sys.platform != "linux", reason="only there has each thread its own niceness")
def test_work_gives_way_to_the_thread_that_asked(busy):
    submit, finish = busy
    submit("a", lambda: os.nice(0))
    assert finish() == [min(os.nice(0) + 10, 19)]


def test_a_newer_request_supersedes_one_that_waits_or_is_under_way(busy):
    submit, finish = busy
    ran = []
    for number in range(3):
        submit("a", lambda number=number: ran.append(number) or number)
    assert finish() == ran == [2]


def test_requests_without_a_channel_keep_their_order_behind_an_urgent_one(busy):
    submit, finish = busy
    submit(None, lambda: "first")
    submit(None, lambda: "second")
    submit("a", lambda: "urgent", urgent=True)
    assert finish() == ["urgent", "first", "second"]


def test_a_failing_job_is_reported_and_the_next_one_runs(busy):
    def refuse():
        raise PenmathError("bad input")

    submit, finish = busy
    submit("a", refuse)
    submit("b", lambda: 1 / 0)
    submit("c", lambda: "fine")
    assert finish() == ["bad input", "ZeroDivisionError: division by zero", "fine"]
