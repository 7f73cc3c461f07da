"""Copying and pasting."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QApplication

from penmath.errors import PenmathError
from penmath.facade.files import parse_page
from penmath.facade.pages import Page, Sheet
from penmath_app.canvas.printing import ink_picture
from penmath_app.model import history, ink_copies
from penmath_app.model.export import Excerpt, clipboard_contents
from penmath_app.model.workspace import Workspace
from penmath_app.panels.base import Panel

if TYPE_CHECKING:
    from penmath_app.model.calculation import SymPyTranslator

_COPIED = {"mathml": "Copied as MathML", "word": "Copied for Word", "picture": "Copied as a picture"}
_SHOWN = 60
"""Characters of the copied text that the notice repeats."""


class Clipboard:
    def __init__(self, workspace: Workspace, scroll_to: Callable[[frozenset[int]], object]) -> None:
        self._workspace, self._scroll_to = workspace, scroll_to
        self._translator: SymPyTranslator | None = None

    def copy_focused(self) -> None:
        """Copy what the panel with the focus shows; if none has it, the ink in the chosen form."""
        widget = QApplication.focusWidget()
        while widget and not isinstance(widget, Panel):
            widget = widget.parentWidget()
        if not isinstance(widget, Panel):
            self.copy()
        elif text := widget.text_to_copy():
            self._set_text(text, _copied(text))
        else:
            self._workspace.messages.notify("This panel has nothing to copy yet.")

    def copy(self, form: str = "") -> None:
        """Copy the selection, or else the current block; by default, in the form that the user has chosen."""
        if form == "sympy":
            load = partial(import_module, "penmath_app.model.calculation")
            self._workspace.jobs.run(None, load, self._copy_as_sympy)
        else:
            self._copy(form, erase=False)

    def cut(self) -> None:
        self._copy("", erase=True)

    def copy_and_clear(self) -> None:
        """In the compact window, where the page is one block."""
        self._workspace.focus.select(())
        self.cut()

    def paste(self) -> None:
        """Paste ink if the clipboard has some, and otherwise its text as LaTeX."""
        contents = QApplication.clipboard().mimeData()
        if contents and contents.hasFormat(ink_copies.INK_TYPE):
            try:
                self._add_ink(
                    parse_page(bytes(contents.data(ink_copies.INK_TYPE).data()), "the clipboard"), "Paste"
                )
            except PenmathError as error:
                self._workspace.messages.complain(str(error))
        elif text := QApplication.clipboard().text().strip():
            self._workspace.typing.place(text)
        else:
            self._workspace.messages.notify("The clipboard holds no ink or LaTeX to paste.")

    def duplicate(self) -> None:
        workspace = self._workspace
        self._add_ink(workspace.page.only(workspace.document.whole(workspace.selection)), "Duplicate")

    def _add_ink(self, ink: Page, name: str) -> None:
        """It is left selected, ready to be dragged into its place."""
        workspace = self._workspace
        if ink.strokes:
            strokes = workspace.document.put_down(ink_copies.below(workspace.page, ink), name)
            workspace.focus.select(strokes)
            self._scroll_to(strokes)

    def _set_text(self, text: str, news: str) -> None:
        QApplication.clipboard().setText(text)
        self._workspace.messages.notify(news)

    def _copy_as_sympy(self, calculation: ModuleType) -> None:
        translator = self._translator = self._translator or calculation.SymPyTranslator(self._workspace)
        translator.translate(
            lambda text: self._set_text(text, "Copied as SymPy"),
            lambda reason: self._workspace.messages.complain(f"Not copied: {reason}"),
        )

    def _copy(self, form: str, *, erase: bool) -> None:
        workspace, page = self._workspace, self._workspace.page
        form = form or workspace.settings.get("wrapping", "bare")

        def deliver(excerpt: Excerpt) -> None:
            contents = clipboard_contents(excerpt, form)
            news = _COPIED.get(form) or _copied(contents.text())
            if excerpt.formula is None:
                contents.setImageData(ink_picture(Sheet(excerpt.page)))
                news = "Copied the drawing as a picture"
            elif excerpt.passage.writing != excerpt.passage.blocks:
                news += "  (without the drawings)"
            QApplication.clipboard().setMimeData(contents)
            workspace.messages.notify(news)
            keep = partial(history.keep_copy, (Sheet(excerpt.page),), excerpt.passage.latex)
            if not erase:
                workspace.jobs.run(None, keep, lambda _: None)
                regions = (region for block in excerpt.passage.blocks for region in block.regions)
                workspace.corrections.confirm([region.reading for region in regions if region.reading])
                return
            # At once, so that the page which the Keeper puts aside finds its LaTeX there.
            # The Keeper also reports a history that cannot be written.
            with suppress(PenmathError):
                keep()
            workspace.document.erase(excerpt.page.strokes.keys(), "Cut")

        # Asked of the recogniser, since the reading on show may not have the last stroke yet.
        if page.strokes:
            workspace.jobs.ask_about_passage(None, partial(Excerpt.of, page), deliver)


def _copied(text: str) -> str:
    line = " ".join(text.split())
    return f"Copied  {line[:_SHOWN]}{'…' * (len(line) > _SHOWN)}"
