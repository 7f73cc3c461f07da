"""What the pattern panel asks of a matrix, and how its answer becomes locks on the page."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from penmath.decoding.inspection import Decoding
from penmath.errors import PenmathError
from penmath.facade.pages import Lock
from penmath.facade.readings import Layout, Link, Symbol, symbols
from penmath.patterns import Matcher
from penmath.patterns.approximate.matches import Match
from penmath.patterns.compiler import compile_pattern
from penmath.patterns.parser import parse
from penmath.patterns.syntax import PatternError
from penmath_app.model.constraint import FREE, Constraint, WordLists
from penmath_app.model.decoding import ShownMatrix
from penmath_app.model.selection import StrokeIds
from penmath_app.model.workspace import Workspace

READINGS = 5
"""The best, and its runners-up."""

_LABELS: Mapping[str, str] = {text: label for label, text in symbols.TEXT.items()} | {"-": "-"}


@dataclass(frozen=True, eq=False)
class PatternResult:
    readings: tuple[Decoding, ...] = ()
    """The best text by the chosen method, and then the runners-up."""
    milliseconds: float | None = None
    free: Decoding | None = None
    """The best path with no pattern."""
    tolerant: bool = False
    """Whether errors are allowed, so that `match` was sought."""
    match: Match | None = None
    """How the free reading can be corrected to fit the pattern."""
    problem: str = ""
    span: tuple[int, int] | None = None
    """The part of the pattern that the problem is with."""


def answer(query: Constraint, errors: int, shown: ShownMatrix | None) -> PatternResult:
    """Without a matrix, the pattern is only checked."""
    try:
        if shown is None:
            compile_pattern(query.pattern, dict(query.words))
            return PatternResult()
        return _decode(query, errors, shown)
    except PatternError as error:
        return PatternResult(problem=error.reason, span=(error.start, error.end))
    except PenmathError as error:
        return PatternResult(problem=str(error))


def _decode(query: Constraint, errors: int, shown: ShownMatrix) -> PatternResult:
    alphabet, log_probs = shown.matrix.alphabet, shown.matrix.log_probs
    free = FREE.decoder(alphabet).decode(log_probs)
    limited = bool(parse(query.pattern).limits)
    tolerant = bool(query.pattern) and (limited or errors > 0)
    match = _matcher(query.pattern, query.words, errors).match(free.text) if free and tolerant else None
    if limited:
        return PatternResult(free=free, tolerant=True, match=match)

    decoder = query.decoder(alphabet)
    start = time.perf_counter()
    found = decoder.decode(log_probs)
    milliseconds = 1000 * (time.perf_counter() - start)
    readings, problem = [found] if found else [], ""
    if found:
        try:
            others = [
                other for other in decoder.alternatives(log_probs, READINGS) if other.text != found.text
            ]
            readings += others[: READINGS - 1]
        except PenmathError as error:
            problem = str(error)
    for reading in readings:
        _ = reading.groups, reading.total_log_prob  # Computed here, off the interface's thread.
    return PatternResult(tuple(readings), milliseconds, free, tolerant, match, problem)


@lru_cache(maxsize=1)
def _matcher(pattern: str, words: WordLists, errors: int) -> Matcher:
    return Matcher(pattern, errors or None, words=dict(words))


def use_on_page(workspace: Workspace, shown: ShownMatrix, decoding: Decoding) -> None:
    """Lock the decoded symbols on the page, and say which had to be left out.

    A decoding is one row of characters and knows nothing of scripts or fractions. Where the ink has
    those, its layout stays, and only labels change.
    """
    decoded = [
        (text, frozenset(shown.ids[stroke] for stroke in strokes))
        for text, strokes, _ in (shown.ink.symbols(decoding) if shown.ink else ())
    ]
    layout = workspace.reading.symbols if workspace.reading else ()
    ink = frozenset(shown.ids)
    is_one_row = all(
        symbol.link is Link.RIGHT
        for symbol in layout
        if symbol.parent is not None and symbol.strokes & ink and layout[symbol.parent].strokes & ink
    )
    locks = _row_locks(decoded) if is_one_row else _label_locks(decoded, layout)
    workspace.corrections.add(locks, "Use this reading")
    taken = {symbol.strokes for lock in locks for symbol in lock.layout}
    taken |= {each.strokes for each in layout if (symbols.text(each.label), each.strokes) in decoded}
    if left_out := [text for text, strokes in decoded if strokes not in taken and text.strip()]:
        why = "as no symbol of mathematics" if is_one_row else "to keep the formula's layout"
        workspace.messages.notify(f"Left unlocked, {why}: {' '.join(left_out)}")


def _row_locks(decoded: Sequence[tuple[str, StrokeIds]]) -> list[Lock]:
    """Locks that set the symbols side by side. A text that is no symbol ends one lock's row."""
    rows: list[list[Symbol]] = [[]]
    for text, strokes in decoded:
        row = rows[-1]
        if text not in _LABELS:
            rows.append([])
        elif row:
            row.append(Symbol(_LABELS[text], strokes, len(row) - 1, Link.RIGHT))
        else:
            row.append(Symbol(_LABELS[text], strokes))
    return [Lock(tuple(row)) for row in rows if row]


def _label_locks(decoded: Sequence[tuple[str, StrokeIds]], layout: Layout) -> list[Lock]:
    """A lock for each symbol of the layout that was decoded from just its own strokes.

    A fraction bar or a root sign holds other parts, which would lose their place if it were relabelled.
    """
    holders = {each.parent for each in layout if each.link in (Link.ABOVE, Link.BELOW, Link.INSIDE)}
    free = {symbol.strokes for place, symbol in enumerate(layout) if place not in holders}
    return [
        Lock((Symbol(_LABELS[text], strokes),))
        for text, strokes in decoded
        if text in _LABELS and strokes in free
    ]
