"""The beams at which a line is parsed: wider while nothing parses, narrower while too much does."""

from collections.abc import Collection
from contextlib import suppress

from penmath.grading.context.features import LineContext
from penmath.grading.interface import Grades
from penmath.parsing.candidates import StrokesById, choose
from penmath.parsing.extraction import Extraction
from penmath.parsing.locks import Lock
from penmath.parsing.parser import Parser, TooManySets
from penmath.parsing.thresholds import Beam
from penmath.parsing.weights import GradedForest

USUAL = Beam(labels=6, groups=6, links=4.5, rivals=1.5)
FEW = 6
"""A selection of no more strokes than this is a symbol or two."""
WIDER = (Beam(6, 6, 7, 3), Beam(8, 10, 10, 6), Beam(12, 16, 14, 15), Beam(30, 30, 30, 60))
NARROW = Beam(3, 3, 2, 0.3)


def further(strokes: int) -> Beam:
    """The beam for a line's runners-up. It holds all that the usual one does."""
    return Beam(labels=12, groups=12, links=14, rivals=max(2.5, 100 / (10 + strokes)))


def _worth_trying(strokes: int) -> list[Beam]:
    """On a very long line the first wider beams have room for hardly more than the usual one."""
    return [beam for beam in WIDER if beam.room(strokes) >= WIDER[0].rivals]


def round_selection(selected: int, strokes: int) -> Beam:
    """The beam beside a selection; on it the candidates go several times as far.

    A few strokes want all their labels, and a long line affords no more rivals than a short one.
    """
    return Beam(labels=2.5 if selected <= FEW else 1.75, groups=1.5, links=2, rivals=60 / (10 + strokes))


def search(
    parser: Parser,
    strokes: StrokesById,
    grades: Grades,
    locks: tuple[Lock, ...],
    known: Collection[str] | None = None,
    selection: Collection[int] | None = None,
    meanings: bool = False,
    first: Beam = USUAL,
    context: LineContext | None = None,
) -> Extraction | None:
    """The trees at the first beam that has some and can be afforded."""

    def attempt(beam: Beam, parser: Parser = parser) -> Extraction | None:
        candidates = choose(strokes, grades, locks, beam, known, selection)
        forest = parser.parse(candidates) if candidates.symbols else None
        return (
            forest and Extraction(GradedForest(forest, candidates, parser.analysis), meanings, context)
        ) or None

    try:
        found = attempt(first)
    except TooManySets:
        with suppress(TooManySets):
            return attempt(NARROW)
        return None
    with suppress(TooManySets):
        # A selection that will not join its context is better read alone than searched for.
        for wider in _worth_trying(len(strokes)) if selection is None else ():
            # What needs both a wide beam and a long parse is no formula, and would stall every stroke.
            # A correction is parsed to the end all the same, so that it is not given up.
            found = found or attempt(wider, parser if locks else parser.briefer())
    return found
