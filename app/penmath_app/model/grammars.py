"""Which grammar the page is read by."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from penmath.facade.grammars import SHIPPED
from penmath.facade.pages import Page
from penmath_app.model.document import Document
from penmath_app.model.jobs import Failed, Jobs
from penmath_app.model.messages import Messages
from penmath_app.model.reader import Reader
from penmath_app.model.recognition import Recognition


class Grammars(QObject):
    """A page may name any grammar file. It is read by one only after `use` has been called for it."""

    changed = Signal()
    """A grammar file has come into use, or gone out of it."""

    def __init__(self, document: Document, jobs: Jobs, reader: Reader, messages: Messages) -> None:
        super().__init__()
        self._document, self._jobs, self._reader, self._messages = document, jobs, reader, messages
        self._texts: dict[str, str] = {}

    @property
    def current(self) -> str:
        """The page's grammar, or the default while that cannot be used."""
        name = self._document.page.grammar
        return name if name in SHIPPED or name in self._texts else Page.grammar

    def use(self, path: str, text: str) -> None:
        """Read the pages that name this file by this text, to which the writer has agreed."""

        def failed(message: str) -> None:
            if self._texts.get(path) == text:
                self.drop(path, message)

        if self._texts.get(path) != text:
            self._texts[path] = text
            self._change(lambda recognition: recognition.use_grammar(path, text), failed)

    def drop(self, path: str, reason: str = "") -> None:
        """Read the pages that name this file by the default grammar."""
        if self._texts.pop(path, None) is not None:
            self._change(lambda recognition: recognition.drop_grammar(path))
        if reason:
            self._messages.complain(
                f"The page is read as mathematics, since its grammar cannot be used. {reason}"
            )

    def _change(self, change: Callable[[Recognition], None], failed: Failed | None = None) -> None:
        self._jobs.with_recognition(None, change, lambda _: self._reader.read(), failed)
        self.changed.emit()
