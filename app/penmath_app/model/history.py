"""The history: pages that were erased or replaced ("put aside"), and formulas that were copied.

Each entry is a document, which can be opened again.
"""

import hashlib
import os
import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice
from pathlib import Path

from penmath.errors import PenmathError
from penmath.facade.files import DOCUMENT_SUFFIX, data_folder, document_bytes, document_text
from penmath.facade.pages import Page, Sheets
from penmath_app.model.storage import newest_first, read_noted, write_own_file

KEPT_COPIES = 500
"""How many copied formulas are kept. Pages that were erased or replaced are never dropped."""
_COPY = f".copied{DOCUMENT_SUFFIX}"
_writing = threading.Lock()
"""Held from a look at a page's files to the write. A copy is kept in the background, and the page that is
put aside meanwhile would otherwise get a second entry."""


@dataclass(frozen=True)
class Entry:
    path: Path | None
    """None while it could not be written."""
    sheets: Sheets
    latex: str
    time: datetime

    @property
    def page(self) -> Page:
        """The first that has ink, which stands for them all in a list."""
        return next((sheet.page for sheet in self.sheets if sheet.page.strokes), self.sheets[0].page)


def fingerprint(sheets: Sheets) -> str:
    """A digest that is equal for documents that hold the same, whatever their ids or what was copied."""
    bare = [
        replace(s, page=replace(s.page, locks=tuple(lock for lock in s.page.locks if not lock.confirms)))
        for s in sheets
    ]
    return hashlib.sha256(document_text(bare).encode()).hexdigest()[:24]


def keep(sheets: Sheets, latex: str) -> None:
    """Add a page that is put aside, or move it to the top. It raises unless the history then holds it."""
    path, copy = _paths(sheets)
    with _writing:
        known = _entry(path)
        latex = latex or next((entry.latex for entry in (known, _entry(copy)) if entry), "")
        if known and known.latex == latex:
            with suppress(OSError):  # Nothing needs writing, so a full disk does not matter.
                os.utime(path)
        else:
            _write(path, sheets, latex)
        forget(copy)


def keep_copy(sheets: Sheets, latex: str) -> None:
    """Add what was copied and is still on its page."""
    path, copy = _paths(sheets)
    with _writing:
        _write(path if holds(sheets) else copy, sheets, latex)
    for old in newest_first(_folder(), _COPY)[KEPT_COPIES:]:
        forget(old)


def add_reading(sheets: Sheets, latex: str) -> None:
    """Give an entry the LaTeX that it lacked. It keeps its place, and one that was deleted stays so."""
    path, _ = _paths(sheets)
    with _writing, suppress(PenmathError, OSError):
        status = path.stat()
        _write(path, sheets, latex)
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def holds(sheets: Sheets) -> bool:
    return _entry(_paths(sheets)[0]) is not None


def entries(limit: int | None = None) -> list[Entry]:
    """The newest first."""
    found = filter(None, map(_entry, newest_first(_folder(), DOCUMENT_SUFFIX)))
    return list(islice(filter(None, map(_under_its_name, found)), limit))


def forget(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _folder() -> Path:
    return data_folder() / "history"


def _paths(sheets: Sheets) -> tuple[Path, Path]:
    """Where a page is kept if it was put aside, and if it was only copied."""
    name = fingerprint(sheets)
    return _folder() / f"{name}{DOCUMENT_SUFFIX}", _folder() / f"{name}{_COPY}"


def _write(path: Path, sheets: Sheets, latex: str) -> None:
    write_own_file(path, document_bytes(sheets, {"latex": latex}))


def _under_its_name(entry: Entry) -> Entry | None:
    """An entry of format 1 has that format's fingerprint for a name, and would be kept a second time.

    It is renamed and not rewritten. None if it has been kept a second time already.
    """
    if entry.path is None or not entry.page.all_math:
        return entry
    path = _paths(entry.sheets)[entry.path.name.endswith(_COPY)]
    if path == entry.path:
        return entry
    if (twin := _entry(path)) and twin.time >= entry.time:
        forget(entry.path)
        return None
    try:
        return replace(entry, path=entry.path.replace(path))
    except OSError:
        return entry


def _entry(path: Path) -> Entry | None:
    try:
        sheets, notes = read_noted(path)
        return Entry(path, sheets, notes.get("latex", ""), datetime.fromtimestamp(path.stat().st_mtime))
    except (PenmathError, OSError):
        return None
