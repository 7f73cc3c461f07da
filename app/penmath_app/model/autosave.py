"""Keeping each window's page on disk, so that the next start shows it whatever ended this one."""

import uuid
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from penmath.document_file import SUFFIX, document_text, parse_noted_document
from penmath.errors import PenmathError
from penmath.page import Page
from penmath.saving import data_folder, write_atomically
from penmath.textfiles import read_text
from penmath_app.model.document import Origin
from penmath_app.model.storage import stamp_of
from penmath_app.model.worker import Worker
from penmath_app.model.workspace import Workspace

DELAY = 200
"""Milliseconds from the first unsaved change to the save. Later changes do not put it off."""
RETRY = 5000


class Autosave(QObject):
    """Owns one file in the pages folder, by a lock that ends with the process."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._folder = data_folder() / "pages"
        self._path = self._folder / f"{uuid.uuid4().hex}{SUFFIX}"
        self._lock: QLockFile | None = None
        self._failing = False
        self._writer = Worker("autosave", self)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._save)
        workspace.page_changed.connect(self._schedule)

    def restore(self) -> None:
        """Take over the latest page that no running window has."""
        left = sorted(self._folder.glob(f"*{SUFFIX}"), key=lambda path: stamp_of(path) or 0, reverse=True)
        for path in left:
            if not (lock := _locked(path)):
                continue
            try:
                page, notes = parse_noted_document(read_text(path), str(path))
            except PenmathError as error:
                aside = path.with_suffix(".unreadable")
                with suppress(OSError):
                    path.replace(aside)
                lock.unlock()
                self._workspace.complain(
                    f"The last page is kept as {aside.name}, but cannot be shown. {error}"
                )
                continue
            self._path, self._lock = path, lock
            self._workspace.document.turn_to(page, "Restore", _origin(page, notes))
            self._workspace.document.forget_history()
            self._timer.stop()
            return

    def has_rivals(self) -> bool:
        """Whether another window's page is kept too, which the next start may show in place of this one."""
        return any(path != self._path for path in self._folder.glob(f"*{SUFFIX}"))

    def flush(self) -> bool:
        """Save now, and say whether the page is safe."""
        if self._timer.isActive():
            self._timer.stop()
            self._save()
        self._writer.settle()
        return not self._failing

    def close(self) -> None:
        self.flush()
        self._timer.stop()
        self._writer.stop()
        if self._lock:
            self._lock.unlock()

    def _schedule(self) -> None:
        if not self._timer.isActive() or self._failing:
            self._timer.start(DELAY)

    def _save(self) -> None:
        document, path = self._workspace.document, self._path
        page, origin = document.page, document.origin
        notes = {"modified": str(document.modified)}
        if origin.path:
            notes |= {"file": str(origin.path), "stamp": str(origin.stamp)}
        self._lock = self._lock or _locked(path)

        def write() -> None:
            if page.strokes:
                write_atomically(path, document_text(page, notes).encode(), make_folder=True)
            else:
                with suppress(OSError):
                    path.unlink()

        self._writer.submit("page", write, self._saved, self._failed)

    def _saved(self, _: None) -> None:
        self._failing = False

    def _failed(self, message: str) -> None:
        if not self._failing:
            self._workspace.complain(f"The page is not being saved automatically. {message}")
        self._failing = True
        self._timer.start(RETRY)


def _locked(path: Path) -> QLockFile | None:
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # A window may stay open for weeks; only its death frees its page.
    return lock if lock.tryLock(0) else None


def _origin(page: Page, notes: dict[str, str]) -> Origin:
    stamp = notes.get("stamp", "")
    return Origin(
        Path(notes["file"]) if notes.get("file") else None,
        page if notes.get("modified") == "False" else None,
        int(stamp) if stamp.isdecimal() else None,
    )
