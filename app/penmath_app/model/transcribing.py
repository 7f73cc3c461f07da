"""Writing all the sheets as a Markdown, LaTeX, Typst or Word document."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from penmath.errors import located
from penmath.facade.cancellation import cancelled_when
from penmath_app.model.recognition import Recognition
from penmath_app.model.workspace import Workspace

if TYPE_CHECKING:
    from penmath.facade.transcription import PageContent

FORMATS = {
    "markdown": ("Markdown", ".md"),
    "latex": ("LaTeX", ".tex"),
    "typst": ("Typst", ".typ"),
    "docx": ("Word", ".docx"),
}
"""Each format's name and suffix."""


class Transcribing(QObject):
    """Each sheet is a job of its own, so the page on show is still read meanwhile."""

    progressed = Signal(int)
    """So many sheets have been read."""
    ended = Signal()

    def __init__(self, workspace: Workspace, format: str, path: Path, parent: QObject) -> None:
        super().__init__(parent)
        self.sheets = workspace.document.sheets
        self._workspace, self._format, self._path = workspace, format, path
        self._contents: list[PageContent] = []
        self._is_cancelled = False

    def start(self) -> None:
        self._workspace.jobs.with_recognition(self, self._read_next, self._take, self._fail)

    def cancel(self) -> None:
        """Nothing is written, unless the writing has begun."""
        if len(self._contents) < len(self.sheets):
            self._is_cancelled = True
            self._workspace.jobs.cancel(self)
            self.ended.emit()

    def _read_next(self, recognition: Recognition) -> PageContent:
        from penmath.facade.transcription import page_content

        number = len(self._contents) + 1
        sheet = self.sheets[number - 1]
        with cancelled_when(lambda: self._is_cancelled), located(f"sheet {number}"):
            result = recognition.read_other(sheet.page)
            return page_content(sheet, result.blocks, result.aligned_at, number)

    def _take(self, content: PageContent) -> None:
        self._contents.append(content)
        if len(self._contents) < len(self.sheets):
            self.start()
        else:
            self._workspace.jobs.run(self, self._save, self._finish, self._fail)
        self.progressed.emit(len(self._contents))

    def _save(self) -> list[str]:
        from penmath.facade.transcription import save_document

        notes = [note for content in self._contents for note in content.notes]
        return list(dict.fromkeys(notes + save_document(self._contents, self._format, self._path)))

    def _finish(self, notes: list[str]) -> None:
        messages, news = self._workspace.messages, f"Exported {self._path.name}"
        if notes:
            messages.warn(f"{news}, but {'; '.join(notes)}.")
        else:
            messages.notify(news)
        self.ended.emit()

    def _fail(self, message: str) -> None:
        self._workspace.messages.complain(f"{self._path.name} was not written. {message}")
        self.ended.emit()
