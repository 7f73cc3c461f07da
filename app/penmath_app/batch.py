"""Work through many inputs, in order, in this process or in several."""

import os
from argparse import ArgumentParser
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from itertools import chain, count, islice
from multiprocessing.connection import Connection, wait
from typing import TypeAlias, TypeVar, cast

from penmath._support.workers import Worker
from penmath.errors import PenmathError
from penmath.formats.sources import Source
from penmath_app.console import positive_integer, progress

Label = TypeVar("Label")
Result = TypeVar("Result")
Work: TypeAlias = Callable[[bytes, str], Result]
"""From a file's bytes and name. It must pickle, to reach other processes."""
Task: TypeAlias = tuple[Label, tuple[object, ...] | PenmathError]
"""The caller's own label for a task, with the arguments for the work or the reason that there are none."""

TASKS_AHEAD = 1_000
"""Results that may wait for an earlier, slower task."""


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
    return progress(in_order(map(_task_of, sources), work, jobs), len(sources))


def in_order(
    tasks: Iterable[Task[Label]], work: Callable[..., Result], jobs: int = 1
) -> Iterator[tuple[Label, Result | PenmathError]]:
    """Each task's label with its result or its error. A task is taken only when there is a process for it."""
    tasks = iter(tasks)
    first = list(islice(tasks, min(jobs, os.cpu_count() or 1)))
    if len(first) > 1:
        yield from _in_parallel(chain(first, tasks), work, len(first))
        return
    for label, arguments in chain(first, tasks):
        yield label, arguments if isinstance(arguments, PenmathError) else _attempt(work, arguments)


def _task_of(source: Source) -> Task[str]:
    try:
        return source.name, (source.read(), source.name)
    except PenmathError as error:
        return source.name, error


def _attempt(work: Callable[..., Result], arguments: tuple[object, ...]) -> Result | PenmathError:
    try:
        return work(*arguments)
    except PenmathError as error:
        return error


def _in_parallel(
    tasks: Iterator[Task[Label]], work: Callable[..., Result], jobs: int
) -> Iterator[tuple[Label, Result | PenmathError]]:
    """The standard library's pools cannot be stopped safely in mid-task, as Ctrl+C and a closed pipe need."""
    with ExitStack() as stack:
        idle = []
        for _ in range(jobs):
            worker = Worker(_serve, work)
            stack.callback(worker.end)
            idle.append(worker.pipe)
        numbered = enumerate(tasks)
        labels: deque[Label] = deque()
        busy: dict[Connection, int] = {}
        outcomes: dict[int, Result | PenmathError] = {}

        def hand_out() -> None:
            while idle and len(outcomes) < TASKS_AHEAD and (task := next(numbered, None)):
                number, (label, arguments) = task
                labels.append(label)
                if isinstance(arguments, PenmathError):
                    outcomes[number] = arguments
                else:
                    idle[-1].send(arguments)
                    busy[idle.pop()] = number

        for number in count():
            try:
                hand_out()
                if not labels:
                    return
                while number not in outcomes:
                    for pipe in cast(list[Connection], wait(busy)):
                        outcomes[busy.pop(pipe)] = pipe.recv()
                        idle.append(pipe)
                    hand_out()
            except (EOFError, OSError) as error:
                raise PenmathError(
                    "a worker process broke off, perhaps for lack of memory; try fewer --jobs"
                ) from error
            yield labels.popleft(), outcomes.pop(number)


def _serve(pipe: Connection, work: Callable[..., object]) -> None:
    while True:
        pipe.send(_attempt(work, pipe.recv()))
