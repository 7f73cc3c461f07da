"""What the page model sees: each stroke's shape, a fixed number of neighbours, and where those lie.

Training and recognition share this code. Nothing here depends on the page as a whole, so an edit changes
only the strokes near it. Each stroke has its own unit of length, taken from those written about then.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import columns, kernel, subroutine
from penmath.grading.features import TRACE_POINTS, Floats, resample
from penmath.ink.geometry import BOTTOM, DOT, LEFT, RIGHT, TOP, X, Y
from penmath.ink.strokes import Points

Doubles: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]

NOBODY = -1
SPAN = 3
"""So many strokes before a stroke in pen order, and so many after it, are among its neighbours."""
REACH_ACROSS, REACH_DOWN = 12.0, 6.0
"""In units: the widest gaps between the boxes of two neighbours."""
LONGEST_DELAY = 12
"""Strokes that lie farther apart in pen order count as lying this far apart.

A stroke has no neighbours that were written longer after it than this, but for those that overlap it or
are tall, such as a crossing-out or a matrix's bracket. The later stroke of such a pair still sees the
earlier. So writing a new line leaves the scores of the lines above it alone.
"""


@columns
class Slot:
    """The columns of a stroke's neighbours. The first 2 × SPAN are those in pen order."""

    LEFT, NEXT_LEFT, RIGHT, NEXT_RIGHT, ABOVE, BELOW = range(2 * SPAN, 2 * SPAN + 6)
    # Brackets, fraction bars and underlines matter to strokes for which they are not the nearest.
    TALL_LEFT, TALL_RIGHT, WIDE_ABOVE, WIDE_BELOW = range(2 * SPAN + 6, 2 * SPAN + 10)
    NEAREST, NEXT_NEAREST = range(2 * SPAN + 10, 2 * SPAN + 12)


SLOTS = 2 * SPAN + 12

_UNIT_WINDOW, _UNIT_AHEAD = 32, 4
"""A unit comes from so many strokes, of which few are later ones: writing on then changes few units."""
_LARGE = 2.0
"""In units: the least height of a tall stroke, and the least width of a wide one."""

_PATH_POINTS, _SEGMENTS, _DIRECTIONS, _PICTURE = 16, 12, 8, 6
_MEASURES = 12
SHAPE_FEATURES = 2 * _PATH_POINTS + 2 * _SEGMENTS + _DIRECTIONS + _PICTURE**2 + _MEASURES
PAIR_FEATURES = 34


class Geometry(NamedTuple):
    """A page's strokes in pen order, in the ink's own coordinates."""

    traces: Doubles
    """(strokes, TRACE_POINTS, 2)."""
    boxes: Doubles
    units: Doubles

    @classmethod
    def of(cls, traces: Doubles) -> "Geometry":
        boxes = trace_boxes(traces)
        return cls(traces, boxes, local_units(boxes))


def page_traces(strokes: Sequence[Points]) -> Doubles:
    """Each stroke as evenly spaced points, where it was. No stroke's trace depends on another's."""
    if not strokes:
        return np.empty((0, TRACE_POINTS, 2))
    return _traces(np.concatenate(strokes, dtype=np.float64), np.cumsum([0, *map(len, strokes)]))


@kernel
def _traces(points: Points, starts: Integers) -> Doubles:
    traces = np.empty((len(starts) - 1, TRACE_POINTS, 2))
    even = np.empty((TRACE_POINTS, 2), np.float32)
    for stroke in range(len(traces)):
        # Single precision is enough only about the stroke's own start, and at its own size.
        first = points[starts[stroke]]
        own = points[starts[stroke] : starts[stroke + 1]] - first
        size = max(np.abs(own).max(), 1e-300)
        resample((own / size).astype(np.float32), even)
        traces[stroke] = even.astype(np.float64) * size + first
    return traces


@kernel
def trace_boxes(traces: Doubles) -> Doubles:
    boxes = np.empty((len(traces), 4))
    for stroke in range(len(traces)):
        xs, ys = traces[stroke, :, X], traces[stroke, :, Y]
        boxes[stroke, LEFT], boxes[stroke, RIGHT] = xs.min(), xs.max()
        boxes[stroke, TOP], boxes[stroke, BOTTOM] = ys.min(), ys.max()
    return boxes


