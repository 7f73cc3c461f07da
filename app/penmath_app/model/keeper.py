"""The one rule by which no page is lost.

Ink leaves the window's keeping only once a readable copy exists elsewhere: in the page's own file,
which is read to make sure, or in the history. Until then the page waits here, its automatic save
stays on disk, and the writer is asked before quitting or writing over its file.

To *put a page aside* is to store it in the history. A page here is a whole document if that was replaced,
and one sheet if ink was erased from it.
The Keeper watches the document and not the commands, so it does not matter what took the ink away.
"""

from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from penmath.errors import PenmathError
from penmath.facade.pages import Page, Sheet, Sheets
from penmath_app.model import history
from penmath_app.model.autosave import RETRY, Autosave
from penmath_app.model.document import Origin, are_blank
from penmath_app.model.storage import open_sheets, stamp_of
from penmath_app.model.workspace import Workspace

SMALL_ERASURE = 3
"""So many strokes, about one symbol's, can be erased as a mere edit, if they are not most of the page."""


@dataclass
class _Waiting:
    """A page that the history could not take."""

    entry: history.Entry
    file: Path | None
    """The document that it was read from or saved to, which may be all that a crash would leave of it."""
    is_stored: bool
    """Whether it lies whole in the pages folder, left there by another window."""


