"""Other likely readings of a page's lines, which answers and checks are tried against. Needs no SymPy."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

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
    found = (rivals_of_line(recognizer, line, n, whole_line=whole_lines) for n, line in enumerate(lines))
    return tuple(chain.from_iterable(found))


def rivals_of_line(
    recognizer: Recognizer, line: Reading, place: int, *, whole_line: bool
) -> tuple[Rival, ...]:
    found: dict[str, Rival] = {}
    for reading, doubtful in other_readings(recognizer, line, whole_line=whole_line):
        if reading.latex not in (line.latex, *found) and not reading.lines:
            tree, changed = trees(reading)[0], _changed(reading, line)
            found[reading.latex] = Rival(place, tree, reading.latex, changed, doubtful, reading.unicode)
    return tuple(found.values())


def other_readings(
    recognizer: Recognizer, line: Reading, *, whole_line: bool
) -> Iterator[tuple[Reading, str | None]]:
    """Each with the doubtful symbol that it replaces, if any. `line` may also be a part of a line."""
    yield from islice(_for_doubts(recognizer, line, recognizer.doubts()), MAX_RIVALS)
    if whole_line:
        yield from ((reading, None) for reading in _close_readings(recognizer, line))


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
            same_ink = (part for part in recognizer.preview(runner_up).walk() if part.strokes == line.strokes)
            yield from ((part, symbol.unicode) for part in islice(same_ink, 1))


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
