"""A thread that answers numbered requests, of which a newer one supersedes an older."""

import itertools
import logging
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, Qt, QThread, Signal

from penmath.errors import PenmathError
from penmath.facade.cancellation import Cancelled

_NICENESS = 10


@dataclass(frozen=True)
class _Request:
    number: int
    channel: Hashable
    work: Callable[[], Any]
    done: Callable[[Any], object]
    failed: Callable[[str], object]


def _lower_priority() -> None:
    """Lower this thread's priority, so that the pen takes the core from it at once."""
    if sys.platform == "linux":  # Here Qt's priorities do nothing, and each thread has its own niceness.
        with suppress(OSError):
            os.nice(_NICENESS)
    else:
        QThread.currentThread().setPriority(QThread.Priority.LowPriority)


class JobThread(QObject):
    """Does work in the order asked, and hands each result to the thread that made the worker.

    A channel has one live request. An older one is dropped unstarted or, if it is under way, its result is.
    """

    _answered = Signal()

    def __init__(self, name: str, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._numbers = itertools.count()
        self._live: dict[Hashable, int] = {}
        self._answers: deque[tuple[_Request, Callable[[Any], object], object]] = deque()
        self._held = False
        self._changed = threading.Condition()  # Guards the three fields below.
        self._waiting: dict[Hashable, _Request] = {}
        self._working = False
        self._stopped = False
        self._answered.connect(self._deliver_unless_held, Qt.ConnectionType.QueuedConnection)
        self._thread = threading.Thread(target=self._serve, name=name, daemon=True)
        self._thread.start()

    @property
    def idle(self) -> bool:
        """Whether every request has been answered."""
        return not self._live

    def submit(
        self,
        channel: Hashable | None,
        work: Callable[[], Any],
        done: Callable[[Any], object],
        failed: Callable[[str], object],
        *,
        urgent: bool = False,
    ) -> None:
        """Ask for `work`. With no channel nothing supersedes it; an urgent request goes first."""
        if self._stopped:
            return
        channel = object() if channel is None else channel
        request = _Request(next(self._numbers), channel, work, done, failed)
        self._live[channel] = request.number
        with self._changed:
            self._waiting.pop(channel, None)
            new = {channel: request}
            self._waiting = new | self._waiting if urgent else self._waiting | new
            self._changed.notify_all()

    def cancel(self, channel: Hashable) -> None:
        self._live.pop(channel, None)
        with self._changed:
            self._waiting.pop(channel, None)

    def hold(self, held: bool) -> None:
        """Keep results back while `held`; otherwise deliver those that were kept."""
        self._held = held
        self._deliver_unless_held()

    def settle(self) -> None:
        """Wait for all that was asked, and deliver the answers now."""
        with self._changed:
            self._changed.wait_for(lambda: not (self._waiting or self._working))
        self._deliver()

    def stop(self, timeout: float | None = None) -> bool:
        """Drop what is waiting, and say whether the work under way ended in time."""
        self._live.clear()
        with self._changed:
            self._stopped = True
            self._waiting.clear()
            self._changed.notify_all()
        self._thread.join(timeout)
        return not self._thread.is_alive()

    def _serve(self) -> None:
        _lower_priority()
        while request := self._take():
            try:
                self._answers.append((request, request.done, request.work()))
            except Cancelled:
                self._answers.append((request, lambda _: None, None))
            except PenmathError as error:
                self._answers.append((request, request.failed, str(error)))
            except Exception as error:  # A bug must not end the thread, or the page would go unread.
                logging.getLogger(__name__).exception("a background job failed")
                self._answers.append((request, request.failed, f"{type(error).__name__}: {error}"))
            if not self._stopped:
                self._answered.emit()

    def _take(self) -> _Request | None:
        with self._changed:
            self._working = False
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._waiting or self._stopped)
            if self._stopped:
                return None
            self._working = True
            return self._waiting.pop(next(iter(self._waiting)))

    def _deliver_unless_held(self) -> None:
        if not self._held:
            self._deliver()

    def _deliver(self) -> None:
        while self._answers:
            request, listener, answer = self._answers.popleft()
            if self._live.get(request.channel) == request.number:
                del self._live[request.channel]
                listener(answer)
