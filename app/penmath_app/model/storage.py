"""Reading pages from files, and writing files so that a failure loses nothing."""

import errno
import os
import shutil
import uuid
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from penmath.document_file import Page
from penmath.errors import PenmathError
from penmath.ink.files import ink_text
from penmath.ink.strokes import as_points
from penmath.page_files import parse_page
from penmath.textfiles import read_bytes
from penmath_app.model.document import Origin
from penmath_app.model.typed import FIRST_PLACE, USUAL_STROKE, stroke_size


def open_page(path: Path) -> tuple[Page, Origin]:
    """The page in a file. Only a document is its page's origin: other ink is never written over."""
    data = read_bytes(path)
    page = parse_page(data, str(path))
    if ink_text(data, str(path)).lstrip().startswith("{"):
        return page, Origin(path.absolute(), page, stamp_of(path))
    if not page.strokes:
        raise PenmathError(f"{path}: there are no strokes in it")
    page = _in_page_units(page)
    return page, Origin(saved=page)


def _in_page_units(page: Page) -> Page:
    corner = np.min([stroke.points.min(axis=0) for stroke in page.strokes.values()], axis=0)
    scale = USUAL_STROKE / stroke_size(page.strokes)
    margin = np.array([FIRST_PLACE.x(), FIRST_PLACE.y()])
    strokes = {
        id: replace(stroke, points=as_points(((stroke.points - corner) * scale + margin).round(3)))
        for id, stroke in page.strokes.items()
    }
    return replace(page, strokes=strokes)


def stamp_of(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return None


def write_atomically(path: Path, data: bytes, *, make_folder: bool = False) -> None:
    """Afterwards the file holds all of `data`, or else, with a PenmathError, all that it held before."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        if make_folder:
            target.parent.mkdir(parents=True, exist_ok=True)
        # Renaming would get round a file's own protection.
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise PenmathError(
            f"{path} could not be written: {(error.strerror or str(error)).lower()}"
        ) from error
