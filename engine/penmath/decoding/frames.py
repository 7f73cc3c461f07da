"""One line of ink as the frames that the CTC network reads.

Strokes are put in order from left to right, whatever the order of writing, and each is cut into pieces of
about equal length. A frame is one piece, or the gap between two strokes. Lengths are in line heights.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.ink.strokes import Points

GAP = -1
"""The stroke of a frame that lies between strokes."""

PIECE_LENGTH = 0.5
MAX_PIECES = 24
"""Of one stroke, so that a scribble costs no more than a long word."""

_SEGMENTS = 4  # of a piece
_OUTLINE = 10  # points that sketch a whole stroke
_REACH = 3.0  # how far to either side strokes bear on the middle of a line that slopes or bends

# The columns of a stroke's box.
_LEFT, _TOP, _RIGHT, _BOTTOM = range(4)

# Where each kind of feature starts. A piece has the first four kinds, a gap the last.
_PIECE = 0
_PROGRESS = _PIECE + 4 * _SEGMENTS
_BOX = _PROGRESS + 4
_SHAPE = _BOX + 6
_JUMP = _SHAPE + 2 * _OUTLINE
FEATURES = _JUMP + 10


@dataclass(frozen=True, eq=False)
class Frames:
    features: NDArray[np.float32]
    """(frames, FEATURES)."""
    strokes: NDArray[np.int64]
    """For each frame, the position of its stroke among those given, or GAP."""
    spans: NDArray[np.int64]
    """(frames, 2): the points of its stroke that each frame covers, the end excluded."""


def cut_frames(strokes: Sequence[Points]) -> Frames:
    """The frames of one or more strokes."""
    points = np.concatenate(strokes)
    starts = np.cumsum([0, *map(len, strokes)])
    boxes = np.hstack([np.minimum.reduceat(points, starts[:-1]), np.maximum.reduceat(points, starts[:-1])])
    origin, height = points.min(axis=0), _line_height(boxes)
    points, boxes = (points - origin) / height, (boxes - np.tile(origin, 2)) / height

    # Leaning to the left edge puts the stem of a letter before its bowl and a long bar before what follows.
    order = np.lexsort((boxes[:, _BOTTOM], boxes[:, _TOP], 2 * boxes[:, _LEFT] + boxes[:, _RIGHT]))
    return Frames(*_describe(points, starts, boxes, _middles(boxes), order))


def _line_height(boxes: NDArray[np.float64]) -> float:
    """The height of the taller strokes. Width stands in where there are only bars."""
    widths, heights = (boxes[:, _RIGHT:] - boxes[:, :_RIGHT]).T
    sizes = np.maximum(heights, 0.3 * widths)
    weights = np.minimum(sizes, np.sort(sizes)[len(sizes) * 9 // 10])
    if weights.sum() > 1e-9 * np.ptp(boxes[:, [_LEFT, _RIGHT]]) and (square := weights @ weights) > 0:
        return float(square / weights.sum())
    return float(np.ptp(boxes[:, [_LEFT, _RIGHT]]) + np.ptp(boxes[:, [_TOP, _BOTTOM]])) or 1.0


def _middles(boxes: NDArray[np.float64]) -> NDArray[np.float64]:
    """The y of the line's middle at each stroke, which the tall strokes near it decide."""
    x, y = (boxes[:, :_RIGHT] + boxes[:, _RIGHT:]).T / 2
    weights = (boxes[:, _BOTTOM] - boxes[:, _TOP] + 0.02) / (1 + ((x[:, None] - x) / _REACH) ** 4)
    return np.asarray(weights @ y / weights.sum(axis=1))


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
) -> tuple[NDArray[np.float32], NDArray[np.int64], NDArray[np.int64]]:
    """The fields of `Frames`. Stroke s is points[starts[s]:starts[s + 1]], and `order` lists the strokes."""
    room = len(order) * (MAX_PIECES + 1)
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
        reached = max(reached, box[_RIGHT])

        along = _distances(stroke)
        count = min(int(along[-1] / PIECE_LENGTH) + 1, MAX_PIECES)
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
            frame += 1
        spans[frame - 1, 1] = len(stroke)
    return features[:frame], owners[:frame], spans[:frame]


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
        row[_PIECE + 4 * i + 2] = _squash(2 * piece[i, 0] + dx - box[_LEFT] - box[_RIGHT])
        row[_PIECE + 4 * i + 3] = _squash(piece[i, 1] + dy / 2 - middle)
    row[_PROGRESS] = 1
    row[_PROGRESS + 1] = rank == 0
    row[_PROGRESS + 2] = rank == count - 1
    row[_PROGRESS + 3] = (2 * rank + 1) / count - 1


@kernel
def _describe_stroke(
    row: NDArray[np.float32], outline: Points, box: NDArray[np.float64], middle: float, length: float
) -> None:
    width, height = box[_RIGHT] - box[_LEFT], box[_BOTTOM] - box[_TOP]
    row[_BOX] = _squash(width) - 1
    row[_BOX + 1] = _squash(height) - 1
    row[_BOX + 2] = _squash(box[_TOP] - middle)
    row[_BOX + 3] = _squash(box[_BOTTOM] - middle)
    row[_BOX + 4] = _squash(length) - 2
    row[_BOX + 5] = np.log((width + 0.05) / (height + 0.05)) / 2
    size = max(width, height, 0.2)
    for i in range(_OUTLINE):
        row[_SHAPE + 2 * i] = (2 * outline[i, 0] - box[_LEFT] - box[_RIGHT]) / max(width, size / 2)
        row[_SHAPE + 2 * i + 1] = (2 * outline[i, 1] - box[_TOP] - box[_BOTTOM]) / max(height, size / 2)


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
    row[_JUMP + 3] = _squash(2 * (box[_LEFT] - reached))
    row[_JUMP + 4] = _squash(2 * (box[_RIGHT] - reached))
    row[_JUMP + 5] = _squash(2 * (box[_LEFT] - before[_RIGHT]))
    for edge in range(4):
        row[_JUMP + 6 + edge] = _squash(box[edge] - before[edge])
