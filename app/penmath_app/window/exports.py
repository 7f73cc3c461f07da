"""File ▸ Export: the document as typeset text or as handwriting, and one formula as a picture."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressDialog, QWidget

from penmath.errors import PenmathError
from penmath.facade.files import write_atomically, write_xopp
from penmath_app.canvas.printing import sheet_png, sheets_pdf
from penmath_app.model.export import FILE_FORMS, Excerpt
from penmath_app.model.marks import Figure
from penmath_app.model.transcribing import FORMATS, Transcribing
from penmath_app.model.workspace import Workspace
from penmath_app.window.files import Files

HANDWRITING = {".pdf": "PDF", ".png": "PNG", ".xopp": "Xournal++"}
PATIENCE = 400
"""Milliseconds after which an export shows its progress."""


class Exports:
    def __init__(self, workspace: Workspace, files: Files, parent: QWidget) -> None:
        self._workspace, self._files, self._parent = workspace, files, parent

    def transcribe(self, format: str) -> None:
        """Read every sheet, and write a document."""
        if not (path := self._ask_where(*FORMATS[format])):
            return
        progress = QProgressDialog("Reading the sheets…", "Cancel", 0, 0, self._parent)
        work = Transcribing(self._workspace, format, path, progress)
        progress.setWindowTitle("Export")
        progress.setWindowModality(Qt.WindowModality.NonModal)
        progress.setMinimumDuration(PATIENCE)
        progress.setMaximum(len(work.sheets) + 1)  # Writing the file is the last step.
        progress.setValue(0)
        progress.canceled.connect(work.cancel)
        work.progressed.connect(progress.setValue)
        work.ended.connect(progress.reset)
        work.ended.connect(progress.deleteLater)
        work.start()

    def handwriting(self, suffix: str) -> None:
        """All sheets; but a picture holds only the one on show."""
        from penmath_app.model.page_plots import with_figures  # The window starts without algebra.

        document = self._workspace.document
        sheets = (document.sheet,) if suffix == ".png" else document.sheets
        if not (path := self._ask_where(HANDWRITING[suffix], suffix)):
            return

        def export(encode: Callable[[], bytes]) -> None:
            self._workspace.jobs.run(None, encode, lambda data: self._write(path, "", lambda: data))

        def print_with(figures: list[list[Figure]]) -> None:
            is_picture = suffix == ".png"
            export(lambda: sheet_png(sheets[0], figures[0]) if is_picture else sheets_pdf(sheets, figures))

        if suffix == ".xopp":
            export(lambda: write_xopp(each.scaled(1 / each.scale) for each in sheets))
        else:
            with_figures(self._workspace, sheets, print_with)

    def formula(self, suffix: str) -> None:
        """The selection, or else the current block."""
        name, encode = FILE_FORMS[suffix]
        page, what = self._workspace.page, "the selection to " if self._workspace.selection else ""
        if path := self._ask_where(name, suffix):
            self._workspace.jobs.ask_about_passage(
                None,
                partial(Excerpt.of, page),
                lambda excerpt: self._write(path, what, partial(encode, excerpt)),
            )

    def _ask_where(self, name: str, suffix: str) -> Path | None:
        path = self._files.ask_where(f"Export as {name}", name, suffix)
        try:
            return path if path and self._files.may_write(path) else None
        except PenmathError as error:
            self._workspace.messages.complain(f"{error}. Choose another name.")
            return None

    def _write(self, path: Path, what: str, encode: Callable[[], bytes]) -> None:
        try:
            write_atomically(path, encode())
        except PenmathError as error:
            self._workspace.messages.complain(str(error))
        else:
            self._workspace.messages.notify(f"Exported {what}{path.name}")
