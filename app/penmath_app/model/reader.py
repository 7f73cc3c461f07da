"""Keeping the reading up to date with the page."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from penmath.facade.cancellation import cancelled_when
from penmath.facade.pages import Page
from penmath.facade.readings import Reading
from penmath_app.model.document import Document
from penmath_app.model.jobs import QUICKLY_READ, Jobs
from penmath_app.model.messages import Messages
from penmath_app.model.recognition import PageResult, Recognition
from penmath_app.model.selection import reading_of


class Reader(QObject):
    changed = Signal()
    """The result has caught up with the page. After a quick run of edits, this comes once."""
    preview_changed = Signal()

    def __init__(self, document: Document, jobs: Jobs, messages: Messages) -> None:
        super().__init__()
        self._document, self._jobs, self._messages = document, jobs, messages
        self.result = PageResult(document.page)
        self.preview: PageResult | None = None
        """What the result would be with the alternative that is being pointed at."""
        document.page_replaced.connect(self.read)

    def prepare(self, done: Callable[[], object]) -> None:
        """Load the models, the kernels and the font now, so that the first stroke does not wait for them."""

        def failed(message: str) -> None:
            self._messages.complain(f"The recogniser could not start. {message}")
            done()

        grammar = self._document.page.grammar
        self._jobs.with_recognition(None, lambda each: each.warm_up(grammar), lambda _: done(), failed)

    def read(self) -> None:
        """Read the page again. Edits lead here by themselves; new samples and grammars do not."""
        page = self._document.page

        def failed(message: str) -> None:
            self._show(PageResult(page))
            self._messages.complain(f"The page could not be read, but your ink is kept. {message}")

        def read(recognition: Recognition) -> PageResult:
            with cancelled_when(lambda: self._jobs.has_gone(page)):
                return recognition.read(page)

        self._jobs.with_recognition((self, "reading"), read, self._show, failed, urgent=True)

    def find_latex(self, page: Page, done: Callable[[str], object]) -> None:
        """Find the LaTeX of a page that is not on show. `done` is not called for a large one."""
        if len(page.strokes) <= QUICKLY_READ:
            self._jobs.with_recognition(
                None, lambda each: reading_of(each.of(page)).latex, done, lambda _: None
            )

    def show_preview(self, alternative: Reading | None) -> None:
        """Preview the page as it would read with this alternative chosen; with None, stop."""
        page, channel = self._document.page, (self, "preview")
        if alternative is None:
            self._jobs.cancel(channel)
            self._set_preview(None)
            return
        self._jobs.ask(
            channel,
            lambda recognizer: PageResult.of(page, recognizer.preview(alternative)),
            self._set_preview,
            lambda _: self._set_preview(None),
        )

    def _set_preview(self, preview: PageResult | None) -> None:
        if preview is not self.preview:
            self.preview = preview
            self.preview_changed.emit()

    def _show(self, result: PageResult) -> None:
        self.result = result
        self.show_preview(None)
        self.changed.emit()
