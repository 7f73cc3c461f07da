"""Sheets out of files and into them, and telling whether a file has changed."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from penmath.errors import PenmathError
from penmath.facade.files import (
    document_bytes,
    is_document,
    parse_sheets,
    parse_sheets_and_notes,
    read_regular_file,
    write_atomically,
)
from penmath.facade.grammars import relative, resolved
from penmath.facade.pages import Sheet, Sheets
from penmath_app.model.document import Origin, are_blank
from penmath_app.model.typed import FIRST_PLACE, USUAL_STROKE, stroke_size

POINT = 4.0
"""In the page's units, for paper on which no handwriting gives the scale."""


def open_sheets(path: Path) -> tuple[Sheets, Origin]:
    """The sheets in a file. Only a document is their origin: other ink is never written over."""
    data = read_regular_file(path)
    sheets = tuple(parse_sheets(data, str(path)))
    if is_document(data):
        sheets = with_grammars(sheets, resolved, path)
        return sheets, Origin(path.absolute(), sheets, digest(data))
    if are_blank(sheets):
        raise PenmathError(f"{path}: there are no strokes in it")
    sheets = _in_page_units(sheets)
    return sheets, Origin(None, sheets, digest(data), imported=path.absolute())


def saved_form(sheets: Sheets, path: Path) -> bytes:
    """What a document at `path` must hold for `open_sheets` to give these."""
    return document_bytes(with_grammars(sheets, relative, path))


def with_grammars(sheets: Sheets, rename: Callable[[str, Path], str], path: Path) -> Sheets:
    """The sheets, with each grammar named as `rename` has it for a document at `path`."""
    return tuple(replace(s, page=replace(s.page, grammar=rename(s.page.grammar, path))) for s in sheets)


def read_noted(path: Path) -> tuple[Sheets, dict[str, str]]:
    """One of the window's own copies of a document, with its notes."""
    return parse_sheets_and_notes(read_regular_file(path), str(path))


def _in_page_units(sheets: Sheets) -> Sheets:
    """All to one scale, at which the fullest sheet's strokes have the usual size."""
    strokes = max((sheet.page.strokes for sheet in sheets), key=len)
    scale = USUAL_STROKE / stroke_size(strokes) if strokes else POINT
    return tuple(sheet.scaled(scale, _shift_to_first_place(sheet, scale)) for sheet in sheets)


def _shift_to_first_place(sheet: Sheet, scale: float) -> tuple[float, float]:
    """Ink stays where it is on paper that has edges."""
    corners = [stroke.points.min(axis=0) for stroke in sheet.strokes] + [i.box[:2] for i in sheet.inserts]
    if sheet.size or not corners:
        return 0, 0
    left, top = (scale * np.min(corners, axis=0)).tolist()
    return FIRST_PLACE.x() - left, FIRST_PLACE.y() - top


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
