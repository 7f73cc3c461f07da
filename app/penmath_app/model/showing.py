"""The typeset result: the current block, or those that the selection touches."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from penmath.facade.cancellation import cancelled_when
from penmath.facade.readings import Reading
from penmath_app.model.focus import Focus
from penmath_app.model.jobs import Jobs
from penmath_app.model.passage import Passage
from penmath_app.model.reader import Reader
from penmath_app.typesetting.formula import Formula

if TYPE_CHECKING:
    from penmath.facade.recognition import Recognizer


class Showing(QObject):
    changed = Signal()

    def __init__(self, focus: Focus, reader: Reader, jobs: Jobs) -> None:
        super().__init__()
        self._focus, self._jobs = focus, jobs
        self.passage = self._wanted = Passage()
        self.formula: Formula | None = None
        """None for drawings, and for what cannot be typeset."""
        self.latex = ""
        self.failure = ""
        """Why the passage could not be typeset."""
        self.preview: tuple[Formula | None, str] | None = None
        """What the formula and its LaTeX would be with the alternative that is being pointed at."""
        reader.changed.connect(self._follow)
        focus.selection_changed.connect(self._follow)

    def show_preview(self, alternative: Reading | None) -> None:
        """Preview the passage as it would read with this alternative chosen; with None, stop."""
        passage, channel = self.passage, (self, "preview")
        if alternative is None:
            self._jobs.cancel(channel)
            self._set_preview(None)
            return

        def preview(recognizer: Recognizer) -> tuple[Formula | None, str]:
            changed = passage.with_reading(recognizer.preview(alternative))
            return changed.typeset(), changed.latex

        self._jobs.ask(
            channel,
            preview,
            self._set_preview,
            lambda _: self._set_preview(None),
            strokes=alternative.strokes,
        )

    def _set_preview(self, preview: tuple[Formula | None, str] | None) -> None:
        if preview is not self.preview:
            self.preview = preview
            self.changed.emit()

    def _follow(self) -> None:
        focus, result = self._focus, self._focus.result
        passage = Passage(result.blocks_in_view(focus.selection, focus.anchor), result.aligned_at)
        self.show_preview(None)
        if passage == self._wanted and passage.blocks:
            return
        self._wanted = passage

        def typeset(_: object) -> tuple[Formula | None, str]:
            with cancelled_when(lambda: self._wanted is not passage):
                return passage.typeset(), passage.latex

        def show(formula: Formula | None, latex: str, failure: str = "") -> None:
            self.passage, self.formula, self.latex, self.failure = passage, formula, latex, failure
            self.changed.emit()

        if passage.writing:
            self._jobs.with_recognition(
                self, typeset, lambda done: show(*done), lambda why: show(None, "", why), urgent=True
            )
        else:
            self._jobs.cancel(self)
            show(None, "")
