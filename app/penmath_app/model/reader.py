"""Keeping the reading up to date with the page."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from penmath.facade.cancellation import cancelled_when
from penmath.facade.pages import Page
from penmath_app.model.document import Document
from penmath_app.model.focus import Focus
from penmath_app.model.jobs import QUICKLY_READ, Jobs
from penmath_app.model.messages import Messages
from penmath_app.model.page_result import PageResult
from penmath_app.model.recognition import Recognition


class Reader(QObject):
    changed = Signal()
    """The result has caught up with the page. After a quick run of edits, this comes once."""

    def __init__(
        self, document: Document, focus: Focus, recognition: Recognition, jobs: Jobs, messages: Messages
    ) -> None:
        super().__init__()
        self._document, self._focus, self._jobs, self._messages = document, focus, jobs, messages
        self._recognition = recognition
        document.page_replaced.connect(self.read)

    @property
    def result(self) -> PageResult:
        return self._focus.result

    @property
    def is_all_math_forced(self) -> bool:
        """Whether all ink is taken for mathematics, whatever the writer says of its regions."""
        return self._recognition.all_math

    def take_all_for_math(self, all_math: bool) -> None:
        """On whichever page is shown, and without changing it."""
        if all_math != self._recognition.all_math:
            self._recognition.all_math = all_math
            self._read_if_written()

    def use_words(self, words: tuple[str, ...]) -> None:
        if words != self._recognition.words:
            self._recognition.words = words
            self._read_if_written()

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
                return recognition.read(page) if page.strokes else PageResult(page)

        self._jobs.with_recognition((self, "reading"), read, self._show, failed, urgent=True)

    def find_latex(self, page: Page, done: Callable[[str], object]) -> None:
        """Find the LaTeX of a page that is not on show. `done` is not called for a large one."""
        if len(page.strokes) <= QUICKLY_READ:
            self._jobs.with_recognition(None, lambda each: each.read_other(page).latex, done, lambda _: None)

    def _read_if_written(self) -> None:
        if self._document.page.strokes:
            self.read()

    def _show(self, result: PageResult) -> None:
        self._focus.result = result
        self.changed.emit()
