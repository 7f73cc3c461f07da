"""One line of ink as the frames that the CTC network reads.

Strokes are put in order from left to right, whatever the order of writing, and each is cut into pieces of
about equal length. A frame is one piece, or the gap between two strokes. Lengths are in line heights.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP, X, Y, stroke_boxes
from penmath.ink.strokes import Points

GAP = -1
"""The stroke of a frame that lies between strokes."""

PIECE_LENGTH = 0.5
MAX_PIECES = 128
"""Of one stroke: enough for a long word in joined-up writing, and a bound on the cost of a scribble."""
_MAX_PIECES_IN_VERSION_1 = 24

_SEGMENTS = 4  # of a piece
_OUTLINE = 10  # points that sketch a whole stroke
_REACH = 3.0  # how far to either side strokes bear on the middle of a line that slopes or bends

# A frame's picture shows the ink round it, whenever that was written: the dot of an i, the bar of a t.
_COLUMNS, _ROWS = 5, 7
_CELL_WIDTH, _CELL_HEIGHT = 0.25, 0.33
_MOST_SPOTS = 256  # of ink that one picture takes in, or a scribble's cost would grow with its square

# Where each kind of feature starts. A piece has the first four kinds and a picture, a gap only its jump.
_PIECE = 0
_PROGRESS = _PIECE + 4 * _SEGMENTS
_BOX = _PROGRESS + 4
_SHAPE = _BOX + 6
_JUMP = _SHAPE + 2 * _OUTLINE
_PICTURE = _JUMP + 10
FEATURES = _PICTURE + _COLUMNS * _ROWS


@dataclass(frozen=True, eq=False)
class Frames:
    features: NDArray[np.float32]
    """(frames, FEATURES)."""
    strokes: NDArray[np.int64]
    """For each frame, the position of its stroke among those given, or GAP."""
    spans: NDArray[np.int64]
    """(frames, 2): the points of its stroke that each frame covers, the end excluded."""


def cut_frames(strokes: Sequence[Points], version: str = "2") -> Frames:
    """The frames of one or more strokes, for a model of that version."""
    points, starts, boxes = np.concatenate(strokes), _starts(strokes), stroke_boxes(strokes)
    if version == "1":  # It knows print only, and so measures a line by its strokes' boxes.
        height, most = _box_height(boxes), _MAX_PIECES_IN_VERSION_1
        centres, weights = (boxes[:, TOP] + boxes[:, BOTTOM]) / 2, boxes[:, BOTTOM] - boxes[:, TOP]
        middles = _middles(boxes, centres, weights, height)
    else:
        (height, middles), most = _measure(points, starts, boxes), MAX_PIECES
    origin = points.min(axis=0)
    points, boxes = (points - origin) / height, (boxes - np.tile(origin, 2)) / height

    # Leaning to the left edge puts the stem of a letter before its bowl and a long bar before what follows.
    order = np.lexsort((boxes[:, BOTTOM], boxes[:, TOP], 2 * boxes[:, LEFT] + boxes[:, RIGHT]))
    features, *rest = _describe(points, starts, boxes, (middles - origin[Y]) / height, order, most)
    return Frames(features[:, :_PICTURE] if version == "1" else features, *rest)


def line_measures(strokes: Sequence[Points]) -> tuple[float, float]:
    """A line's height, which is about that of a digit or of 1.6 small x's, and the y of its middle."""
    height, middles = _measure(np.concatenate(strokes), _starts(strokes), stroke_boxes(strokes))
    return height, float(middles.mean())


def _starts(strokes: Sequence[Points]) -> NDArray[np.int64]:
    return np.cumsum([0, *map(len, strokes)])


def _measure(
    points: Points, starts: NDArray[np.int64], boxes: NDArray[np.float64]
) -> tuple[float, NDArray[np.float64]]:
    """The line's height, from how far the ink spreads about its middle, and that middle at each stroke.

    Boxes would mislead: one ascender and one descender triple the height of a joined-up word.
    """
    rough = _box_height(boxes)
    lengths, centres, variances = _moments(points, starts).T
    middles = _middles(boxes, centres, lengths, rough)
    spread = np.sqrt(np.average(variances + (centres - middles) ** 2, weights=lengths + 1e-3 * rough))
    # Ink that fills a height evenly has a standard deviation of 0.3 of it. Bars alone have none.
    return max(float(spread) / 0.3, 0.45 * rough), middles


def _box_height(boxes: NDArray[np.float64]) -> float:
    """The height of the taller strokes. Width stands in where there are only bars."""
    widths, heights = (boxes[:, RIGHT:] - boxes[:, :RIGHT]).T
    sizes = np.maximum(heights, 0.3 * widths)
    weights = np.minimum(sizes, np.sort(sizes)[len(sizes) * 9 // 10])
    if weights.sum() > 1e-9 * np.ptp(boxes[:, [LEFT, RIGHT]]) and (square := weights @ weights) > 0:
        return float(square / weights.sum())
    return float(np.ptp(boxes[:, [LEFT, RIGHT]]) + np.ptp(boxes[:, [TOP, BOTTOM]])) or 1.0


def _middles(
    boxes: NDArray[np.float64], centres: NDArray[np.float64], sizes: NDArray[np.float64], height: float
) -> NDArray[np.float64]:
    """The y of the line's middle at each stroke, which the `centres` of the large strokes near it decide."""
    x = (boxes[:, LEFT] + boxes[:, RIGHT]) / (2 * height)
    weights = (sizes / height + 0.02) / (1 + np.square(np.square((x[:, None] - x) / _REACH)))
    return np.asarray(weights @ centres / weights.sum(axis=1))


