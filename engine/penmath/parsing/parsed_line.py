"""One line of ink, which always has a reading.

It is parsed by the chosen grammar if possible, and otherwise by the default one, whose loose rules
take any layout. Formulas that stand far apart are read piece by piece, and so is what is too large or
too tangled for one parse.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property

from penmath.grading.interface import Grades
from penmath.notation.layout import Link
from penmath.notation.reading import Reading, joined, score_of, with_score
from penmath.notation.templates import plain_form
from penmath.parsing.bits import SLOTS
from penmath.parsing.candidates import StrokesById
from penmath.parsing.combining import combinations
from penmath.parsing.extraction import Extraction
from penmath.parsing.fallback import ParserChain, unparsed
from penmath.parsing.locks import Lock, clusters, restricted, within
from penmath.parsing.pieces import apart, halves
from penmath.parsing.search import further, round_selection, search
from penmath.parsing.thresholds import Beam

LONGEST = 160
"""Strokes that are parsed together, unless locks tie more. The longest in CROHME has 115."""

_PIECES = plain_form("pieces", (Link.RIGHT,))


class ParsedLine:
    """Strokes and the locks on them, oldest first. It never changes: an edit makes another."""

    def __init__(
        self,
        strokes: StrokesById,
        locks: tuple[Lock, ...],
        parsers: ParserChain,
        grade: Callable[[StrokesById], Grades],
    ) -> None:
        self.strokes, self._parsers, self._grade = strokes, parsers, grade
        self._locks = locks
        self.broken: tuple[Lock, ...] = ()
        """The locks that newer ones make impossible."""
        self._parser, self._pieces = parsers.writing, list[ParsedLine]()
        self._trees: Extraction | None = None
        if len(parts := apart(strokes, self._clusters())) > 1:
            self._cut(parts)
            return
        self._trees = self._parse()
        if self._trees is None and len(self._clusters()) == 1 and locks:
            self._locks = self._compatible_locks()
            self.broken = tuple(lock for lock in locks if lock not in self._locks)
            self._trees = self._parse() if self.broken else None
        if self._trees is None:
            self._cut(halves(strokes, self._clusters()))

    @cached_property
    def grades(self) -> Grades:
        return self._grade(self.strokes)

    def _clusters(self) -> list[list[int]]:
        return clusters(([name] for name in self.strokes), self._locks)

    def _parse(self) -> Extraction | None:
        if len(self.strokes) > LONGEST and (len(self.strokes) > SLOTS or len(self._clusters()) > 1):
            return None
        for parser in self._parsers.to_try(self._locks, len(self.strokes)):
            if trees := search(parser, self.strokes, self.grades, self._locks, self._parsers.analysis.known):
                self._parser = parser
                return trees
        return None

    def _compatible_locks(self) -> tuple[Lock, ...]:
        """Newest first, those that can hold together, given that all of them cannot."""
        if len(self._locks) == 1:
            return self._locks if self._locks[0].kind is None else ()
        kept: tuple[Lock, ...] = ()
        for lock in reversed(self._locks):
            trial = (lock, *kept)
            if (
                trial != self._locks
                and not ParsedLine(self.strokes, trial, self._parsers, self._grade).broken
            ):
                kept = trial
        return kept

    def _cut(self, parts: list[set[int]]) -> None:
        self._pieces = list(map(self._part, parts))
        self.broken += tuple(lock for piece in self._pieces for lock in piece.broken)

    def _part(self, names: Collection[int]) -> "ParsedLine":
        strokes = {name: points for name, points in self.strokes.items() if name in names}
        return ParsedLine(strokes, within(self._locks, names), self._parsers, self._grade)

    def leaves(self) -> list["ParsedLine"]:
        """The pieces that were each parsed whole."""
        return [leaf for piece in self._pieces for leaf in piece.leaves()] or [self]

    @cached_property
    def best(self) -> Reading:
        return next(self.readings())

    @cached_property
    def margins(self) -> dict[frozenset[int], float]:
        if self._trees:
            return self._trees.margins()
        return {symbol: margin for piece in self._pieces for symbol, margin in piece.margins.items()}

    def readings(self) -> Iterator[Reading]:
        """Best first, one for each layout."""
        if self._trees is None:
            return _side_by_side([piece.readings() for piece in self._pieces])
        readings = self._then_wider(self._trees)
        return readings if self._parser is self._parsers.writing else map(unparsed, readings)

    def _then_wider(self, trees: Extraction) -> Iterator[Reading]:
        """The forest's readings and then, since clear ink has few, those of a wider one."""
        given, least = set(), 0.0
        for reading in map(trees.reading, trees):
            given.add(reading.latex)
            least = score_of(reading)
            yield reading
        if wider := self._ask(self._locks, further(len(self.strokes))):
            for reading in map(wider.reading, wider):
                if reading.latex not in given:
                    # No grade may rise along the list.
                    yield with_score(reading, min(score_of(reading), least))

    def _ask(
        self,
        locks: tuple[Lock, ...],
        beam: Beam,
        selection: frozenset[int] | None = None,
        meanings: bool = False,
    ) -> Extraction | None:
        parsers = self._parsers
        parser = parsers.asking if self._parser is parsers.writing else self._parser
        return search(
            parser, self.strokes, self.grades, locks, parsers.analysis.known, selection, meanings, beam
        )

    def alternatives(self, selection: frozenset[int], meanings: bool = False) -> Iterator[Reading]:
        """The readings of some of the strokes as one part, ranked by how well the whole line then reads."""
        if self._trees is None:
            parts = ((piece, selection.intersection(piece.strokes)) for piece in self._pieces)
            yield from _side_by_side([piece.alternatives(names, meanings) for piece, names in parts if names])
            return
        parsers, locks = self._parsers, _loosened(self._locks, selection, meanings)
        trees = self._ask(locks, round_selection(len(selection), len(self.strokes)), selection, meanings)
        if trees is None:
            strokes = {name: points for name, points in self.strokes.items() if name in selection}
            yield from ParsedLine(strokes, within(locks, selection), parsers, self._grade).readings()
            return
        kinds = [lock for lock in locks if lock.kind is not None and lock.strokes <= selection]
        for tree in trees:
            part = trees.selected_part(tree)
            part = part or parsers.read_layout(
                restricted(trees.reading(tree).symbols, selection), kinds, self.strokes
            )
            if part:
                yield trees.in_context(part, tree)


def _side_by_side(parts: Sequence[Iterator[Reading]]) -> Iterator[Reading]:
    return (joined(_PIECES, chosen) if len(chosen) > 1 else chosen[0] for chosen in combinations(parts))


def _loosened(locks: Sequence[Lock], selection: frozenset[int], meanings: bool) -> tuple[Lock, ...]:
    """The locks, without what a choice for the selection would replace."""
    kept: list[Lock] = []
    for lock in locks:
        if lock.strokes < selection or lock.strokes.isdisjoint(selection):
            kept.append(lock)
        elif lock.kind is None:
            kept += within([lock], lock.strokes - selection)
            kept += within([lock], selection) if selection - lock.strokes else ()
        elif lock.strokes != selection or not meanings:
            kept.append(lock)
    return tuple(kept)
