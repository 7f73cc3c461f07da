"""Other likely readings of a page's lines, which answers and checks are tried against. Needs no SymPy."""

from collections.abc import Iterator, Sequence
from itertools import islice

from penmath.algebra.questions import Rival
from penmath.algebra.written import trees
from penmath.notation.reading import Reading, score_of
from penmath.recognizer import DOUBT, Recognizer

MAX_RIVALS = 8
"""Of each kind, for one line."""
_LIKELY = 2 * DOUBT
"""The log grade that a reading may lose to the best one: that of a doubtful symbol of two strokes."""


def rivals_of(
    recognizer: Recognizer, lines: Sequence[Reading], *, whole_lines: bool = False
) -> tuple[Rival, ...]:
    """The runner-up of each doubtful symbol; with `whole_lines`, as a check wants, all close readings.

    `lines` are lines of the recogniser's best reading: a question's `above` and then its `lines`.
    """
    doubts = recognizer.doubts()
    found: dict[tuple[int, str], Rival] = {}
    for place, line in enumerate(lines):
        offered = list(islice(_for_doubts(recognizer, line, doubts), MAX_RIVALS))
        if whole_lines:
            offered += [(reading, None) for reading in _close_readings(recognizer, line)]
        for reading, doubtful in offered:
            if reading.latex != line.latex and not reading.lines:
                rival = Rival(place, trees(reading)[0], reading.latex, _changed(reading, line), doubtful)
                found.setdefault((place, reading.latex), rival)
    return tuple(found.values())


def _for_doubts(
    recognizer: Recognizer, line: Reading, doubts: Sequence[frozenset[int]]
) -> Iterator[tuple[Reading, str | None]]:
    for symbol in (part for part in line.walk() if not part.children and part.strokes in doubts):
        others = (
            other
            for other in islice(recognizer.alternatives(symbol.strokes), 3)
            if other.latex != symbol.latex
        )
        if runner_up := next(others, None):
            page = recognizer.preview(runner_up)
            yield from (
                (each, symbol.latex) for each in page.lines or (page,) if each.strokes == line.strokes
            )


def _close_readings(recognizer: Recognizer, line: Reading) -> Iterator[Reading]:
    """What the writer has locked is not up for question."""
    locked = frozenset[int]().union(*(lock.strokes for lock in recognizer.locks))
    for reading in islice(recognizer.alternatives(line.strokes), MAX_RIVALS + 1):
        if score_of(line) - score_of(reading) < _LIKELY and locked.isdisjoint(_changed(reading, line)):
            yield reading


def _changed(reading: Reading, line: Reading) -> frozenset[int]:
    same = {(symbol.label, symbol.strokes, symbol.link) for symbol in line.symbols}
    changed = (s.strokes for s in reading.symbols if (s.label, s.strokes, s.link) not in same)
    return frozenset[int]().union(*changed)
