"""Copying and pasting."""

from contextlib import suppress
from functools import partial

from PySide6.QtWidgets import QApplication

from penmath.errors import PenmathError
from penmath_app.model import history
from penmath_app.model.export import Excerpt, clipboard_contents, excerpt
from penmath_app.model.workspace import Workspace

_COPIED = {"mathml": "Copied as MathML", "word": "Copied for Word", "picture": "Copied as a picture"}
_SHOWN = 60
"""Characters of the copied LaTeX that the notice repeats."""


class Clipboard:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def copy(self, form: str = "latex") -> None:
        """Copy the selection, or else the page."""
        self._copy(form, self._workspace.selection, erase=False)

    def cut(self) -> None:
        self._copy("latex", self._workspace.selection, erase=True)

    def copy_and_clear(self) -> None:
        self._copy("latex", frozenset(), erase=True)

    def paste(self) -> None:
        if text := QApplication.clipboard().text().strip():
            self._workspace.place_latex(text)
        else:
            self._workspace.notify("The clipboard holds no LaTeX to paste.")

    def _copy(self, form: str, selection: frozenset[int], *, erase: bool) -> None:
        workspace, page = self._workspace, self._workspace.page

        def deliver(excerpt: Excerpt) -> None:
            contents = clipboard_contents(excerpt, form, workspace.settings.get("wrapping", "bare"))
            text = " ".join(contents.text().split())
            QApplication.clipboard().setMimeData(contents)
            workspace.notify(_COPIED.get(form) or f"Copied  {text[:_SHOWN]}{'…' * (len(text) > _SHOWN)}")
            keep = partial(history.keep_copy, excerpt.page, excerpt.reading.latex)
            if not erase:
                workspace.run(None, keep, lambda _: None)
                return
            # At once, so that the page which the Keeper puts aside finds its LaTeX there.
            # The Keeper also reports a history that cannot be written.
            with suppress(PenmathError):
                keep()
            workspace.document.erase(excerpt.page.strokes.keys(), "Cut")

        # Asked of the recogniser, since the reading on show may not have the last stroke yet.
        if page.strokes:
            workspace.ask(None, lambda recognizer: excerpt(recognizer, page, selection), deliver)