@kernel
def _moments(points: Points, starts: NDArray[np.int64]) -> NDArray[np.float64]:
    """For each stroke its length, and the mean and the variance of y along it."""
    moments = np.zeros((len(starts) - 1, 3))
    for index in range(len(moments)):
        stroke = points[starts[index] : starts[index + 1]]
        length = total = squares = 0.0
        for i in range(1, len(stroke)):
            a, b = stroke[i - 1, Y] - stroke[0, Y], stroke[i, Y] - stroke[0, Y]
            step = np.hypot(stroke[i, X] - stroke[i - 1, X], b - a)
            length += step
            total += step * (a + b) / 2
            squares += step * (a * a + a * b + b * b) / 3
        mean, square = (total / length, squares / length) if length else (0.0, 0.0)
        moments[index] = length, stroke[0, Y] + mean, max(square - mean * mean, 0.0)
    return moments


@kernel
def _distances(stroke: Points) -> NDArray[np.float64]:
    along = np.zeros(len(stroke))
    for i in range(1, len(stroke)):
        along[i] = along[i - 1] + np.hypot(stroke[i, 0] - stroke[i - 1, 0], stroke[i, 1] - stroke[i - 1, 1])
    return along


@kernel
def _resample(stroke: Points, along: NDArray[np.float64], count: int) -> Points:
    even = np.empty((count, 2))
    at = 0
    for i in range(count):
        wanted = along[-1] * i / (count - 1)
        while at + 2 < len(stroke) and along[at + 1] < wanted:
            at += 1
        following = min(at + 1, len(stroke) - 1)
        share = (wanted - along[at]) / max(along[following] - along[at], 1e-12)
        for axis in range(2):
            even[i, axis] = stroke[at, axis] + share * (stroke[following, axis] - stroke[at, axis])
    return even


@kernel
def _describe(
    points: Points,
    starts: NDArray[np.int64],
    boxes: NDArray[np.float64],
    middles: NDArray[np.float64],
    order: NDArray[np.int64],
    most: int,
) -> tuple[NDArray[np.float32], NDArray[np.int64], NDArray[np.int64]]:
    """The fields of `Frames`. Stroke s is points[starts[s]:starts[s + 1]], and `order` lists the strokes."""
    counts = np.empty(len(order), np.int64)
    for index in order:
        length = _distances(points[starts[index] : starts[index + 1]])[-1]
        counts[index] = int(min(length / PIECE_LENGTH + 1, most))
    room = counts.sum() + len(order) - 1
    spots = np.zeros((room, _SEGMENTS, 3))  # The x, y and length of each segment. A gap's have no length.
    features = np.zeros((room, FEATURES), np.float32)
    owners = np.full(room, GAP)
    spans = np.zeros((room, 2), np.int64)
    frame = 0
    reached = -np.inf
    for rank, index in enumerate(order):
        stroke, box = points[starts[index] : starts[index + 1]], boxes[index]
        if rank:
            before = order[rank - 1]
            lifted = points[starts[before + 1] - 1]
            _describe_gap(features[frame], lifted, stroke[0], boxes[before], box, reached)
            frame += 1
        reached = max(reached, box[RIGHT])

        along, count = _distances(stroke), counts[index]
        even = _resample(stroke, along, count * _SEGMENTS + 1)
        outline = _resample(stroke, along, _OUTLINE)
        point = 0
        for piece in range(count):
            owners[frame] = index
            # Neighbouring pieces share the segment in which they meet.
            spans[frame, 0] = max(0, point - 1)
            while point + 1 < len(stroke) and along[point] < along[-1] * (piece + 1) / count:
                point += 1
            spans[frame, 1] = point + 1
            part = even[piece * _SEGMENTS : (piece + 1) * _SEGMENTS + 1]
            _describe_piece(features[frame], part, box, middles[index], piece, count)
            _describe_stroke(features[frame], outline, box, middles[index], along[-1])
            for i in range(_SEGMENTS):
                x, y = (part[i, X] + part[i + 1, X]) / 2, (part[i, Y] + part[i + 1, Y]) / 2
                # Even a dot leaves some ink.
                spots[frame, i] = x, y, max(along[-1] / (count * _SEGMENTS), 0.06)
            frame += 1
        spans[frame - 1, 1] = len(stroke)
    _draw_pictures(features, spots, owners, middles)
    return features, owners, spans


