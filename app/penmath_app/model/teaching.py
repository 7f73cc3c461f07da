"""The samples of this writer's hand that the recogniser has been taught.

`penmath.facade.teaching` is slow to load, so it is imported only where it is used.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from penmath.facade.readings import Symbol, symbols
from penmath_app.model.document import Document
from penmath_app.model.jobs import Jobs
from penmath_app.model.messages import Messages
from penmath_app.model.reader import Reader
from penmath_app.model.selection import StrokeIds, line_at

if TYPE_CHECKING:
    from penmath.facade.recognition import Shapes
    from penmath.facade.teaching import Sample, SampleStore


class Teaching(QObject):
    changed = Signal()

    def __init__(self, document: Document, jobs: Jobs, reader: Reader, messages: Messages) -> None:
        super().__init__()
        self._document, self._jobs, self._reader, self._messages = document, jobs, reader, messages
        self.samples: tuple[Sample, ...] = ()

    @property
    def new_symbols(self) -> Shapes:
        """The strokes of one sample for each symbol that this writer has added to the vocabulary."""
        return {sample.label: sample.strokes for sample in self.samples if sample.role}

    def change(self, change: Callable[[SampleStore], object], news: str = "") -> None:
        """Let `change` add or delete samples, read the page again with them, and tell the user `news`."""

        def follow(samples: tuple[Sample, ...]) -> None:
            if samples != self.samples:
                self.samples = samples
                self.changed.emit()
                self._reader.read()
            if news:
                self._messages.notify(news)

        self._jobs.with_recognition(None, lambda recognition: recognition.change_samples(change), follow)

    def sample_from_page(self, strokes: StrokeIds, label: str, role: str | None = None) -> Sample:
        """Some strokes of the page, with the rest of their line as context."""
        from penmath.facade.teaching import make_sample

        reading, page = self._reader.result.reading, self._document.page.strokes
        line = line_at(reading, strokes).strokes if reading and reading.strokes & strokes else strokes
        own, context = (
            [page[id].points for id in sorted(ids) if id in page] for ids in (strokes, line - strokes)
        )
        return make_sample(label, own, role, context)

    def samples_of(self, corrected: Sequence[Symbol]) -> dict[tuple[str, StrokeIds], Sample]:
        """A sample of each corrected symbol of the page that can be taught, by its label and strokes."""
        from penmath.facade.teaching import MAX_SYMBOL_STROKES

        roles = {sample.label: sample.role for sample in self.samples}
        return {
            (s.label, s.strokes): self.sample_from_page(s.strokes, s.label, roles.get(s.label))
            for s in corrected
            if len(s.strokes) <= MAX_SYMBOL_STROKES and (s.label in symbols.TEXT or s.label in roles)
            # A correction is settled in the background, and its ink may have been erased meanwhile.
            if s.strokes <= self._document.page.strokes.keys()
        }