@kernel
def local_units(boxes: Doubles) -> Doubles:
    """For each stroke, the median height of those written about then, leaving out dots.

    `typical_size` would not do: it is one number for a page, and a joined-up word is one wide stroke.
    """
    count = len(boxes)
    units, window = np.empty(count), min(_UNIT_WINDOW, count)
    sizes, jumps = np.empty(count), np.zeros(count)
    for n in range(count):
        sizes[n] = max(_height(boxes, n), 0.35 * _width(boxes, n))
        before = max(n - 1, 0)
        jumps[n] = abs(boxes[n, LEFT] - boxes[before, LEFT]) + abs(boxes[n, TOP] - boxes[before, TOP])
    ranked, start = np.sort(sizes[:window]), 0
    for n in range(count):
        if start < min(n + 1 + _UNIT_AHEAD, count) - window:
            _exchange(ranked, sizes[start], sizes[start + window])
            start += 1
        dots = 0
        while ranked[dots] < DOT * ranked[3 * window // 4]:
            dots += 1
        # Dots alone have no size to go by, and are measured by how far the pen moves between them.
        unit = max(ranked[(dots + window) // 2], 0.05 * jumps[start : start + window].mean())
        units[n] = unit if unit > 0 else 1.0
    return units


@subroutine
def _exchange(ranked: Doubles, old: float, new: float) -> None:
    """Replace one value of a sorted array, and keep it sorted."""
    place = 0
    while ranked[place] != old:
        place += 1
    while place > 0 and ranked[place - 1] > new:
        ranked[place], place = ranked[place - 1], place - 1
    while place + 1 < len(ranked) and ranked[place + 1] < new:
        ranked[place], place = ranked[place + 1], place + 1
    ranked[place] = new


@subroutine
def _width(boxes: Doubles, n: int) -> float:
    return float(boxes[n, RIGHT] - boxes[n, LEFT])


@subroutine
def _height(boxes: Doubles, n: int) -> float:
    return float(boxes[n, BOTTOM] - boxes[n, TOP])


@subroutine
def _gap(boxes: Doubles, one: int, others: Doubles, other: int, axis: int) -> float:
    """The white space between two boxes along an axis."""
    after, before = others[other, axis] - boxes[one, axis + 2], boxes[one, axis] - others[other, axis + 2]
    return float(max(after, before, 0.0))


@subroutine
def _shift(boxes: Doubles, one: int, other: int, axis: int) -> float:
    """From the middle of one box to the middle of another, along an axis."""
    return float(boxes[other, axis] - boxes[one, axis] + boxes[other, axis + 2] - boxes[one, axis + 2]) / 2


@subroutine
def _in_reach(boxes: Doubles, one: int, unit: float, others: Doubles, other: int) -> bool:
    return (
        _gap(boxes, one, others, other, Y) <= REACH_DOWN * unit
        and _gap(boxes, one, others, other, X) <= REACH_ACROSS * unit
    )


@kernel
def reaches_any(boxes: Doubles, units: Doubles, others: Doubles) -> NDArray[np.bool_]:
    """For each stroke, whether a stroke with one of the boxes `others` could be its neighbour."""
    found = np.zeros(len(boxes), np.bool_)
    for one in range(len(boxes)):
        for other in range(len(others)):
            if _in_reach(boxes, one, units[one], others, other):
                found[one] = True
                break
    return found


@kernel
def find_neighbours(boxes: Doubles, units: Doubles, strokes: Integers) -> Integers:
    """(strokes, SLOTS): the positions of some strokes' neighbours, or NOBODY."""
    neighbours = np.full((len(strokes), SLOTS), NOBODY)
    costs, near = np.empty(SLOTS), np.empty(len(boxes), np.int64)
    for row, one in enumerate(strokes):
        found, unit, count = neighbours[row], units[one], 0
        costs[:] = np.inf
        for other in range(len(boxes)):
            if other == one or not _in_reach(boxes, one, unit, boxes, other):
                continue
            _offer_if_tall(boxes, one, unit, other, found, costs)
            gap = _gap(boxes, one, boxes, other, X) + _gap(boxes, one, boxes, other, Y)
            if other <= one + LONGEST_DELAY or gap == 0:
                near[count], count = other, count + 1
                _offer_by_direction(boxes, one, unit, other, found, costs)
        for other in near[:count]:
            cost = _gap(boxes, one, boxes, other, X) + _gap(boxes, one, boxes, other, Y)
            cost += 0.2 * (abs(_shift(boxes, one, other, X)) + abs(_shift(boxes, one, other, Y)))
            if cost < costs[Slot.NEXT_NEAREST] and other not in found:
                _offer(other, cost, Slot.NEAREST, 2, found, costs)
    return neighbours


@subroutine
def _offer_by_direction(
    boxes: Doubles, one: int, unit: float, other: int, found: Integers, costs: Doubles
) -> None:
    across, down = _gap(boxes, one, boxes, other, X) / unit, _gap(boxes, one, boxes, other, Y) / unit
    dx, dy = _shift(boxes, one, other, X) / unit, _shift(boxes, one, other, Y) / unit
    width = _width(boxes, other) / unit
    if abs(other - one) <= SPAN:
        found[SPAN + other - one - (other > one)] = other
    elif down < 1.0:
        cost = across + 3 * down + 0.2 * abs(dx) + abs(dy)
        _offer(other, cost, Slot.RIGHT if dx > 0 else Slot.LEFT, 2, found, costs)
    if abs(dy) > 0.7 and across < 2.0:
        cost = down + 2 * across + 0.3 * abs(dx) + 0.2 * abs(dy)
        _offer(other, cost, Slot.BELOW if dy > 0 else Slot.ABOVE, 1, found, costs)
    if width > max(_LARGE, 0.7 * _width(boxes, one) / unit) and abs(dx) < width / 2 + 0.3:
        _offer(other, abs(dy), Slot.WIDE_BELOW if dy > 0 else Slot.WIDE_ABOVE, 1, found, costs)


@subroutine
def _offer_if_tall(
    boxes: Doubles, one: int, unit: float, other: int, found: Integers, costs: Doubles
) -> None:
    height, dx = _height(boxes, other), _shift(boxes, one, other, X)
    is_level = abs(_shift(boxes, one, other, Y)) < height / 2 + 0.3 * unit
    if is_level and height > max(_LARGE * unit, 0.7 * _height(boxes, one)):
        _offer(other, abs(dx), Slot.TALL_RIGHT if dx > 0 else Slot.TALL_LEFT, 1, found, costs)


@subroutine
def _offer(stroke: int, cost: float, first: int, slots: int, found: Integers, costs: Doubles) -> None:
    """Keep the cheapest strokes, in order, in some consecutive slots."""
    for slot in range(first, first + slots):
        if cost < costs[slot]:
            found[slot], stroke = stroke, found[slot]
            costs[slot], cost = cost, costs[slot]


@subroutine
def _squashed(value: float, scale: float) -> float:
    """Within ±2, and nearly proportional to values smaller than `scale`."""
    return 2 * value / (scale + abs(value))


@kernel
def describe_shapes(traces: Doubles, boxes: Doubles, units: Doubles, strokes: Integers) -> Floats:
    """(strokes, SHAPE_FEATURES): a stroke's path, its directions, a coarse picture, and its measures."""
    features = np.zeros((len(strokes), SHAPE_FEATURES), np.float32)
    path = np.empty((TRACE_POINTS, 2))
    for row, stroke in enumerate(strokes):
        width, height = _width(boxes, stroke) / units[stroke], _height(boxes, stroke) / units[stroke]
        # A dot's shape is the device's noise, so it is not enlarged.
        radius = max(width, height, 0.3) / 2
        for axis in (X, Y):
            middle = (boxes[stroke, axis] + boxes[stroke, axis + 2]) / 2
            for k in range(TRACE_POINTS):
                path[k, axis] = (traces[stroke, k, axis] - middle) / (radius * units[stroke])
        out = features[row]
        _sample_path(path, out)
        _draw_path(path, out[2 * (_PATH_POINTS + _SEGMENTS) :])
        _measure_path(path, width, height, radius, out[-_MEASURES:])
    return features


@subroutine
def _sample_path(path: Doubles, out: Floats) -> None:
    for k in range(_PATH_POINTS):
        point = round(k * (TRACE_POINTS - 1) / (_PATH_POINTS - 1))
        out[2 * k], out[2 * k + 1] = path[point, X], path[point, Y]
    for k in range(_SEGMENTS):
        start, end = k * (TRACE_POINTS - 1) // _SEGMENTS, (k + 1) * (TRACE_POINTS - 1) // _SEGMENTS
        dx, dy = path[end, X] - path[start, X], path[end, Y] - path[start, Y]
        length = np.sqrt(dx * dx + dy * dy) + 0.03
        out[2 * (_PATH_POINTS + k)], out[2 * (_PATH_POINTS + k) + 1] = dx / length, dy / length


@subroutine
def _draw_path(path: Doubles, out: Floats) -> None:
    """How far the pen goes in each of eight directions, and then how much ink each cell of a grid has."""
    for k in range(1, TRACE_POINTS):
        dx, dy = path[k, X] - path[k - 1, X], path[k, Y] - path[k - 1, Y]
        straight, diagonal = abs(abs(dx) - abs(dy)), min(abs(dx), abs(dy))
        out[int(dx > 0) if abs(dx) > abs(dy) else 2 + int(dy > 0)] += straight
        out[4 + int(dx > 0) + 2 * int(dy > 0)] += 1.4 * diagonal
        x, y = (path[k, X] + 1) * (_PICTURE - 1) / 2, (path[k, Y] + 1) * (_PICTURE - 1) / 2
        column, line = min(max(int(x), 0), _PICTURE - 2), min(max(int(y), 0), _PICTURE - 2)
        for right in range(2):
            for below in range(2):
                share = (1 - abs(x - column - right)) * (1 - abs(y - line - below))
                out[_DIRECTIONS + (line + below) * _PICTURE + column + right] += share * (straight + diagonal)
    for k in range(_DIRECTIONS + _PICTURE**2):
        out[k] = _squashed(out[k], 1.0 if k < _DIRECTIONS else 0.4)


@subroutine
def _measure_path(path: Doubles, width: float, height: float, radius: float, out: Floats) -> None:
    length = turning = winding = 0.0
    turns_across = turns_down = 0
    for k in range(2, TRACE_POINTS - 2, 2):
        ax, ay = path[k, X] - path[k - 2, X], path[k, Y] - path[k - 2, Y]
        bx, by = path[k + 2, X] - path[k, X], path[k + 2, Y] - path[k, Y]
        angle = np.arctan2(ax * by - ay * bx, ax * bx + ay * by + 1e-3)
        length, turning, winding = length + np.sqrt(ax * ax + ay * ay), turning + abs(angle), winding + angle
        turns_across += ax * bx < -1e-3
        turns_down += ay * by < -1e-3
    opening = np.hypot(path[-1, X] - path[0, X], path[-1, Y] - path[0, Y])
    out[0], out[1], out[2] = np.log(width + 0.1), np.log(height + 0.1), np.log(length * radius + 0.1)
    out[3], out[4] = _squashed(width, 3.0), _squashed(height, 3.0)
    out[5], out[6], out[7] = np.log(length + 0.5), opening / 2, 2 * opening / (length + 0.1)
    out[8], out[9] = _squashed(turning, 8.0), _squashed(winding, 6.0)
    out[10], out[11] = _squashed(turns_across, 4.0), _squashed(turns_down, 4.0)


@kernel
def describe_pairs(
    traces: Doubles, boxes: Doubles, units: Doubles, strokes: Integers, neighbours: Integers
) -> Floats:
    """(strokes, SLOTS, PAIR_FEATURES): each neighbour as seen from its stroke; zeros for NOBODY."""
    features = np.zeros((len(strokes), SLOTS, PAIR_FEATURES), np.float32)
    for row, one in enumerate(strokes):
        for slot, other in enumerate(neighbours[row]):
            if other == NOBODY:
                continue
            out, unit = features[row, slot], units[one]
            for axis in (X, Y):
                _compare_along(traces, boxes, one, other, axis, unit, out[14 * axis :])
            distance = _distance(traces, one, other) / unit
            delay = min(max(other - one, -LONGEST_DELAY), LONGEST_DELAY)
            out[28], out[29] = _squashed(distance, 0.4), _squashed(distance, 3.0)
            out[30], out[31], out[32] = _squashed(delay, 2.0), abs(delay) / LONGEST_DELAY, abs(delay) == 1
            out[33] = 1.0
    return features


@subroutine
def _compare_along(
    traces: Doubles, boxes: Doubles, one: int, other: int, axis: int, unit: float, out: Floats
) -> None:
    low, high = boxes[one, axis], boxes[one, axis + 2]
    other_low, other_high = boxes[other, axis], boxes[other, axis + 2]
    overlap = (min(high, other_high) - max(low, other_low)) / unit
    shift = _shift(boxes, one, other, axis) / unit
    # At two scales: one for the place of a script, and one for the gap between formulas.
    for k, length in enumerate((shift, (other_low - low) / unit, (other_high - high) / unit, -overlap)):
        out[2 * k], out[2 * k + 1] = _squashed(length, 0.6), _squashed(length, 4.0)
    size, other_size = (high - low) / unit + 0.1, (other_high - other_low) / unit + 0.1
    out[8], out[9] = max(overlap + 0.1, 0.0) / size, max(overlap + 0.1, 0.0) / other_size
    out[10], out[11] = np.log(size), np.log(other_size)
    jump = (traces[max(one, other), 0, axis] - traces[min(one, other), -1, axis]) / unit
    out[12], out[13] = _squashed(jump, 2.0), _squashed(abs(shift), 1.5)


@subroutine
def _distance(traces: Doubles, one: int, other: int) -> float:
    """Between the nearest of some points of two traces."""
    least = np.inf
    for k in range(1, TRACE_POINTS, 5):
        for m in range(1, TRACE_POINTS, 5):
            dx, dy = traces[one, k, X] - traces[other, m, X], traces[one, k, Y] - traces[other, m, Y]
            least = min(least, dx * dx + dy * dy)
    return float(np.sqrt(least))
