"""The File menu's commands. None asks "save changes?", since a page that is replaced goes to the history."""

import json
import os
import sys
from contextlib import suppress
from importlib.resources import files
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from penmath.errors import PenmathError
from penmath.facade.files import (
    DOCUMENT_SUFFIX,
    INK_SUFFIXES,
    is_note_file,
    read_regular_file,
    write_atomically,
)
from penmath.facade.pages import Page, Sheet, Sheets
from penmath_app.canvas.view import Canvas
from penmath_app.model.document import Origin
from penmath_app.model.keeper import Keeper
from penmath_app.model.storage import digest, open_sheets, saved_form, stamp_of
from penmath_app.model.workspace import Workspace
from penmath_app.panels import MATRIX_SUFFIXES, panel_for
from penmath_app.widgets.dialog import confirm
from penmath_app.window.arrangements import Arrangement, Arrangements
from penmath_app.window.grammar_files import GrammarFiles
from penmath_app.window.history_dialog import HistoryDialog

RECENT_FILES = 10
_SUFFIXES = (*INK_SUFFIXES, ".ink", ".xml")
"""The last two are what Office calls InkML. They say too little to count as ink in a folder."""
_OPENABLE = (
    f"Ink and documents (*{' *'.join(_SUFFIXES)});;Matrices (*{' *'.join(MATRIX_SUFFIXES)});;All files (*)"
)


def sample_pages() -> list[Path]:
    return sorted(Path(str(files("penmath.resources") / "samples")).glob("*.inkml"))


def _is_note_file(path: Path) -> bool:
    try:
        return is_note_file(read_regular_file(path, sys.maxsize))
    except PenmathError:
        return False


class Files:
    def __init__(
        self, workspace: Workspace, canvas: Canvas, keeper: Keeper, arrangements: Arrangements
    ) -> None:
        self._workspace, self._document, self._canvas = workspace, workspace.document, canvas
        self._keeper, self._arrangements = keeper, arrangements
        self._grammar_files = GrammarFiles(workspace, canvas)

    def new(self) -> None:
        self.replace_page(Page(grammar=self._workspace.grammars.current), "New Page")

    def choose_and_open(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._canvas, "Open", self._folder(), _OPENABLE)
        if name:
            self.open(Path(name))

    def open(self, path: Path, *, remember: bool = True) -> None:
        """Open ink on the page. A matrix, a folder of them or a lattice opens in its panel, in Inspect."""
        if entry := panel_for(path):
            self._arrangements.switch_to(Arrangement.INSPECT)
            self._arrangements.show_panel(entry.module)
            self._arrangements.docks[entry.module].open_file(path)
            return
        try:
            sheets, origin = open_sheets(path)
        except PenmathError as error:
            self._workspace.messages.complain(str(error))
            return
        self.replace_sheets(sheets, "Open", origin)
        if left_out := sorted({things for sheet in sheets for things in sheet.left_out}):
            self._workspace.messages.warn(
                f"{path.name} also has {' and '.join(left_out)}, which are not shown."
            )
        if remember:
            self._remember(path)

    def replace_page(self, page: Page, name: str) -> None:
        self.replace_sheets((Sheet(page),), name)

    def replace_sheets(self, sheets: Sheets, name: str, origin: Origin | None = None) -> None:
        """The first sheet that has anything on it is shown."""
        place = next((place for place, sheet in enumerate(sheets) if not sheet.is_blank), 0)
        self._document.replace_sheets(sheets, name, origin, place)
        self._canvas.show_sheet()

    def show_history(self) -> None:
        self._keeper.catch_up()
        dialog = HistoryDialog(self._canvas.window(), self._workspace, self._keeper)
        dialog.opened.connect(lambda sheets: self.replace_sheets(sheets, "Open"))
        dialog.open()

    def save(self) -> None:
        origin = self._document.origin
        if origin.path is None:
            self.save_as()
        elif not os.path.lexists(origin.path) or stamp_of(origin.path) == origin.stamp:
            self.save_to(origin.path)
        else:
            self._workspace.messages.complain(
                f"{origin.path.name} has been changed elsewhere since it was opened here."
            )
            self.save_as()

    def save_as(self) -> None:
        if path := self.ask_where("Save As", "penmath document", DOCUMENT_SUFFIX):
            self.save_to(path)

    def save_to(self, path: Path) -> None:
        try:
            data = saved_form(self._document.sheets, path)
            if not self.may_write(path):
                return
            write_atomically(path, data)
        except PenmathError as error:
            self._workspace.messages.complain(f"{error}. The page is still here; save it somewhere else.")
            return
        self._document.mark_saved(path.absolute(), digest(data))
        self._remember(path)
        self._workspace.messages.notify(f"Saved {path.name}")
        self._keeper.after_saving(path)

    def may_write(self, path: Path) -> bool:
        """The writer is asked if that would destroy the only copy of some ink. A note file raises."""
        if _is_note_file(path):
            raise PenmathError(f"{path.name} is another program's note file, and is never written over")
        try:
            self._keeper.before_writing_over(path)
        except PenmathError as error:
            question = f"The ink that is now in {path.name} could not be put in the history. Write over it?"
            return confirm(self._canvas, f"{question}\n\n{error}")
        return True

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

    def ask_where(self, title: str, kind: str, suffix: str) -> Path | None:
        present = self._document.origin.file or Path(self._folder(), "formula")
        offered = present.with_suffix(suffix)
        if offered == self._document.origin.imported:
            offered = offered.with_stem(f"{offered.stem}-penmath")
        name, _ = QFileDialog.getSaveFileName(self._canvas, title, str(offered), f"{kind} (*{suffix})")
        if not name or name.lower().endswith(suffix):
            return Path(name) if name else None
        # The dialog has asked about replacing the name as it was typed, not this one.
        path = Path(name + suffix)
        if os.path.lexists(path) and not confirm(self._canvas, f"{path.name} already exists. Replace it?"):
            return None
        return path
