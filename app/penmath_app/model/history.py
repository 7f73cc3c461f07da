"""What was copied, cleared or put aside unsaved, each as a document that can be opened again."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from penmath.document_file import SUFFIX, document_text, parse_noted_document
from penmath.errors import PenmathError
from penmath.page import Page
from penmath.saving import data_folder, write_atomically
from penmath.textfiles import read_text
from penmath_app.model.storage import stamp_of

KEPT = 500
"""Entries beyond this many are dropped, the oldest first."""


@dataclass(frozen=True)
class Entry:
    path: Path
    page: Page
    latex: str
    time: datetime


def keep(page: Page, latex: str) -> None:
    """Add a page, or move it to the top if it is there already."""
    name = hashlib.sha256(document_text(page).encode()).hexdigest()[:24]
    text = document_text(page, {"latex": latex})
    write_atomically(data_folder() / "history" / f"{name}{SUFFIX}", text.encode(), make_folder=True)
    for path in _newest_first()[KEPT:]:
        forget(path)


def entries() -> list[Entry]:
    found = []
    for path in _newest_first():
        with suppress(PenmathError, OSError):
            page, notes = parse_noted_document(read_text(path), str(path))
            found.append(
                Entry(path, page, notes.get("latex", ""), datetime.fromtimestamp(path.stat().st_mtime))
            )
    return found


def forget(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _newest_first() -> list[Path]:
    paths = (data_folder() / "history").glob(f"*{SUFFIX}")
    return sorted(paths, key=lambda path: stamp_of(path) or 0, reverse=True)
