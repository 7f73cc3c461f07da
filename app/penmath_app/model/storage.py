"""Opening a file as a page."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from penmath.errors import PenmathError
from penmath.ink.files import ink_text
from penmath.ink.strokes import as_points
from penmath.page import Page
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
