"""The lines of a page."""

from collections.abc import Callable, Mapping

from penmath.grading.interface import Grades
from penmath.ink.strokes import Points


def find_lines(strokes: Mapping[int, Points], grade: Callable[[tuple[int, ...]], Grades]) -> list[list[int]]:
    return [list(strokes)]
