"""A page's own grammar file, which is used only once the writer has agreed to its very text.

A grammar's templates can write anything into what is copied, and a document may come from anyone.
"""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from penmath.errors import PenmathError
from penmath.facade.files import printable
from penmath.facade.grammars import SHIPPED, grammar_text, referenced_text
from penmath_app.model.storage import digest
from penmath_app.model.workspace import Workspace
from penmath_app.widgets.dialog import Dialog
from penmath_app.widgets.labels import plain_label

WIDTH = 480
REMEMBERED = 200
"""Grammars that the writer has agreed to, the latest first."""


class GrammarFiles:
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        self._workspace, self._parent = workspace, parent
        self._seen: object = None
        self._question: Dialog | None = None
        self._chosen: set[str] = set()
        """The paths that the writer has picked in this window, which may be on another computer."""
        workspace.document.changed.connect(self._follow)

    def choose(self, folder: str) -> None:
        path, _ = QFileDialog.getOpenFileName(
            self._parent, "Grammar", folder, "Grammars (*.grammar);;All files (*)"
        )
        if not path:
            return
        try:
            self._remember(grammar_text(path))
        except PenmathError as error:
            self._workspace.messages.complain(str(error))
            return
        self._chosen.add(path)
        self._seen = None
        self._workspace.document.set_grammar(path)
        self._follow()  # The page may have named this file already.

    def _follow(self) -> None:
        workspace = self._workspace
        path, origin = workspace.page.grammar, workspace.document.origin
        if self._seen == (path, origin):
            return
        self._seen = path, origin
        if self._question:
            self._question.reject()
        if path in SHIPPED:
            return
        try:
            text = grammar_text(path) if path in self._chosen else referenced_text(path)
        except PenmathError as error:
            workspace.grammars.drop(path, str(error))
            return
        if _digest(text) in self._agreed():
            workspace.grammars.use(path, text)
        else:
            workspace.grammars.drop(path)
            self._ask(path, text)

    def _ask(self, path: str, text: str) -> None:
        dialog = self._question = Dialog(self._parent.window(), "Use this page's grammar?")
        for line, muted in (
            (f"This page asks to be read by the grammar {printable(Path(path).name)}.", False),
            (printable(path), True),
            (
                "A grammar can put any text into the LaTeX that you copy, even commands that read your "
                "files when you compile it. Use it only if you trust whoever wrote it.",
                False,
            ),
        ):
            dialog.column.addWidget(plain_label(line, muted=muted, wrap=True))
        dialog.add_button("&Use the Grammar", dialog.accept)
        dialog.add_button("Read as &Mathematics", dialog.reject, primary=True).setFocus()
        dialog.finished.connect(partial(self._take_answer, path, text))
        dialog.resize(WIDTH, dialog.heightForWidth(WIDTH))
        dialog.open()

    def _take_answer(self, path: str, text: str, agreed: int) -> None:
        self._question = None
        if agreed:
            self._remember(text)
            self._workspace.grammars.use(path, text)

    def _agreed(self) -> list[str]:
        return self._workspace.settings.get("grammars", "").split()

    def _remember(self, text: str) -> None:
        digests = list(dict.fromkeys([_digest(text), *self._agreed()]))
        self._workspace.settings.set("grammars", " ".join(digests[:REMEMBERED]))


def _digest(text: str) -> str:
    return digest(text.encode())
