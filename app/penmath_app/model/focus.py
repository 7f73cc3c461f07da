"""Which ink the writer is attending to: the selection, the current region and the point under the pointer."""

from collections.abc import Iterable
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from penmath.facade.pages import Block, Region
from penmath.facade.readings import Reading
from penmath_app.model.document import Document
from penmath_app.model.page_result import PageResult, StrokeIds

LONGEST_FORMULA = 100
"""More strokes than this, from another program, are a page of notes and are read from the top."""


@dataclass(frozen=True)
class InkPoint:
    """One point of one stroke."""

    stroke: int
    point: int


class Focus(QObject):
    selection_changed = Signal()
    pointer_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._page = document, document.page
        self.result = PageResult(document.page)
        """The latest reading, which the reader sets. The current region changes with it."""
        self.selection: StrokeIds = frozenset()
        self.anchor: int | None = None
        """The stroke that was written or selected last. None at the top of a sheet that is just shown."""
        self.pointer: InkPoint | None = None
        """The ink under the pointer, while it hovers."""
        document.page_replaced.connect(self._follow_page)

    @property
    def touched(self) -> Region | None:
        """The region that was written on or selected last."""
        return self.result.region_near(self.anchor)

    @property
    def current(self) -> Region | None:
        """The current region: the one just touched, but after a frame or an underline, what that marks.

        Every view that shows one region out of several asks here which.
        """
        region = self.touched
        return self.result.marked_by(region) if region and not self.selection else region

    @property
    def block(self) -> Block | None:
        return self.result.block_of(region) if (region := self.current) else None

    @property
    def region(self) -> Reading | None:
        """The current region's reading, if it is mathematics."""
        return region.reading if (region := self.current) else None

    @property
    def target(self) -> StrokeIds:
        """What corrections and panels apply to: the selection, or else the current region."""
        if self.selection or (region := self.current) is None:
            return self.selection
        # The reading may be of ink that has just been erased.
        return frozenset(id for id in region.strokes if id in self._document.page.strokes)

    def select(self, strokes: Iterable[int]) -> None:
        """The region stays current after the selection has been dropped."""
        selection = frozenset(id for id in strokes if id in self._document.page.strokes)
        if selection != self.selection:
            self.selection = selection
            if selection and self.anchor not in selection:
                self.anchor = max(selection)
            self.selection_changed.emit()

    def point_at(self, pointer: InkPoint | None) -> None:
        if pointer != self.pointer:
            self.pointer = pointer
            self.pointer_changed.emit()

    def _follow_page(self) -> None:
        before, self._page = self._page.strokes.keys(), self._document.page
        strokes = self._page.strokes.keys()
        if new := strokes - before:
            sheet = self._document.sheet
            is_notes = sheet.size or (sheet.scale != 1 and len(strokes) > LONGEST_FORMULA)
            self.anchor = None if is_notes and len(new) == len(strokes) > 1 else max(new)
        elif self.anchor not in strokes and self.anchor is not None and (region := self.touched):
            self.anchor = max(strokes & set(region.strokes), default=self.anchor)
        self.point_at(None)
        self.select(self.selection)
        if self.selection and self.anchor not in self.selection:
            self.anchor = max(self.selection)
