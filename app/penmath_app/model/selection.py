"""A selection's part of a reading, and moving it: to a symbol, outward, inward and along."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING, TypeAlias

from penmath.errors import PenmathError

if TYPE_CHECKING:
    from penmath.facade.readings import Reading
    from penmath.facade.recognition import Recognizer

StrokeIds: TypeAlias = frozenset[int]

SEARCHED = 10
"""Alternatives that are looked through for a selection which is not one part of the parse."""


def enclosing_parts(reading: Reading | None, strokes: StrokeIds) -> list[Reading]:
    """The parts that hold all these strokes, from the whole inward."""
    parts = []
    while reading is not None and strokes and strokes <= reading.strokes:
        parts.append(reading)
        reading = next((child for child in reading.children if strokes <= child.strokes), None)
    return parts


def part_of(reading: Reading | None, strokes: StrokeIds) -> Reading | None:
    """The outermost part that is just these strokes."""
    return next((part for part in enclosing_parts(reading, strokes) if part.strokes == strokes), None)


def reading_of(recognizer: Recognizer, selection: StrokeIds = frozenset()) -> Reading:
    """The reading of a selection, or else of the page, with the symbols that are on show if possible."""
    whole = recognizer.best()
    if whole is None:
        raise PenmathError("There is nothing on the page yet.")
    if part := part_of(whole, selection or whole.strokes):
        return part
    shown = {(symbol.label, symbol.strokes) for symbol in whole.symbols}
    found = list(islice(recognizer.alternatives(selection), SEARCHED))
    if not found:
        raise PenmathError("The selection has no reading of its own.")
    return max(found, key=lambda each: shown >= {(symbol.label, symbol.strokes) for symbol in each.symbols})


def lines_of(reading: Reading | None) -> tuple[Reading, ...]:
    return (reading.lines or (reading,)) if reading else ()


def line_at(reading: Reading, selection: StrokeIds = frozenset()) -> Reading:
    """The line with the selection's latest stroke, or else the line that was written on last."""
    latest = max(selection & reading.strokes or reading.strokes)
    return next(line for line in lines_of(reading) if latest in line.strokes)


def symbols_of(reading: Reading | None) -> list[StrokeIds]:
    return [symbol.strokes for symbol in reading.symbols] if reading else []


def clicked(reading: Reading | None, selection: StrokeIds, stroke: int) -> StrokeIds:
    """A click selects a symbol; each further one widens, and after the whole comes the symbol again."""
    if stroke in selection and (wider := widened(reading, selection)) != selection:
        return wider
    return next((symbol for symbol in symbols_of(reading) if stroke in symbol), frozenset({stroke}))


def widened(reading: Reading | None, selection: StrokeIds) -> StrokeIds:
    if not selection:
        return reading.strokes if reading else selection
    wider = [part.strokes for part in enclosing_parts(reading, selection) if part.strokes != selection]
    return wider[-1] if wider else selection


def narrowed(reading: Reading | None, selection: StrokeIds) -> StrokeIds:
    """The first part within the selection."""
    selection = selection or widened(reading, selection)
    parts = enclosing_parts(reading, selection)
    inner = [child.strokes for child in parts[-1].children] if parts else []
    return next(
        (strokes for strokes in inner + symbols_of(reading) if strokes and strokes < selection), selection
    )


def stepped(stops: Sequence[StrokeIds], selection: StrokeIds, step: int) -> StrokeIds:
    """Of `stops`, the one after (step 1) or before (step -1) the selection. The last leads to the first."""
    if not stops:
        return selection
    ordered = stops[::step]
    touched = [place for place, strokes in enumerate(ordered) if strokes & selection]
    return ordered[(touched[-1] + 1) % len(ordered) if touched else 0]


def extended(reading: Reading | None, selection: StrokeIds, step: int) -> StrokeIds:
    """The selection and the next symbol, if it does not already reach that end."""
    symbols = symbols_of(reading)
    if not symbols or symbols[::step][-1] & selection:
        return selection
    return selection | stepped(symbols, selection, step)
