"""Work through many input files, in order, in this process or in several."""

import multiprocessing
import signal
from argparse import ArgumentParser
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeAlias, TypeVar

from penmath.errors import PenmathError
from penmath.ink.sources import Source
from penmath_app.console import positive_integer, progress

Result = TypeVar("Result")
Work: TypeAlias = Callable[[bytes, str], Result]
"""From a file's bytes and name. It must pickle, to reach other processes."""

FILES_AHEAD = 16
"""Per process: enough that one slow file idles no other process, and few enough to hold in memory."""


def add_jobs_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--jobs",
        type=positive_integer,
        default=1,
        metavar="N",
        help="use N processes; the output is the same",
    )


def work_through(
    sources: Sequence[Source], work: Work[Result], jobs: int = 1
) -> Iterator[tuple[str, Result | PenmathError]]:
    """Each source's name with its result or its error, as soon as those before it are done."""
    jobs = min(jobs, len(sources))
    outcomes = _in_parallel(sources, work, jobs) if jobs > 1 else _in_turn(sources, work)
    return progress(zip((source.name for source in sources), outcomes, strict=True), len(sources))


def _in_turn(sources: Sequence[Source], work: Work[Result]) -> Iterator[Result | PenmathError]:
    for source in sources:
        try:
            yield work(source.read(), source.name)
        except PenmathError as error:
            yield error


def _in_parallel(sources: Sequence[Source], work: Work[Result], jobs: int) -> Iterator[Result | PenmathError]:
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"))

    def submit(source: Source) -> Future[Result]:
        try:
            data = source.read()
        except PenmathError as error:
            failed: Future[Result] = Future()
            failed.set_exception(error)
            return failed
        return pool.submit(work, data, source.name)

    try:
        # New processes inherit a deafness to Ctrl+C, which leaves it to this one to end them quietly.
        listener = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            for _ in range(jobs):
                pool.submit(int)
        finally:
            signal.signal(signal.SIGINT, listener)
        pending: deque[Future[Result]] = deque()
        for source in sources:
            pending.append(submit(source))
            while pending and (pending[0].done() or len(pending) > FILES_AHEAD * jobs):
                yield _outcome(pending.popleft())
        while pending:
            yield _outcome(pending.popleft())
    except BrokenProcessPool as error:
        raise PenmathError("a worker process was ended from outside; try fewer --jobs") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _outcome(future: Future[Result]) -> Result | PenmathError:
    try:
        return future.result()
    except PenmathError as error:
        return error
