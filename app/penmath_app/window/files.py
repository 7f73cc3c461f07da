"""The File menu's commands. None asks "save changes?": a page that is displaced goes to the history."""

import json
from contextlib import suppress
from functools import partial
from importlib.resources import files
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from penmath.document_file import SUFFIX, document_text
from penmath.errors import PenmathError
from penmath.page import Page
from penmath.saving import write_atomically
from penmath_app.canvas.view import Canvas
from penmath_app.model import history
from penmath_app.model.document import Origin
from penmath_app.model.export import FILE_FORMS, Excerpt, excerpt
from penmath_app.model.selection import reading_of
from penmath_app.model.storage import open_page, stamp_of
from penmath_app.model.workspace import Workspace
from penmath_app.widgets.dialog import confirm
from penmath_app.window.history_dialog import HistoryDialog

RECENT_FILES = 10
_OPENABLE = f"Ink and documents (*{SUFFIX} *.inkml *.ink *.xml *.scgink);;All files (*)"


def samples() -> list[Path]:
    return sorted(Path(str(files("penmath.resources") / "samples")).glob("*.inkml"))


class Files:
    def __init__(self, workspace: Workspace, canvas: Canvas) -> None:
        self._workspace, self._document, self._canvas = workspace, workspace.document, canvas

    def new(self) -> None:
        self.turn_to(Page(grammar=self._workspace.page.grammar), "New Page")

    def clear(self) -> None:
        self.put_aside()
        self._document.clear()

    def choose_file(self) -> Path | None:
        name, _ = QFileDialog.getOpenFileName(self._canvas, "Open", self._folder(), _OPENABLE)
        return Path(name) if name else None

    def open(self, path: Path, *, remember: bool = True) -> None:
        try:
            page, origin = open_page(path)
        except PenmathError as error:
            self._workspace.complain(str(error))
            return
        self.turn_to(page, "Open", origin)
        if remember:
            self._remember(path)

    def turn_to(self, page: Page, name: str, origin: Origin | None = None) -> None:
        self.put_aside()
        self._document.turn_to(page, name, origin)
        self._canvas.fit()

    def show_history(self) -> None:
        dialog = HistoryDialog(self._canvas.window(), self._workspace)
        dialog.opened.connect(lambda page: self.turn_to(page, "Open"))
        dialog.open()

    def save(self) -> None:
        origin = self._document.origin
        if origin.path is None:
            self.save_as()
        elif stamp_of(origin.path) in (origin.stamp, None):
            self.save_to(origin.path)
        else:
            self._workspace.complain(
                f"{origin.path.name} has been changed elsewhere since it was opened here."
            )
            self.save_as()

    def save_as(self) -> None:
        if path := self._ask_where("Save As", "penmath document", SUFFIX):
            self.save_to(path)

    def save_to(self, path: Path) -> None:
        try:
            write_atomically(path, document_text(self._document.page).encode())
        except PenmathError as error:
            self._workspace.complain(f"{error}. The page is still here; save it somewhere else.")
            return
        self._document.mark_saved(path.absolute(), stamp_of(path))
        self._remember(path)
        self._workspace.notify(f"Saved {path.name}")

    def export(self, suffix: str) -> None:
        """Write the selection, or else the page."""
        name, encode = FILE_FORMS[suffix]
        workspace, page, selection = self._workspace, self._workspace.page, self._workspace.selection
        path = self._ask_where(f"Export as {name}", name, suffix)

        def write(path: Path, excerpt: Excerpt) -> None:
            try:
                write_atomically(path, encode(excerpt))
            except PenmathError as error:
                workspace.complain(str(error))
            else:
                workspace.notify(f"Exported {'the selection to ' if selection else ''}{path.name}")

        if path:
            workspace.ask(None, lambda recognizer: excerpt(recognizer, page, selection), partial(write, path))

    def choose_grammar(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self._canvas, "Grammar", self._folder(), "Grammars (*.grammar);;All files (*)"
        )
        if name:
            self._document.set_grammar(name)

    def recent(self) -> list[Path]:
        with suppress(ValueError, TypeError):
            return [Path(name) for name in json.loads(self._workspace.settings.get("recent", "[]"))]
        return []

    def _remember(self, path: Path) -> None:
        names = dict.fromkeys(map(str, [path.absolute(), *self.recent()]))
        self._workspace.settings.set("recent", json.dumps(list(names)[:RECENT_FILES]))

    def _folder(self) -> str:
        return next((str(path.parent) for path in self.recent()), "")

    def _ask_where(self, title: str, kind: str, suffix: str) -> Path | None:
        present = self._document.origin.path or Path(self._folder(), "formula")
        name, _ = QFileDialog.getSaveFileName(
            self._canvas, title, str(present.with_suffix(suffix)), f"{kind} (*{suffix})"
        )
        if not name or name.lower().endswith(suffix):
            return Path(name) if name else None
        # The dialog has asked about replacing the name as it was typed, not this one.
        path = Path(name + suffix)
        if stamp_of(path) is not None and not confirm(
            self._canvas, f"{path.name} already exists. Replace it?"
        ):
            return None
        return path

    def put_aside(self) -> None:
        """Add an unsaved page to the history at once, and its reading as soon as there is one."""
        workspace, page, result = self._workspace, self._workspace.page, self._workspace.result
        if not (self._document.modified and page.strokes):
            return

        def keep(latex: str) -> None:
            try:
                history.keep(page, latex)
            except PenmathError as error:
                workspace.complain(f"The last page is not in the history, but Undo brings it back. {error}")

        keep(result.latex if result.page is page else "")
        if result.page is not page:
            workspace.ask(None, lambda recognizer: reading_of(recognizer).latex, keep, lambda _: None)
