"""The File menu's commands. None asks "save changes?": the Keeper sees to a page that is displaced."""

import json
import os
from contextlib import suppress
from functools import partial
from importlib.resources import files
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from penmath._support.saving import write_atomically
from penmath.errors import PenmathError
from penmath.formats.document import SUFFIX
from penmath.formats.registry import FORMATS
from penmath.pages.page import Page
from penmath_app.canvas.view import Canvas
from penmath_app.model.document import Origin
from penmath_app.model.export import FILE_FORMS, Excerpt, excerpt
from penmath_app.model.keeper import Keeper
from penmath_app.model.storage import digest, open_page, saved_form, stamp_of
from penmath_app.model.workspace import Workspace
from penmath_app.widgets.dialog import confirm
from penmath_app.window.grammar_files import GrammarFiles
from penmath_app.window.history_dialog import HistoryDialog

RECENT_FILES = 10
_SUFFIXES = [suffix for each in FORMATS for suffix in each.suffixes] + [".ink", ".xml"]
"""The last two are what Office calls InkML. They say too little to count as ink in a folder."""
_OPENABLE = f"Ink and documents ({' '.join(f'*{suffix}' for suffix in _SUFFIXES)});;All files (*)"


def samples() -> list[Path]:
    return sorted(Path(str(files("penmath.resources") / "samples")).glob("*.inkml"))


class Files:
    def __init__(self, workspace: Workspace, canvas: Canvas, keeper: Keeper) -> None:
        self._workspace, self._document, self._canvas = workspace, workspace.document, canvas
        self._keeper = keeper
        self._grammar_files = GrammarFiles(workspace, canvas)

    def new(self) -> None:
        self.turn_to(Page(grammar=self._workspace.grammar), "New Page")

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
        self._document.turn_to(page, name, origin)
        self._canvas.fit()

    def show_history(self) -> None:
        self._keeper.catch_up()
        dialog = HistoryDialog(self._canvas.window(), self._workspace, self._keeper)
        dialog.opened.connect(lambda page: self.turn_to(page, "Open"))
        dialog.open()

    def save(self) -> None:
        origin = self._document.origin
        if origin.path is None:
            self.save_as()
        elif not os.path.lexists(origin.path) or stamp_of(origin.path) == origin.stamp:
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
            data = saved_form(self._document.page, path)
            if not self._write(path, data):
                return
        except PenmathError as error:
            self._workspace.complain(f"{error}. The page is still here; save it somewhere else.")
            return
        self._document.mark_saved(path.absolute(), digest(data))
        self._remember(path)
        self._workspace.notify(f"Saved {path.name}")
        self._keeper.after_saving(path)

    def _write(self, path: Path, data: bytes) -> bool:
        """Say whether it was written: the writer is asked if that would destroy the only copy of some ink."""
        try:
            self._keeper.before_writing_over(path)
        except PenmathError as error:
            question = f"The ink that is now in {path.name} could not be put in the history. Write over it?"
            if not confirm(self._canvas, f"{question}\n\n{error}"):
                return False
        write_atomically(path, data)
        return True

    def export(self, suffix: str) -> None:
        """Write the selection, or else the page."""
        name, encode = FILE_FORMS[suffix]
        workspace, page, selection = self._workspace, self._workspace.page, self._workspace.selection
        path = self._ask_where(f"Export as {name}", name, suffix)

        def write(path: Path, excerpt: Excerpt) -> None:
            try:
                if self._write(path, encode(excerpt)):
                    workspace.notify(f"Exported {'the selection to ' if selection else ''}{path.name}")
            except PenmathError as error:
                workspace.complain(str(error))

        if path:
            workspace.ask(None, lambda recognizer: excerpt(recognizer, page, selection), partial(write, path))

    def choose_grammar(self) -> None:
        self._grammar_files.choose(self._folder())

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
        if os.path.lexists(path) and not confirm(self._canvas, f"{path.name} already exists. Replace it?"):
            return None
        return path
