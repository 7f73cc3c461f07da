"""The recognisers of a page's math regions."""

from collections.abc import Mapping, Sequence
from copy import copy

from penmath.grading.cache import GradeCache
from penmath.grading.context.votes import Voter
from penmath.ink.strokes import Points
from penmath.parsing.locks import Lock
from penmath.recognizer import Recognizer


class Formulas(Recognizer):
    """A Recognizer for some of a page's math regions, which are already known to be one line each.

    Those of one page are made from a blank one, whose parse tables and grades they share. Strokes have been
    checked and are not copied, since those know a stroke from one edit to the next by its array.
    """

    def given(
        self,
        lines: Sequence[Mapping[int, Points]],
        locks: tuple[Lock, ...],
        earlier: tuple[Voter, ...] = (),
        parsed: Sequence["Formulas"] = (),
    ) -> "Formulas":
        """A copy of this blank one with some lines, from the top down, and all that `parsed` know of them."""
        other = copy(self)
        strokes = {name: points for line in lines for name, points in line.items()}
        other._strokes, other._sources = {name: strokes[name] for name in sorted(strokes)}, {}
        other._next_id, other._found = max(strokes, default=-1) + 1, [list(line) for line in lines]
        other._lines = {key: line for each in parsed for key, line in each._lines.items()}
        # A region keeps its grades, so a correction that changes the hand does not run the network again.
        other._grades = parsed[0]._grades if len(parsed) == 1 else GradeCache(self._grades)
        other.locks, other.earlier = locks, earlier
        return other

    def lines_of(self, strokes: Mapping[int, Points], locks: tuple[Lock, ...]) -> list[list[int]]:
        """The lines that a Recognizer finds in ink that is all mathematics, from the top down."""
        whole = self.given([strokes], ())
        whole._found = whole._find_lines() if strokes else []
        return whole._parts(locks)

    def forget_unused(self) -> None:
        """Drop the shared grades that nobody has asked for since the last call."""
        self._grades.age()