@kernel
def _draw_pictures(
    features: NDArray[np.float32],
    spots: NDArray[np.float64],
    owners: NDArray[np.int64],
    middles: NDArray[np.float64],
) -> None:
    """Give each piece a coarse picture of all ink near it, centred on its x and on the line's middle."""
    ink = spots[owners != GAP].reshape(-1, 3)
    ink = ink[np.argsort(ink[:, X])]
    xs, reach = ink[:, X].copy(), _CELL_WIDTH * (_COLUMNS + 1) / 2
    picture = np.empty((_COLUMNS + 2, _ROWS + 2))  # With a margin, for ink that is partly outside.
    for frame in np.flatnonzero(owners != GAP):
        left = spots[frame, :, X].sum() / _SEGMENTS - reach
        top = middles[owners[frame]] - _CELL_HEIGHT * (_ROWS + 1) / 2
        first, last = np.searchsorted(xs, left), np.searchsorted(xs, left + 2 * reach)
        picture[:] = 0
        for spot in range(first, last, (last - first) // _MOST_SPOTS + 1):
            u, v = (xs[spot] - left) / _CELL_WIDTH, (ink[spot, Y] - top) / _CELL_HEIGHT
            if u < _COLUMNS + 1 and 0 <= v < _ROWS + 1:
                for column in (int(u), int(u) + 1):
                    for row in (int(v), int(v) + 1):
                        picture[column, row] += ink[spot, 2] * (1 - abs(u - column)) * (1 - abs(v - row))
        for column in range(_COLUMNS):
            for row in range(_ROWS):
                features[frame, _PICTURE + column * _ROWS + row] = _squash(3 * picture[column + 1, row + 1])


@kernel
def _squash(length: float) -> float:
    """Near the identity for small lengths, and slow to grow, so that stray ink upsets only its own frames."""
    return float(np.arcsinh(2 * length))


@kernel
def _describe_piece(
    row: NDArray[np.float32], piece: Points, box: NDArray[np.float64], middle: float, rank: int, count: int
) -> None:
    for i in range(_SEGMENTS):
        dx, dy = piece[i + 1, 0] - piece[i, 0], piece[i + 1, 1] - piece[i, 1]
        length = np.hypot(dx, dy) + 0.01
        row[_PIECE + 4 * i] = dx / length
        row[_PIECE + 4 * i + 1] = dy / length
        row[_PIECE + 4 * i + 2] = _squash(2 * piece[i, 0] + dx - box[LEFT] - box[RIGHT])
        row[_PIECE + 4 * i + 3] = _squash(piece[i, 1] + dy / 2 - middle)
    row[_PROGRESS] = 1
    row[_PROGRESS + 1] = rank == 0
    row[_PROGRESS + 2] = rank == count - 1
    row[_PROGRESS + 3] = (2 * rank + 1) / count - 1


@kernel
def _describe_stroke(
    row: NDArray[np.float32], outline: Points, box: NDArray[np.float64], middle: float, length: float
) -> None:
    width, height = box[RIGHT] - box[LEFT], box[BOTTOM] - box[TOP]
    row[_BOX] = _squash(width) - 1
    row[_BOX + 1] = _squash(height) - 1
    row[_BOX + 2] = _squash(box[TOP] - middle)
    row[_BOX + 3] = _squash(box[BOTTOM] - middle)
    row[_BOX + 4] = _squash(length) - 2
    row[_BOX + 5] = np.log((width + 0.05) / (height + 0.05)) / 2
    size = max(width, height, 0.2)
    for i in range(_OUTLINE):
        row[_SHAPE + 2 * i] = (2 * outline[i, 0] - box[LEFT] - box[RIGHT]) / max(width, size / 2)
        row[_SHAPE + 2 * i + 1] = (2 * outline[i, 1] - box[TOP] - box[BOTTOM]) / max(height, size / 2)


@kernel
def _describe_gap(
    row: NDArray[np.float32],
    lifted: Points,
    landed: Points,
    before: NDArray[np.float64],
    box: NDArray[np.float64],
    reached: float,
) -> None:
    """`reached` is the right edge of all the ink so far."""
    row[_JUMP] = 1
    row[_JUMP + 1] = _squash(landed[0] - lifted[0])
    row[_JUMP + 2] = _squash(landed[1] - lifted[1])
    row[_JUMP + 3] = _squash(2 * (box[LEFT] - reached))
    row[_JUMP + 4] = _squash(2 * (box[RIGHT] - reached))
    row[_JUMP + 5] = _squash(2 * (box[LEFT] - before[RIGHT]))
    for edge in range(4):
        row[_JUMP + 6 + edge] = _squash(box[edge] - before[edge])
