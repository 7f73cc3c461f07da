"""The history: pages that were erased or replaced ("put aside"), and formulas that were copied.

Each entry is a document, which can be opened again.
"""

import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from pathlib import Path

from penmath.errors import PenmathError
from penmath.facade.files import DOCUMENT_SUFFIX, data_folder, document_bytes, document_text
from penmath.facade.pages import Page
from penmath_app.model.storage import newest_first, read_noted, write_own_file

KEPT_COPIES = 500
"""How many copied formulas are kept. Pages that were erased or replaced are never dropped."""
_COPY = f".copied{DOCUMENT_SUFFIX}"


@dataclass(frozen=True)
class Entry:
    path: Path | None
    """None while it could not be written."""
    page: Page
    latex: str
    time: datetime


def fingerprint(page: Page) -> str:
    """Equal for pages that hold the same, whatever their strokes' ids."""
    return hashlib.sha256(document_text(page).encode()).hexdigest()[:24]


def keep(page: Page, latex: str) -> None:
    """Add a page that is put aside, or move it to the top. It raises unless the history then holds it."""
    path, copy = _paths(page)
    known = _entry(path)
    latex = latex or next((entry.latex for entry in (known, _entry(copy)) if entry), "")
    if known and known.latex == latex:
        with suppress(OSError):  # Nothing needs writing, so a full disk does not matter.
            os.utime(path)
    else:
        _write(path, page, latex)
    forget(copy)


def keep_copy(page: Page, latex: str) -> None:
    """Add what was copied and is still on its page."""
    path, copy = _paths(page)
    _write(path if holds(page) else copy, page, latex)
    for old in newest_first(_folder(), _COPY)[KEPT_COPIES:]:
        forget(old)


def add_reading(page: Page, latex: str) -> None:
    """Give an entry the LaTeX that it lacked. It keeps its place, and one that was deleted stays so."""
    path, _ = _paths(page)
    with suppress(PenmathError, OSError):
        status = path.stat()
        _write(path, page, latex)
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def holds(page: Page) -> bool:
    return _entry(_paths(page)[0]) is not None


def entries(limit: int | None = None) -> list[Entry]:
    """The newest first."""
    return list(islice(filter(None, map(_entry, newest_first(_folder(), DOCUMENT_SUFFIX))), limit))


def forget(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _folder() -> Path:
    return data_folder() / "history"


def _paths(page: Page) -> tuple[Path, Path]:
    """Where a page is kept if it was put aside, and if it was only copied."""
    name = fingerprint(page)
    return _folder() / f"{name}{DOCUMENT_SUFFIX}", _folder() / f"{name}{_COPY}"


def _write(path: Path, page: Page, latex: str) -> None:
    write_own_file(path, document_bytes(page, {"latex": latex}))


def _entry(path: Path) -> Entry | None:
    try:
        page, notes = read_noted(path)
        return Entry(path, page, notes.get("latex", ""), datetime.fromtimestamp(path.stat().st_mtime))
    except (PenmathError, OSError):
        return None
