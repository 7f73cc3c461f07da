"""Grades kept from one edit to the next, so that writing on one line does not grade the others again."""

from collections.abc import Mapping, Sequence

from penmath._support.cancellation import checkpoint
from penmath.grading.interface import Grader, Grades
from penmath.ink.strokes import Points

_Entries = dict[tuple[int, ...], tuple[list[Points], Grades]]


class GradeCache:
    """Strokes are known by the identity of their arrays, which an entry keeps alive.

    It is itself a `Grader`, so a cache for one part of a page can stand in front of the whole page's.
    """

    def __init__(self, grader: Grader) -> None:
        self._grader = grader
        self._recent: _Entries = {}
        self._older: _Entries = {}

    def __call__(self, strokes: Mapping[int, Points]) -> Grades:
        return self.grade(list(strokes.values()))

    def shape(self, label: str) -> int:
        return self._grader.shape(label)

    def grade(self, strokes: Sequence[Points]) -> Grades:
        checkpoint()  # Every line and every piece of one comes by here before it is parsed.
        points = list(strokes)
        key = tuple(map(id, points))
        if key not in self._recent:
            self._recent[key] = self._older.get(key) or (points, self._grader.grade(points))
        return self._recent[key][1]

    def age(self) -> None:
        """Forget what has not been asked for since the last call."""
        self._recent, self._older = {}, self._recent
