"""Slow work, done off the interface's thread so that the pen never waits.

A job is a function `work`, which must touch no widget, and a function `done`, which gets its result on
the interface's thread. If `work` raises, `failed` gets the message; by default the user does.

A job's *channel* is any hashable value, often the widget that wants the result. A newer job on a channel
supersedes the older one, whose `done` is then never called. Nothing supersedes a job whose channel is None.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from PySide6.QtCore import QObject, Signal

from penmath.facade.cancellation import cancelled_when
from penmath.facade.pages import Page
from penmath_app.model.document import Document
from penmath_app.model.focus import Focus
from penmath_app.model.job_thread import JobThread
from penmath_app.model.messages import Messages
from penmath_app.model.passage import Passage
from penmath_app.model.recognition import Recognition

if TYPE_CHECKING:
    from penmath.facade.recognition import Recognizer

T = TypeVar("T")
Failed: TypeAlias = Callable[[str], object]

QUICKLY_READ = 100
"""Strokes. Work on a larger page that is no longer on show would hold up the page that is."""


class Jobs(QObject):
    """Two threads: one owns the recogniser, and one does the rest, so that it never delays a reading."""

    writing = Signal(bool)
    """The pen has touched down to write, or has lifted."""
    closing = Signal()
    """The moment to end any other process, thread or timer."""

    def __init__(
        self, document: Document, focus: Focus, recognition: Recognition, messages: Messages
    ) -> None:
        super().__init__()
        self._document, self._recognition, self._messages = document, recognition, messages
        self._focus = focus
        self._recognition_thread = JobThread("recognition", self)
        self._general_thread = JobThread("panels", self)
        self._threads = self._recognition_thread, self._general_thread

    def run(
        self,
        channel: Hashable | None,
        work: Callable[[], T],
        done: Callable[[T], object],
        failed: Failed | None = None,
    ) -> None:
        """A job that needs no recogniser."""
        self._general_thread.submit(channel, work, done, failed or self._messages.complain)

    def ask(
        self,
        channel: Hashable | None,
        work: Callable[[Recognizer], T],
        done: Callable[[T], object],
        failed: Failed | None = None,
        *,
        strokes: Iterable[int] | None = None,
    ) -> None:
        """A job for a recogniser that holds the regions of some strokes, by default those of the target.

        Keep it short: readings wait.
        """
        strokes = self._focus.target if strokes is None else frozenset(strokes)
        self.ask_about_page(channel, lambda each, page: work(each.of(page, strokes)), done, failed)

    def ask_about_passage(
        self,
        channel: Hashable | None,
        work: Callable[[Passage], T],
        done: Callable[[T], object],
        failed: Failed | None = None,
    ) -> None:
        """A job on what Copy would take: the selection, or else the current block, with its last stroke."""
        selection, anchor = self._focus.selection, self._focus.anchor
        self.ask_about_page(
            channel, lambda each, page: work(each.passage(page, selection, anchor)), done, failed
        )

    def ask_about_page(
        self,
        channel: Hashable | None,
        work: Callable[[Recognition, Page], T],
        done: Callable[[T], object],
        failed: Failed | None = None,
    ) -> None:
        """A job on the page as it is now."""
        page = self._document.page
        # A job with no channel is a command, such as Copy, which must be carried out whatever follows.
        may_be_dropped = channel is not None and len(page.strokes) > QUICKLY_READ

        def answer(recognition: Recognition) -> T:
            with cancelled_when(lambda: may_be_dropped and self.has_gone(page)):
                return work(recognition, page)

        self.with_recognition(channel, answer, done, failed)

    def with_recognition(
        self,
        channel: Hashable | None,
        work: Callable[[Recognition], T],
        done: Callable[[T], object],
        failed: Failed | None = None,
        *,
        urgent: bool = False,
    ) -> None:
        """A job that reads some other page, or changes the recogniser's grammars or samples."""
        failed = failed or self._messages.complain
        self._recognition_thread.submit(
            channel, partial(work, self._recognition), done, failed, urgent=urgent
        )

    def cancel(self, channel: Hashable) -> None:
        for thread in self._threads:
            thread.cancel(channel)

    def has_gone(self, page: Page) -> bool:
        """Whether most of a page is no longer on show. Any thread may ask.

        After a lesser change its work is worth finishing, since the lines that stay are not read again.
        """
        shown = self._document.page
        if shown is page:
            return False
        left = len(page.strokes.keys() & shown.strokes.keys())
        return 2 * left < len(page.strokes) or shown.grammar != page.grammar

    def set_writing(self, writing: bool) -> None:
        """Results wait for the end of a stroke: showing one in the middle would jolt the ink."""
        self.writing.emit(writing)
        for thread in self._threads:
            thread.hold(writing)

    def settle(self) -> None:
        while not all(thread.idle for thread in self._threads):
            for thread in self._threads:
                thread.settle()

    def close(self, timeout: float | None = None) -> bool:
        self.closing.emit()
        stopped = [thread.stop(timeout) for thread in self._threads]
        return all(stopped)
