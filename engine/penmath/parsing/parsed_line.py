"""One line of ink, which always has a parse. `ranked_line.py` draws its readings.

It is parsed by the chosen grammar if possible, and otherwise by the default one, whose loose rules
take any layout. Formulas that stand far apart are read piece by piece, and so is what is too large or
too tangled for one parse.
"""

from collections.abc import Callable, Collection
from functools import cached_property

from penmath.grading.context.features import LineContext
from penmath.grading.context.votes import Voter
from penmath.grading.interface import Grades
from penmath.grading.stages import LearnedGrades
from penmath.parsing.bits import SLOTS
from penmath.parsing.candidates import StrokesById
from penmath.parsing.extraction import Extraction
from penmath.parsing.fallback import ParserChain
from penmath.parsing.locks import Lock, clusters, within
from penmath.parsing.pieces import apart, halves
from penmath.parsing.search import search
from penmath.parsing.thresholds import Beam

LONGEST = 160
"""Strokes that are parsed together, unless locks tie more. The longest in CROHME has 115."""


class ParsedLine:
    """Strokes and the locks on them, oldest first. It never changes: an edit makes another."""

    def __init__(
        self,
        strokes: StrokesById,
        locks: tuple[Lock, ...],
        parsers: ParserChain,
        grade: Callable[[StrokesById], Grades],
        failures: int = 0,
    ) -> None:
        """`failures` counts the larger pieces that this one was cut from because they did not parse."""
        self.strokes, self.parsers, self._grade, self._failures = strokes, parsers, grade, failures
        self.locks = locks
        self.broken: tuple[Lock, ...] = ()
        """The locks that newer ones make impossible."""
        self._parser, self.pieces = parsers.writing, list[ParsedLine]()
        self.trees: Extraction | None = None
        """Ranked by ink alone. None if the line was cut into pieces."""
        if len(parts := apart(strokes, self._clusters())) > 1:
            self._cut(parts, failures)
            return
        self.trees = self._parse()
        if self.trees is None and len(self._clusters()) == 1 and locks:
            self.locks = self._compatible_locks()
            self.broken = tuple(lock for lock in locks if lock not in self.locks)
            self.trees = self._parse() if self.broken else None
        if self.trees is None:
            self._cut(halves(strokes, self._clusters()), failures + (len(strokes) <= LONGEST))

    @cached_property
    def grades(self) -> Grades:
        return self._grade(self.strokes)

    def _clusters(self) -> list[list[int]]:
        return clusters(([name] for name in self.strokes), self.locks)

    def _parse(self) -> Extraction | None:
        if len(self.strokes) > LONGEST and (len(self.strokes) > SLOTS or len(self._clusters()) > 1):
            return None
        for parser in self.parsers.to_try(self.locks, len(self.strokes), failures=self._failures):
            if trees := search(parser, self.strokes, self.grades, self.locks, self.parsers.known):
                self._parser = parser
                return trees
        return None

    def _compatible_locks(self) -> tuple[Lock, ...]:
        """Newest first, those that can hold together, given that all of them cannot."""
        if len(self.locks) == 1:
            return self.locks if self.locks[0].kind is None else ()
        kept: tuple[Lock, ...] = ()
        for lock in reversed(self.locks):
            trial = (lock, *kept)
            if trial != self.locks and not ParsedLine(self.strokes, trial, self.parsers, self._grade).broken:
                kept = trial
        return kept

    def _cut(self, parts: list[set[int]], failures: int) -> None:
        self.pieces = [self.part(names, self.locks, failures) for names in parts]
        self.broken += tuple(lock for piece in self.pieces for lock in piece.broken)

    def part(self, names: Collection[int], locks: tuple[Lock, ...], failures: int = 0) -> "ParsedLine":
        strokes = {name: points for name, points in self.strokes.items() if name in names}
        return ParsedLine(strokes, within(locks, names), self.parsers, self._grade, failures)

    def leaves(self) -> list["ParsedLine"]:
        """The pieces that were each parsed whole."""
        return [leaf for piece in self.pieces for leaf in piece.leaves()] or [self]

    @cached_property
    def voters(self) -> list[Voter]:
        """This line's symbols, a piece at a time, as they vote on look-alikes in later lines."""
        if self.pieces:
            return [voter for piece in self.pieces for voter in piece.voters]
        locked = frozenset[int]().union(*(s.strokes for lock in self.locks for s in lock.labelled))
        silent = frozenset(position for position, name in enumerate(self.strokes) if name in locked)
        return [Voter(self.grades, silent)] if isinstance(self.grades, LearnedGrades) else []

    @property
    def is_grammatical(self) -> bool:
        """Whether it was parsed whole, and by the chosen grammar from its start symbol."""
        return self.trees is not None and self._parser.analysis is self.parsers.analysis

    def search_again(
        self,
        locks: tuple[Lock, ...],
        beam: Beam,
        context: LineContext | None,
        selection: frozenset[int] | None = None,
        meanings: bool = False,
    ) -> Extraction | None:
        """This line's trees in another beam. The table that the next stroke will reuse is left alone."""
        parser = self.parsers.asking if self.is_grammatical else self._parser
        known = self.parsers.known
        return search(parser, self.strokes, self.grades, locks, known, selection, meanings, beam, context)
