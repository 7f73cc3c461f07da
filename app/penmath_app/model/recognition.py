"""The recognition thread's side of the workspace. Everything here runs on that thread."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from penmath.document_file import Page
from penmath.ink.strokes import Stroke, as_points
from penmath_app.widgets.formula import Formula, typeset_reading

if TYPE_CHECKING:
    from penmath.notation.reading import Reading
    from penmath.recognizer import Recognizer


@dataclass(frozen=True)
class Result:
    """What was made of one page."""

    page: Page
    reading: Reading | None = None
    formula: Formula | None = None
    doubts: tuple[frozenset[int], ...] = ()


def default_recognizer(grammar: str) -> Recognizer:
    from penmath.recognizer import Recognizer

    return Recognizer(grammar=grammar)


class Recognition:
    """Keeps one recogniser in step with whichever page a request is about."""

    def __init__(self, make_recognizer: Callable[[str], Recognizer]) -> None:
        self._make_recognizer = make_recognizer
        self._recognizer: Recognizer | None = None
        self._grammar = ""

    def of(self, page: Page) -> Recognizer:
        if self._recognizer is None or page.grammar != self._grammar:
            self._recognizer = self._make_recognizer(page.grammar)
            self._grammar = page.grammar
        self._recognizer.strokes = {id: stroke.points for id, stroke in page.strokes.items()}
        self._recognizer.locks = page.all_locks
        return self._recognizer

    def read(self, page: Page) -> Result:
        recognizer = self.of(page)
        reading = recognizer.best()
        if reading is None:
            return Result(page)
        return Result(page, reading, typeset_reading(reading), tuple(recognizer.doubts()))

    def warm_up(self, grammar: str) -> None:
        one_plus_one = [[(0, 0), (0, 40)], [(20, 20), (50, 20)], [(35, 5), (35, 35)], [(70, 0), (70, 40)]]
        # Ids that no document uses.
        strokes = {id: Stroke(as_points(points)) for id, points in enumerate(one_plus_one, 2**40)}
        self.read(Page(strokes, grammar=grammar))

    def reset(self) -> None:
        """Make the recogniser anew when next it is needed."""
        self._recognizer = None
