"""How much ink one file may hold."""

from penmath._support.textfiles import MEGABYTE
from penmath.errors import PenmathError

MAX_STROKES = 20_000
"""On one sheet. A crowded page of notes has about 3,000."""
MAX_POINTS = 4_000_000
"""Over five hours of writing at 200 samples a second."""

MAX_INSERTS = 2_000
"""Boxes of text and pictures on one sheet."""
MAX_SHEETS = 10_000
MAX_NOTEBOOK_ITEMS = 200_000
"""Strokes, boxes of text and pictures together: a term's lectures."""
MAX_NOTEBOOK_POINTS = 10_000_000
MAX_NOTEBOOK_BYTES = 256 * MEGABYTE
"""Unpacked. Rnote takes about 7 kB for a stroke, and Xournal++ about 1 kB."""


def check_limit(count: float, limit: int, things: str) -> None:
    if count > limit:
        raise PenmathError(f"more than the limit of {limit:,} {things}")


def check_size(name: str, strokes: int, points: int) -> None:
    if strokes > MAX_STROKES:
        raise PenmathError(f"{name}: more than the limit of {MAX_STROKES:,} strokes")
    if points > MAX_POINTS:
        raise PenmathError(f"{name}: more than the limit of {MAX_POINTS:,} points")


def check_sheets(count: float) -> None:
    check_limit(count, MAX_SHEETS, "pages")


def check_sheet(strokes: int, inserts: int) -> None:
    check_limit(strokes, MAX_STROKES, "strokes on a page")
    check_limit(inserts, MAX_INSERTS, "texts and pictures on a page")


class NotebookSize:
    """Counts what a reader has met so far, so that it stops as soon as a notebook passes a limit."""

    def __init__(self) -> None:
        self._items = self._points = 0

    def add_item(self, points: int = 0) -> None:
        self._items, self._points = self._items + 1, self._points + points
        check_limit(self._items, MAX_NOTEBOOK_ITEMS, "strokes, texts and pictures in a notebook")
        check_limit(self._points, MAX_NOTEBOOK_POINTS, "points in a notebook")
