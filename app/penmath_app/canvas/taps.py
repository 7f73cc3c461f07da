"""What a tap of the pen means: a dot of ink, or a choice of the symbol under it.

Nothing but the tap's place, its time and its effect on the reading can tell the two apart.
benchmarks/taps.py measures both kinds of mistake.
"""

from collections.abc import Iterable
from dataclasses import replace
from enum import Enum, auto

import numpy as np
import shapely

from penmath.facade.pages import Page, Stroke
from penmath.facade.readings import Link, Reading
from penmath_app.canvas.geometry import InkIndex, shape_of
from penmath_app.model.recognition import Recognition
from penmath_app.model.selection import StrokeIds
from penmath_app.model.typed import stroke_size

PAUSE = 1200.0
"""Milliseconds. A tap that follows a stroke sooner than this is part of the writing."""
ON_INK = 2.5
"""Pixels. A dot this close to a stroke could not be seen."""
REACH = 7.0
"""Pixels by which a tap may miss a symbol."""

_SPECK = 0.25
"""A stroke is a dot if it is smaller than this share of the page's typical stroke."""
_SIGNS_WITH_DOTS = {"!": 1, "?": 1, ";": 1, ":": 2, r"\div": 2}
_WORDS = ("i", "j", r"\lim", r"\sin", r"\min", r"\sinh", r"\arcsin")
"""The symbols whose letters have a dot."""


class Meaning(Enum):
    DOT = auto()
    SELECT = auto()
    DEPENDS = auto()
    """A dot if `wants_dot`, and otherwise a selection."""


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


def wants_dot(recognition: Recognition, page: Page, stroke: int, dot: Stroke) -> bool:
    """Whether the region that holds a stroke lacks this dot."""
    id = max(page.strokes) + 1
    with_dot = replace(page, strokes={**page.strokes, id: dot})
    before = recognition.read(page).region_of(stroke)
    after = recognition.read(with_dot).region_of(id)
    if before is None or after is None or stroke not in after.strokes:
        return False
    if before.reading and after.reading:
        return _completes_a_formula(before.reading, after.reading, with_dot, id)
    return any(_completes_a_word(word.text, word.strokes, with_dot, id) for word in after.words)


def _completes_a_formula(before: Reading, after: Reading, page: Page, dot: int) -> bool:
    """Whether a dot becomes part of an i or the like, or a decimal point, and relabels nothing else."""
    layout = after.symbols
    place, symbol = next((place, each) for place, each in enumerate(layout) if dot in each.strokes)
    others = {(each.label, each.strokes) for each in layout if each is not symbol}
    if not others <= {(each.label, each.strokes) for each in before.symbols}:
        return False
    if symbol.label in _WORDS:
        return _completes_a_word(symbol.label, symbol.strokes, page, dot)
    if len(symbol.strokes) > 1:
        return _count_dots(page, symbol.strokes - {dot}) < _SIGNS_WITH_DOTS.get(symbol.label, 0)
    neighbours = [each for each in layout if each.parent == place and each.link is Link.RIGHT]
    neighbours += [layout[symbol.parent]] if symbol.parent is not None and symbol.link is Link.RIGHT else []
    return symbol.label == "." and sum(each.label.isdigit() for each in neighbours) == 2


def _completes_a_word(text: str, strokes: StrokeIds, page: Page, dot: int) -> bool:
    """Whether a dot is that of an i or a j which had none, or the full stop after a word."""
    if dot not in strokes or len(strokes) == 1:
        return False
    points = np.concatenate([page.strokes[id].points for id in strokes - {dot}])
    (_, top), (right, bottom), (x, y) = points.min(axis=0), points.max(axis=0), page.strokes[dot].points[0]
    if x > right and text.endswith("."):
        return True
    return bool(y < (top + bottom) / 2) and _count_dots(page, strokes - {dot}) < sum(map(text.count, "ij"))


def _count_dots(page: Page, strokes: StrokeIds) -> int:
    largest = _SPECK * stroke_size(page.strokes)
    return sum(bool(np.ptp(page.strokes[id].points, axis=0).max() < largest) for id in strokes)
