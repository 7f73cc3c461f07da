"""The edits that put type on the page. `typed.py` makes the typed items themselves."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPointF, Signal

from penmath.facade.pages import Page
from penmath.facade.readings import Layout
from penmath_app.model import typed
from penmath_app.model.document import Document
from penmath_app.model.jobs import Jobs
from penmath_app.model.selection import reading_of
from penmath_app.model.teaching import Teaching

if TYPE_CHECKING:
    from penmath.facade.recognition import Recognizer


class TypingIn(QObject):
    placed = Signal(object)
    """The strokes of a typed item that has just been put on the page."""

    def __init__(self, document: Document, jobs: Jobs, teaching: Teaching) -> None:
        super().__init__()
        self._document, self._jobs, self._teaching = document, jobs, teaching

    def place(self, latex: str) -> None:
        """Set LaTeX in type on a line below the rest of the page."""
        work = partial(typed.below, self._document.page, latex, self._teaching.new_symbols)
        self._jobs.run(None, work, lambda items: self.placed.emit(self._document.put_down(items, "Type")))

    def place_at(self, latex: str, baseline_start: QPointF, size: float, line: frozenset[int]) -> None:
        """Set LaTeX in type at a point of the page, as the end of the line that has these strokes."""
        work = partial(typed.at, latex, baseline_start, size, self._teaching.new_symbols)
        self._jobs.run(
            (self, "at"), work, lambda item: self._document.insert(item, "Keep Answer", joining=line)
        )

    def turn_into_type(self, strokes: Collection[int]) -> None:
        """Replace handwriting by type that reads the same."""
        page, whole, shapes = self._document.page, self._document.whole(strokes), self._teaching.new_symbols

        def work(recognizer: Recognizer) -> tuple[Layout, Page]:
            reading = reading_of(recognizer, whole)
            return reading.symbols, typed.in_place(page, reading, shapes)

        self._jobs.ask(None, work, lambda found: self._document.replace_by_type(*found), strokes=whole)
