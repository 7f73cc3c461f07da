"""Work through many input files, in order, in this process or in several."""

import os
from argparse import ArgumentParser
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from multiprocessing.connection import Connection, wait
from typing import TypeAlias, TypeVar, cast

from penmath._support.workers import Worker
from penmath.errors import PenmathError
from penmath.formats.sources import Source
from penmath_app.console import positive_integer, progress

Result = TypeVar("Result")
Work: TypeAlias = Callable[[bytes, str], Result]
"""From a file's bytes and name. It must pickle, to reach other processes."""

FILES_AHEAD = 1_000
"""Results that may wait for an earlier, slower file."""


def add_jobs_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--jobs",
        type=positive_integer,
        default=1,
        metavar="N",
        help="use up to N processes; the output is the same",
    )


def work_through(
    sources: Sequence[Source], work: Work[Result], jobs: int = 1
) -> Iterator[tuple[str, Result | PenmathError]]:
    """Each source's name with its result or its error, as soon as those before it are done."""
    jobs = min(jobs, len(sources), os.cpu_count() or 1)
    outcomes = _in_parallel(sources, work, jobs) if jobs > 1 else _in_turn(sources, work)
    return progress(zip((source.name for source in sources), outcomes, strict=True), len(sources))


def _in_turn(sources: Sequence[Source], work: Work[Result]) -> Iterator[Result | PenmathError]:
    for source in sources:
        try:
            yield work(source.read(), source.name)
        except PenmathError as error:
            yield error


def _in_parallel(sources: Sequence[Source], work: Work[Result], jobs: int) -> Iterator[Result | PenmathError]:
    """The standard library's pools cannot be stopped safely in mid-task, as Ctrl+C and a closed pipe need."""
    with ExitStack() as stack:
        idle = []
        for _ in range(jobs):
            worker = Worker(_serve, work)
            stack.callback(worker.end)
            idle.append(worker.pipe)
        waiting = deque(enumerate(sources))
        busy: dict[Connection, int] = {}
        outcomes: dict[int, Result | PenmathError] = {}

        def hand_out() -> None:
            while idle and waiting and len(outcomes) < FILES_AHEAD:
                number, source = waiting.popleft()
                try:
                    idle[-1].send((source.read(), source.name))
                    busy[idle.pop()] = number
                except PenmathError as error:
                    outcomes[number] = error

        for number in range(len(sources)):
            try:
                hand_out()
                while number not in outcomes:
                    for pipe in cast(list[Connection], wait(busy)):
                        outcomes[busy.pop(pipe)] = pipe.recv()
                        idle.append(pipe)
                    hand_out()
            except (EOFError, OSError) as error:
                raise PenmathError(
                    "a worker process broke off, perhaps for lack of memory; try fewer --jobs"
                ) from error
            yield outcomes.pop(number)


def _serve(pipe: Connection, work: Work[Result]) -> None:
    while True:
        try:
            pipe.send(work(*pipe.recv()))
        except PenmathError as error:
            pipe.send(error)
