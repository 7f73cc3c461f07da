"""A selection's part of a reading, and moving it: to a symbol or a word, outward, inward and along."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING

from penmath.errors import PenmathError
from penmath_app.model.page_result import PageResult, strokes_of, units_of
from penmath_app.model.page_result import StrokeIds as StrokeIds

if TYPE_CHECKING:
    from penmath.facade.readings import Reading
    from penmath.facade.recognition import Recognizer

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
    """The reading of a selection, or else of all the ink, with the symbols that are on show if possible."""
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


def clicked(result: PageResult, selection: StrokeIds, stroke: int) -> StrokeIds:
    """A click selects a symbol, word or drawing; more clicks widen, and in the end start over."""
    if stroke in selection and (wider := widened(result, selection)) != selection:
        return wider
    region = result.region_of(stroke)
    if region is None:
        return frozenset({stroke})
    return next((unit for unit in units_of(region) if stroke in unit), frozenset(region.strokes))


def widened(result: PageResult, selection: StrokeIds) -> StrokeIds:
    """The next larger part of a formula; and then the region, its row, its block and the page."""
    wholes = [strokes_of(result.regions)]
    for region in result.touched_by(selection)[:1]:
        block = result.block_of(region)
        wholes += [strokes_of(list(block.regions)), *(strokes_of(row) for row in block.rows if region in row)]
        wholes += [frozenset(region.strokes), *units_of(region)]
        wholes += [part.strokes for part in enclosing_parts(region.reading, selection)]
    return min((whole for whole in wholes if selection < whole), key=len, default=selection)


def narrowed(result: PageResult, selection: StrokeIds) -> StrokeIds:
    """The first block, region or part within the selection."""
    parts = [strokes_of(list(block.regions)) for block in result.blocks]
    for region in result.touched_by(selection)[:1]:
        enclosing = enclosing_parts(region.reading, selection)
        parts += [
            frozenset(region.strokes),
            *(part.strokes for whole in enclosing[-1:] for part in whole.children),
        ]
    return next((part for part in parts + result.units if part and part < selection), selection)


def stepped(stops: Sequence[StrokeIds], selection: StrokeIds, step: int) -> StrokeIds:
    """Of `stops`, the one after (step 1) or before (step -1) the selection. The last leads to the first."""
    if not stops:
        return selection
    ordered = stops[::step]
    touched = [place for place, strokes in enumerate(ordered) if strokes & selection]
    return ordered[(touched[-1] + 1) % len(ordered) if touched else 0]


def extended(units: Sequence[StrokeIds], selection: StrokeIds, step: int) -> StrokeIds:
    """The selection and the next symbol or word, if it does not already reach that end."""
    if not units or units[::step][-1] & selection:
        return selection
    return selection | stepped(units, selection, step)
