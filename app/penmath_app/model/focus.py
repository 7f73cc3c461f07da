"""Which ink the writer is attending to: the selection, the current region and the point under the pointer."""

from collections.abc import Iterable
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from penmath.facade.readings import Reading
from penmath_app.model.document import Document
from penmath_app.model.reader import Reader
from penmath_app.model.selection import StrokeIds, line_at


@dataclass(frozen=True)
class InkPoint:
    """One point of one stroke."""

    stroke: int
    point: int


class Focus(QObject):
    selection_changed = Signal()
    pointer_changed = Signal()

    def __init__(self, document: Document, reader: Reader) -> None:
        super().__init__()
        self._document, self._reader = document, reader
        self.selection: StrokeIds = frozenset()
        self.pointer: InkPoint | None = None
        """The ink under the pointer, while it hovers."""
        document.page_replaced.connect(self._drop_what_has_gone)

    @property
    def region(self) -> Reading | None:
        """The current region: the line that holds the selection, or else the one written on last.

        It changes with the selection and with the reader's result. Every view that shows one formula
        out of several asks here which.
        """
        reading = self._reader.result.reading
        return line_at(reading, self.selection) if reading else None

    @property
    def target(self) -> StrokeIds:
        """What corrections and panels apply to: the selection, or else the current region."""
        if self.selection or (region := self.region) is None:
            return self.selection
        # The reading may be of ink that has just been erased.
        return region.strokes.intersection(self._document.page.strokes)

    def select(self, strokes: Iterable[int]) -> None:
        selection = frozenset(id for id in strokes if id in self._document.page.strokes)
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def point_at(self, pointer: InkPoint | None) -> None:
        if pointer != self.pointer:
            self.pointer = pointer
            self.pointer_changed.emit()

    def _drop_what_has_gone(self) -> None:
        self.point_at(None)
        self.select(self.selection)
