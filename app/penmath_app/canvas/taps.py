"""What a tap of the pen means: a dot of ink, or a choice of the symbol under it.

Nothing but the tap's place, its time and its effect on the reading can tell the two apart.
benchmarks/taps.py measures both kinds of mistake.
"""

from collections.abc import Iterable
from enum import Enum, auto

import numpy as np
import shapely

from penmath.facade.readings import Link, Reading
from penmath_app.canvas.geometry import InkIndex, shape_of
from penmath_app.model.selection import StrokeIds

PAUSE = 1200.0
"""Milliseconds. A tap that follows a stroke sooner than this is part of the writing."""
ON_INK = 2.5
"""Pixels. A dot this close to a stroke could not be seen."""
REACH = 7.0
"""Pixels by which a tap may miss a symbol."""

_DOTTED = ("i", "j", r"\div")
"""The symbols whose dots people go back to add."""


class Meaning(Enum):
    DOT = auto()
    SELECT = auto()
    DEPENDS = auto()
    """A dot if `completes_the_reading`, and otherwise a selection."""


def is_in_flow(pause: float) -> bool:
    """Whether the writer is still writing. A pause is negative if the events' clock has wrapped round."""
    return 0 <= pause < PAUSE


def meaning_of_tap(
    ink: InkIndex, symbols: Iterable[StrokeIds], x: float, y: float, pause: float, pixel: float
) -> tuple[Meaning, int | None]:
    """What a tap `pause` ms after the last stroke means, and the stroke that it hits."""
    if is_in_flow(pause):
        return Meaning.DOT, None
    if point := ink.nearest(x, y, ON_INK * pixel):
        return Meaning.SELECT, point.stroke
    stroke = stroke_hit(ink, symbols, x, y, REACH * pixel)
    return (Meaning.DOT if stroke is None else Meaning.DEPENDS), stroke


def stroke_hit(ink: InkIndex, symbols: Iterable[StrokeIds], x: float, y: float, reach: float) -> int | None:
    """The nearest stroke within reach; or else a stroke of the smallest symbol that surrounds the point."""
    if point := ink.nearest(x, y, reach):
        return point.stroke
    areas = {}
    for symbol in symbols:
        box = ink.box(symbol)
        if box and box[0] <= x <= box[2] and box[1] <= y <= box[3] and symbol <= ink.strokes.keys():
            hull = shape_of(np.concatenate([ink.strokes[id].points for id in symbol])).convex_hull
            if hull.contains(shapely.Point(x, y)):
                areas[min(symbol)] = hull.area
    return min(areas, key=areas.__getitem__, default=None)


def completes_the_reading(before: Reading, after: Reading, dot: int) -> bool:
    """Whether a dot becomes part of an i or the like, or a decimal point, and relabels nothing else."""
    layout = after.symbols
    place, symbol = next((place, each) for place, each in enumerate(layout) if dot in each.strokes)
    others = {(each.label, each.strokes) for each in layout if each is not symbol}
    if not others <= {(each.label, each.strokes) for each in before.symbols}:
        return False
    if len(symbol.strokes) > 1:
        # An i that has its dot already does not want another.
        old = [each.label for each in before.symbols if each.strokes & symbol.strokes]
        return symbol.label in _DOTTED and (symbol.label not in old or len(symbol.strokes) == 2)
    neighbours = [each for each in layout if each.parent == place and each.link is Link.RIGHT]
    neighbours += [layout[symbol.parent]] if symbol.parent is not None and symbol.link is Link.RIGHT else []
    return symbol.label == "." and sum(each.label.isdigit() for each in neighbours) == 2
