"""Keeping corrected symbols as taught samples, so that they count on later pages too."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from penmath.facade.readings import Symbol
from penmath_app.model.corrections import Corrections
from penmath_app.model.document import Document
from penmath_app.model.page_result import StrokeIds
from penmath_app.model.settings import Settings
from penmath_app.model.teaching import Teaching

if TYPE_CHECKING:
    from penmath.facade.teaching import Sample

_Corrected = tuple[str, StrokeIds]


class Remembering(QObject):
    """A sample goes when its correction is undone or overruled, and stays when its ink leaves the page."""

    worth_offering = Signal()
    """A symbol has been corrected, and the writer has never been asked whether to remember such things."""

    def __init__(
        self, document: Document, corrections: Corrections, teaching: Teaching, settings: Settings
    ) -> None:
        super().__init__()
        self._document, self._teaching, self._settings = document, teaching, settings
        self._samples: dict[_Corrected, Sample] = {}
        """Of the corrections that were made while remembering was on."""
        self._withdrawn: set[_Corrected] = set()
        self._unremembered: list[Symbol] = []
        corrections.relabelled.connect(self._take)
        document.page_replaced.connect(self._follow)

    def note_offer(self) -> None:
        self._settings.set("remember offered", True)

    def begin(self) -> None:
        """Remember from now on, beginning with the corrections that led to the offer."""
        self._settings.set("remember", True)
        held = self._held()
        self._take([symbol for symbol in self._unremembered if (symbol.label, symbol.strokes) in held])

    def _take(self, corrected: list[Symbol]) -> None:
        if self._settings.get("remember", False):
            new = [symbol for symbol in corrected if (symbol.label, symbol.strokes) not in self._samples]
            samples = self._teaching.samples_of(new)
            self._samples |= samples
            self._store(list(samples.values()), [])
        elif self._teaching.samples_of(corrected):
            self._unremembered += corrected
            if not self._settings.get("remember offered", False):
                self.worth_offering.emit()

    def _follow(self) -> None:
        if not self._samples:
            return
        held, strokes = self._held(), self._document.page.strokes.keys()
        back = self._withdrawn & held
        gone = {key for key in self._samples.keys() - held - self._withdrawn if key[1] <= strokes}
        self._withdrawn = self._withdrawn - back | gone
        self._store([self._samples[key] for key in back], [self._samples[key] for key in gone])

    def _held(self) -> set[_Corrected]:
        return {
            (symbol.label, symbol.strokes) for lock in self._document.page.locks for symbol in lock.labelled
        }

    def _store(self, added: list[Sample], deleted: list[Sample]) -> None:
        if deleted:
            self._teaching.change(lambda store: store.delete(*(sample.id for sample in deleted)))
        if added:
            self._teaching.change(lambda store: store.add(*added))