class Keeper(QObject):
    def __init__(self, workspace: Workspace, autosave: Autosave) -> None:
        super().__init__(workspace)
        self.failure = ""
        """Why the history last refused a page."""
        self._workspace, self._document, self._autosave = workspace, workspace.document, autosave
        self._sheets, self._origin = self._document.sheets, self._document.origin
        self._before_erasures: Sheet | None = None
        """The sheet as it was before the present run of erasures."""
        self._is_erasure_kept = False
        self._waiting: dict[str, _Waiting] = {}
        self._held_by_files: dict[tuple[Path, str], Sheets] = {}
        """Replaced pages that needed no copy because their files held them, by path and stamp."""
        self._timer = QTimer(self, singleShot=True, interval=RETRY)
        self._timer.timeout.connect(self.catch_up)
        workspace.jobs.closing.connect(self._timer.stop)
        self._document.page_left.connect(self._follow)

    @property
    def waiting(self) -> list[history.Entry]:
        """The pages that the history should hold and does not yet, the latest first."""
        return [waiting.entry for waiting in reversed(self._waiting.values())]

    def recover(self, sheets: Sheets) -> None:
        """Put a page that an ended window left behind where the writer can reach it."""
        self._put_aside(sheets, is_stored=True)

    def before_writing_over(self, path: Path) -> None:
        """Put the ink in a file into the history, or raise. Saving a page over its own past needs neither."""
        path, origin = path.absolute(), self._document.origin
        is_needed = any(waiting.file == path for waiting in self._waiting.values())
        if origin.path == path and origin.stamp == stamp_of(path) and not is_needed:
            self._held_by_files.pop((path, origin.stamp or ""), None)
            return
        try:
            sheets, _ = open_sheets(path)
        except PenmathError:
            return
        if not are_blank(sheets) and history.fingerprint(sheets) != history.fingerprint(
            self._document.sheets
        ):
            self._keep(sheets, "")

    def after_saving(self, path: Path) -> None:
        for waiting in self._waiting.values():
            if waiting.file == path.absolute():
                waiting.file = None
        self.forget(self._document.sheets)
        self._autosave.flush()  # Or a crash now would bring back an older page than the file's.

    def forget(self, sheets: Sheets) -> None:
        """Stop waiting with a page, which the writer has saved or deleted."""
        if self._waiting:
            self._waiting.pop(history.fingerprint(sheets), None)
            self._release_if_done()

    def catch_up(self) -> None:
        """Try the waiting pages again, and put aside those whose files have changed since they went."""
        for name, waiting in list(self._waiting.items()):
            if self._try_to_keep(waiting.entry.sheets, waiting.entry.latex):
                del self._waiting[name]
        for (path, stamp), sheets in list(self._held_by_files.items()):
            if stamp_of(path) != stamp:
                del self._held_by_files[path, stamp]
                self._put_aside(sheets)
        self._release_if_done()

    def at_risk(self) -> int:
        """Store all that can be, and count the pages that quitting now might lose."""
        self.catch_up()
        sheets, unsafe = self._document.sheets, {n for n, w in self._waiting.items() if not w.is_stored}
        is_safe = self._autosave.flush()
        if are_blank(sheets):
            return len(unsafe)
        if _is_in_its_file(sheets, self._document.origin):
            is_safe = True
        elif not is_safe or self._autosave.other_files():  # The next start may show another window's page.
            is_safe = self._try_to_keep(sheets, self._latex_of(sheets)) or is_safe
        name = history.fingerprint(sheets)
        return len(unsafe - {name} if is_safe else unsafe | {name})

    def _follow(self) -> None:
        before, origin = self._sheets, self._origin
        self._sheets, self._origin = after, new_origin = self._document.sheets, self._document.origin
        if new_origin is not origin:
            self._secure_replaced(before, origin)
            self._before_erasures, self._is_erasure_kept = None, False
            return
        # One step changes, adds, moves or deletes one sheet.
        for old in set(before).difference(after):
            new = next(iter(set(after).difference(before)), None)
            if new is None:
                self._secure_deleted(old)
            else:
                self._follow_edit(old, new.page)

    def _follow_edit(self, sheet: Sheet, after: Page) -> None:
        before, intact = sheet.page, self._before_erasures
        if intact and not before.strokes.keys() <= intact.page.strokes.keys():  # That was another sheet.
            self._before_erasures, self._is_erasure_kept = None, False
        if gone := len(before.strokes.keys() - after.strokes.keys()):
            self._secure_erased(sheet, after, gone)
        if not gone or len(after.strokes) + gone > len(before.strokes):
            self._before_erasures, self._is_erasure_kept = None, False

    def _secure_deleted(self, sheet: Sheet) -> None:
        if not sheet.is_blank:
            self._put_aside((sheet,), self._origin.path)

    def _secure_replaced(self, sheets: Sheets, origin: Origin) -> None:
        if are_blank(sheets):
            return
        if origin.file and origin.stamp and _is_in_its_file(sheets, origin):
            self._held_by_files[origin.file, origin.stamp] = sheets
        else:
            self._put_aside(sheets, origin.path)

    def _secure_erased(self, before: Sheet, after: Page, gone: int) -> None:
        """Put the sheet into the history if much of it was erased. Its own file is no safe copy here, since
        the next Save writes over it.
        """
        intact = self._before_erasures = self._before_erasures or before
        if gone > 1 and not _is_small_erasure(before.page, after):
            self._put_aside((before,), self._origin.path)
            self._before_erasures, self._is_erasure_kept = before, True
        elif not self._is_erasure_kept and not _is_small_erasure(intact.page, after):
            # Bit by bit, the page has gone as surely as by Clear. One entry holds all of it.
            self._put_aside((intact,), self._origin.path)
            self._is_erasure_kept = True

    def _put_aside(self, sheets: Sheets, file: Path | None = None, *, is_stored: bool = False) -> None:
        latex = self._latex_of(sheets)
        if self._try_to_keep(sheets, latex):
            return
        entry = history.Entry(None, sheets, latex, datetime.now())
        self._waiting[history.fingerprint(sheets)] = _Waiting(entry, file, is_stored)
        self._timer.start()
        if not is_stored:
            self._autosave.hold(sheets)
            self._workspace.messages.complain(
                f"The last page could not be stored. File ▸ History has it until you quit. {self.failure}"
            )

    def _try_to_keep(self, sheets: Sheets, latex: str) -> bool:
        try:
            self._keep(sheets, latex)
        except PenmathError as error:
            self.failure = str(error)
            return False
        return True

    def _keep(self, sheets: Sheets, latex: str) -> None:
        history.keep(sheets, latex)
        if not latex:
            self._workspace.reader.find_latex(sheets[0].page, partial(history.add_reading, sheets))

    def _release_if_done(self) -> None:
        if all(waiting.is_stored for waiting in self._waiting.values()):
            self._autosave.release()
        if self._waiting:
            self._timer.start()

    def _latex_of(self, sheets: Sheets) -> str:
        result = self._workspace.result
        return result.latex if result.page in (sheet.page for sheet in sheets) else ""


def _is_small_erasure(before: Page, after: Page) -> bool:
    gone = len(before.strokes.keys() - after.strokes.keys())
    return gone <= min(SMALL_ERASURE, len(before.strokes) / 2)


def _is_in_its_file(sheets: Sheets, origin: Origin) -> bool:
    file = origin.file
    return (
        sheets is origin.saved
        and file is not None
        and origin.stamp is not None
        and stamp_of(file) == origin.stamp
    )
