"""SymPy can run for ever, and cannot be interrupted. So it runs in a process that can be ended."""

import faulthandler
import os
import pickle
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Self

from penmath._support.textfiles import MEGABYTE
from penmath._support.workers import Worker
from penmath.algebra.questions import Answer, Operation, Question
from penmath.errors import PenmathError

TIME_LIMIT = 10.0
"""Seconds for one question, or for each line of a check, not counting the process's start."""
MEMORY_LIMIT = 1024
"""Megabytes, where the system can enforce it."""

_START_LIMIT = 120.0
_ORPHAN_GRACE = 2.0
_READY, _BEGUN = "ready", "begun"


class Calculator:
    """Answers one question at a time. Its process starts on first use, and again after being ended."""

    def __init__(self, seconds: float = TIME_LIMIT, megabytes: int = MEMORY_LIMIT) -> None:
        self.seconds = seconds
        self.megabytes = megabytes
        self._allowed = seconds
        self._worker: Worker | None = None
        self._deadline: float | None = None
        self._is_ready = False
        self._unsent = b""
        """A question waits here while the process starts: it might fill the pipe, and block its sender."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def busy(self) -> bool:
        return self._deadline is not None

    def ask(self, question: Question) -> Answer:
        """Wait for the answer."""
        self.submit(question)
        while (answer := self.poll(0.1)) is None:
            pass
        return answer

    def submit(self, question: Question) -> None:
        """Start on a question, giving up any other."""
        if self.busy or (self._worker and not self._worker.process.is_alive()):
            self.close()
        self._allowed = self.seconds * (len(question.lines) if question.operation is Operation.CHECK else 1)
        try:
            self._unsent = pickle.dumps((question, self._allowed))
        except RecursionError:
            raise PenmathError("the expression is nested too deeply to calculate with") from None
        self._worker = self._worker or Worker(_serve, self.megabytes)
        self._deadline = time.monotonic() + _START_LIMIT
        if self._is_ready:
            with suppress(OSError):  # The process has died, as `poll` will report.
                self._worker.pipe.send_bytes(self._unsent)

    def poll(self, wait: float = 0.0) -> Answer | None:
        """The answer if it is ready, or a PenmathError that says why there will be none."""
        if self._worker is None or self._deadline is None:
            return None
        pipe, ended = self._worker.pipe, False
        try:
            while pipe.poll(wait):
                reply = pipe.recv()
                if reply == _READY:
                    self._is_ready = True
                    pipe.send_bytes(self._unsent)
                    continue
                if reply == _BEGUN:
                    self._deadline = time.monotonic() + self._allowed
                    continue
                self._deadline = None
                if isinstance(reply, Answer):
                    return reply
                if isinstance(reply, PenmathError):
                    raise reply
                self.close()
                raise PenmathError(f"stopped at the memory limit of {self.megabytes} MB")
        except (EOFError, OSError):
            ended = True
        late = self._deadline is not None and time.monotonic() > self._deadline
        if not (late or ended):
            return None
        self.close()
        if late:
            raise PenmathError(f"no answer within the time limit of {self._allowed:g} s")
        raise PenmathError(f"the calculation broke off, perhaps at the memory limit of {self.megabytes} MB")

    def close(self) -> None:
        """End the process, and with it any calculation."""
        if self._worker:
            self._worker.end()
        self._worker = self._deadline = None
        self._is_ready = False


def _serve(pipe: Connection, megabytes: int) -> None:
    from penmath.algebra.operations import answer

    if sys.platform != "win32":
        import resource

        os.nice(5)  # The pen comes first.
        with suppress(ValueError, OSError):  # A lower limit is in force, or the system has none.
            resource.setrlimit(resource.RLIMIT_DATA, (megabytes * MEGABYTE,) * 2)
    pipe.send(_READY)
    while True:
        question, seconds = pipe.recv()
        pipe.send(_BEGUN)
        reply: Answer | PenmathError | MemoryError
        try:
            with _exit_after(seconds + _ORPHAN_GRACE):
                reply = answer(question, seconds)
        except PenmathError as error:
            reply = error
        except MemoryError:
            reply = MemoryError()
        pipe.send(reply)


@contextmanager
def _exit_after(seconds: float) -> Iterator[None]:
    """For when the caller has been killed. This watchdog needs no GIL, which a huge power never yields."""
    with open(os.devnull, "w") as nowhere:  # noqa: PTH123
        faulthandler.dump_traceback_later(seconds, exit=True, file=nowhere)
        try:
            yield
        finally:
            faulthandler.cancel_dump_traceback_later()
