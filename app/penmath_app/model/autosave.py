"""Keeping each window's page on disk, so that the next start shows it whatever ended this one."""

import uuid
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from penmath.document_file import SUFFIX, document_bytes
from penmath.page import Page
from penmath.saving import data_folder, write_atomically
from penmath_app.model.storage import newest_first
from penmath_app.model.worker import Worker
from penmath_app.model.workspace import Workspace

DELAY = 200
"""Milliseconds from the first unsaved change to the save. Later changes do not put it off."""
RETRY = 5000


class PageFile:
    """A file in the pages folder. A window claims it by a lock that ends with the process."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = QLockFile(str(path.with_suffix(".lock")))
        self._lock.setStaleLockTime(0)  # A window may stay open for weeks; only its death frees its page.

    def claim(self) -> bool:
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
        return self._lock.isLocked() or self._lock.tryLock(0)

    def give_up(self) -> None:
        self._lock.unlock()

    def write(self, page: Page, notes: dict[str, str]) -> None:
        if page.strokes:
            write_atomically(self.path, document_bytes(page, notes), make_folder=True)
        else:
            self.delete()

    def delete(self) -> None:
        with suppress(OSError):
            self.path.unlink()


class Autosave(QObject):
    """Writes the page on show over its own file. The Keeper tells it when that file must stay as it is."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.folder = data_folder() / "pages"
        self.failure = ""
        """Why the last save failed, if it did."""
        self._workspace = workspace
        self._file = self._new_file()
        self._stored: Page | None = None
        """The last page that is known to be in the folder."""
        self._held: list[PageFile] = []
        self._released: list[PageFile] = []
        self._writer = Worker("autosave", self)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._save)
        workspace.page_changed.connect(self._schedule)

    def go_on_from(self, file: PageFile | None) -> None:
        """The page on show came from the folder: from this file or, with None, one that cannot be claimed."""
        self._file, self._stored = file or self._file, self._workspace.page

    def other_files(self) -> list[Path]:
        """The pages of other windows, running or ended, the latest first."""
        own = {file.path for file in (self._file, *self._held, *self._released)}
        return [path for path in newest_first(self.folder, SUFFIX) if path not in own]

    def hold(self, page: Page) -> None:
        """Leave the file as it is and go on in a new one, since a page that has left has no other copy."""
        self._held.append(self._file)
        if page is not self._stored:
            self._held.append(spare := self._new_file())
            spare.claim()
            self._writer.submit(None, lambda: spare.write(page, {}), lambda _: None, lambda _: None)
        self._file = self._new_file()

    def release(self) -> None:
        """Let the files that were held go, as soon as the page on show is saved."""
        if self._held:
            self._released, self._held = self._released + self._held, []
            self._save()

    def flush(self) -> bool:
        """Save now, and say whether the page is in the folder."""
        if self._timer.isActive():
            self._save()
        self._writer.settle()
        return self._stored is self._workspace.page

    def close(self) -> None:
        self.flush()
        self._timer.stop()
        self._writer.stop()
        for file in (self._file, *self._held, *self._released):
            file.give_up()

    def fail(self, message: str) -> None:
        """Tell the writer once, and go on trying."""
        if not self.failure:
            self._workspace.complain(f"The page is not being saved automatically. {message}")
        self.failure = message
        self._timer.start(RETRY)

    def _new_file(self) -> PageFile:
        return PageFile(self.folder / f"{uuid.uuid4().hex}{SUFFIX}")

    def _schedule(self) -> None:
        if not self._timer.isActive() or self._timer.remainingTime() > DELAY:
            self._timer.start(DELAY)

    def _save(self) -> None:
        self._timer.stop()
        document, file, released = self._workspace.document, self._file, list(self._released)
        page, origin = document.page, document.origin
        notes = {"modified": str(document.modified)}
        if origin.path:
            notes |= {"file": str(origin.path), "stamp": str(origin.stamp)}
        file.claim()

        def write() -> None:
            file.write(page, notes)
            for old in released:
                old.delete()

        def saved(_: None) -> None:
            self._stored, self.failure = page, ""
            for old in released:
                old.give_up()
            self._released = [old for old in self._released if old not in released]

        # A newer save supersedes only one to the same file.
        self._writer.submit(file, write, saved, self.fail)
