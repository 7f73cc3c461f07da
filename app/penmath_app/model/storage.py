"""Pages out of files and into them, and telling whether a file has changed."""

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from penmath.errors import PenmathError
from penmath.facade.files import (
    document_bytes,
    is_document,
    parse_page,
    parse_page_and_notes,
    read_regular_file,
    write_atomically,
)
from penmath.facade.grammars import relative, resolved
from penmath.facade.pages import Page, as_points
from penmath_app.model.document import Origin
from penmath_app.model.typed import FIRST_PLACE, USUAL_STROKE, stroke_size


def open_page(path: Path) -> tuple[Page, Origin]:
    """The page in a file. Only a document is its page's origin: other ink is never written over."""
    data = read_regular_file(path)
    page = parse_page(data, str(path))
    if is_document(data):
        page = replace(page, grammar=resolved(page.grammar, path))
        return page, Origin(path.absolute(), page, digest(data))
    if not page.strokes:
        raise PenmathError(f"{path}: there are no strokes in it")
    page = _in_page_units(page)
    return page, Origin(None, page, digest(data), imported=path.absolute())


def saved_form(page: Page, path: Path) -> bytes:
    """What a document at `path` must hold for `open_page` to give this page."""
    return document_bytes(replace(page, grammar=relative(page.grammar, path)))


def read_noted(path: Path) -> tuple[Page, dict[str, str]]:
    """One of the window's own copies of a page, with its notes."""
    return parse_page_and_notes(read_regular_file(path), str(path))


def _in_page_units(page: Page) -> Page:
    corner = np.min([stroke.points.min(axis=0) for stroke in page.strokes.values()], axis=0)
    scale = USUAL_STROKE / stroke_size(page.strokes)
    margin = np.array([FIRST_PLACE.x(), FIRST_PLACE.y()])
    strokes = {
        id: replace(stroke, points=as_points(((stroke.points - corner) * scale + margin).round(3)))
        for id, stroke in page.strokes.items()
    }
    return replace(page, strokes=strokes)


def write_own_file(path: Path, data: bytes) -> None:
    """Write into penmath's data folder. A failure names the folder: the file's name is a number."""
    try:
        write_atomically(path, data, make_folder=True)
    except PenmathError as error:
        raise PenmathError(str(error).replace(str(path), str(path.parent))) from error


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def stamp_of(path: Path) -> str | None:
    """A digest of a file's contents, or None if it is unreadable. Its time may survive a change."""
    try:
        return digest(read_regular_file(path))
    except PenmathError:
        return None


def modified_at(path: Path) -> int:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return 0


def newest_first(folder: Path, suffix: str) -> list[Path]:
    try:
        paths = [path for path in folder.iterdir() if path.name.endswith(suffix)]
    except OSError:
        return []
    return sorted(paths, key=modified_at, reverse=True)
