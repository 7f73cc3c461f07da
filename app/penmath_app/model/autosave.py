"""Keeping each window's page on disk, so that the next start shows it whatever ended this one."""

import uuid
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer

from penmath.facade.files import DOCUMENT_SUFFIX, data_folder, document_bytes
from penmath.facade.pages import Sheets
from penmath_app.model.document import are_blank
from penmath_app.model.job_thread import JobThread
from penmath_app.model.storage import digest, newest_first, stamp_of, write_own_file
from penmath_app.model.workspace import Workspace

DELAY = 200
"""Milliseconds from the first unsaved change to the save. Later changes do not put it off."""
RETRY = 5000
"""Milliseconds between attempts after a failure."""


class PageFile:
    """A file in the pages folder. A window claims it by a lock that ends with the process."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = QLockFile(str(path.with_suffix(".lock")))
        self._lock.setStaleLockTime(0)  # A window may stay open for weeks; only its death frees its page.

    @property
    def is_claimed(self) -> bool:
        return self._lock.isLocked()

    def claim(self) -> bool:
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
        return self.is_claimed or self._lock.tryLock(0)

    def give_up(self) -> None:
        self._lock.unlock()

    def write(self, sheets: Sheets, notes: dict[str, str]) -> str | None:
        """Give the file's new stamp. An empty page has no file."""
        if are_blank(sheets):
            self.delete()
            return None
        data = document_bytes(sheets, notes)
        write_own_file(self.path, data)
        return digest(data)

    def delete(self) -> None:
        with suppress(OSError):
            self.path.unlink()


class _Stored(NamedTuple):
    sheets: Sheets
    path: Path
    stamp: str | None


class Autosave(QObject):
    """Writes the page on show over its own file. The Keeper tells it when that file must stay as it is."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.folder = data_folder() / "pages"
        self._is_failing = self._is_closed = False
        self._workspace = workspace
        self._file = self._new_file()
        self._stored: _Stored | None = None
        """The last page that was written to the folder or read from it."""
        self._held: list[PageFile] = []
        self._released: list[PageFile] = []
        self._writer = JobThread("autosave", self)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._save)
        workspace.document.changed.connect(self._schedule)

    def go_on_from(self, file: PageFile) -> None:
        """The page on show came from this file, which is written to only if it has been claimed."""
        self._stored = _Stored(self._workspace.document.sheets, file.path, stamp_of(file.path))
        if file.is_claimed:
            self._file = file

    def other_files(self) -> list[Path]:
        """The pages of other windows, running or ended, the latest first."""
        own = {file.path for file in (self._file, *self._held, *self._released)}
        return [path for path in newest_first(self.folder, DOCUMENT_SUFFIX) if path not in own]

    def hold(self, sheets: Sheets) -> None:
        """Keep on disk a page that has left the window with no other copy. Later saves go to a new file."""
        self._writer.settle()
        self._held.append(self._file)
        if not self._is_stored(sheets):
            self._held.append(spare := self._new_file())
            spare.claim()
            self._writer.submit(None, lambda: spare.write(sheets, {}), lambda _: None, lambda _: None)
        self._file = self._new_file()

    def release(self) -> None:
        """Let the files that were held go, as soon as the page on show is saved."""
        if self._held:
            self._released, self._held = self._released + self._held, []
            self._save()

    def flush(self) -> bool:
        """Save now, and say whether the page is in the folder."""
        self._writer.settle()
        if self._timer.isActive() or not self._is_stored(self._workspace.document.sheets):
            self._save()
            self._writer.settle()
        return self._is_stored(self._workspace.document.sheets)

    def close(self) -> None:
        self.flush()
        self._is_closed = True
        self._timer.stop()
        self._writer.stop()
        for file in (self._file, *self._held, *self._released):
            file.give_up()

    def fail(self, message: str) -> None:
        """Tell the writer once, and go on trying."""
        if not self._is_failing:
            self._workspace.messages.complain(f"The page is not being saved automatically. {message}")
        self._is_failing = True
        self._timer.start(RETRY)

    def _is_stored(self, sheets: Sheets) -> bool:
        """The file is read to make sure, since another program may have cleaned the folder."""
        stored = self._stored
        return stored is not None and stored.sheets == sheets and stamp_of(stored.path) == stored.stamp

    def _new_file(self) -> PageFile:
        return PageFile(self.folder / f"{uuid.uuid4().hex}{DOCUMENT_SUFFIX}")

    def _schedule(self) -> None:
        if not self._timer.isActive() or self._timer.remainingTime() > DELAY:
            self._timer.start(DELAY)

    def _save(self) -> None:
        self._timer.stop()
        if self._is_closed:
            return
        document, file, released = self._workspace.document, self._file, list(self._released)
        sheets, origin = document.sheets, document.origin
        notes = {"modified": str(document.modified), "sheet": str(document.place + 1)}
        if origin.path:
            notes |= {"file": str(origin.path), "stamp": str(origin.stamp)}
        elif origin.imported:
            notes |= {"imported": str(origin.imported), "stamp": str(origin.stamp)}
        file.claim()

        def write() -> str | None:
            stamp = file.write(sheets, notes)
            for old in released:
                old.delete()
            return stamp

        def saved(stamp: str | None) -> None:
            self._stored, self._is_failing = _Stored(sheets, file.path, stamp), False
            for old in released:
                old.give_up()
            self._released = [old for old in self._released if old not in released]

        # A newer save supersedes only one to the same file.
        self._writer.submit(file, write, saved, self.fail)
