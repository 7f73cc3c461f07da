"""What the grades network sees of ink. Training and recognition share this code.

Strokes first become *traces*: the same number of points each, evenly spaced along the pen's path.
Lengths are then measured in the ink's own unit, a typical stroke's size, so that neither the
device's unit and origin nor its sampling rate matters.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.grading.pictures import PICTURE_FEATURES, draw_pictures
from penmath.ink.geometry import BOTTOM, DOT, LEFT, RIGHT, TOP, X, Y, typical_size
from penmath.ink.strokes import Points

Floats: TypeAlias = NDArray[np.float32]

TRACE_POINTS = 48
PATH_POINTS = 32
PATH_FEATURES = 6
SIZE_FEATURES = 8
PAIR_FEATURES = 32


class Features(NamedTuple):
    """The network's inputs for one piece of ink."""

    paths: Floats
    """(strokes, PATH_POINTS, PATH_FEATURES): place in the stroke's own box, direction and turn."""
    sizes: Floats
    """(strokes, SIZE_FEATURES)."""
    pairs: Floats
    """(strokes, strokes, PAIR_FEATURES): the second stroke as seen from the first."""
    pictures: Floats
    """(strokes, PICTURE_FEATURES)."""


def trace(strokes: Sequence[Points]) -> Floats:
    """(strokes, TRACE_POINTS, 2): the strokes resampled, with their centre of extent at 0 and a unit of 1."""
    points = np.concatenate(strokes, dtype=np.float64)
    low, high = points.min(axis=0), points.max(axis=0)
    # Rescaled while still in double precision, which ink far from the origin needs.
    points = (points - (low + high) / 2) / ((high - low).max() or 1.0)
    traces = _resample_all(points.astype(np.float32), np.cumsum([0, *map(len, strokes)]))
    return in_own_unit(traces)


def in_own_unit(traces: Floats) -> Floats:
    """The traces scaled so that a typical stroke has the size 1."""
    return traces / np.float32(typical_size(boxes(traces)))


def describe(traces: Floats) -> Features:
    """The features of traces in pen order, in any unit."""
    count = len(traces)
    features = Features(
        np.empty((count, PATH_POINTS, PATH_FEATURES), np.float32),
        np.empty((count, SIZE_FEATURES), np.float32),
        np.empty((count, count, PAIR_FEATURES), np.float32),
        np.empty((count, PICTURE_FEATURES), np.float32),
    )
    _describe(in_own_unit(np.ascontiguousarray(traces, np.float32)), *features)
    return features


@kernel
def boxes(traces: Floats) -> Floats:
    """(strokes, 4): LEFT, TOP, RIGHT and BOTTOM of each trace."""
    found = np.empty((len(traces), 4), np.float32)
    for stroke in range(len(traces)):
        xs, ys = traces[stroke, :, X], traces[stroke, :, Y]
        found[stroke, LEFT], found[stroke, RIGHT] = xs.min(), xs.max()
        found[stroke, TOP], found[stroke, BOTTOM] = ys.min(), ys.max()
    return found


@kernel
def resample(points: Floats, out: Floats) -> float:
    """Fill `out` with points evenly spaced along `points`, and return the path's length."""
    along = np.zeros(len(points))
    for i in range(1, len(points)):
        dx, dy = points[i, X] - points[i - 1, X], points[i, Y] - points[i - 1, Y]
        along[i] = along[i - 1] + np.sqrt(dx * dx + dy * dy)
    start = 0
    for k in range(len(out)):
        wanted = along[-1] * k / (len(out) - 1)
        while start < len(points) - 2 and along[start + 1] < wanted:
            start += 1
        end = min(start + 1, len(points) - 1)
        span = along[end] - along[start]
        share = (wanted - along[start]) / span if span > 0 else 0.0
        for axis in (X, Y):
            out[k, axis] = points[start, axis] + share * (points[end, axis] - points[start, axis])
    return float(along[-1])


@kernel
def _resample_all(points: Floats, starts: NDArray[np.int64]) -> Floats:
    traces = np.empty((len(starts) - 1, TRACE_POINTS, 2), np.float32)
    for stroke in range(len(traces)):
        resample(points[starts[stroke] : starts[stroke + 1]], traces[stroke])
    return traces


@kernel
def _squash(length: float) -> float:
    """A signed logarithm: fine near 0, and bounded in practice."""
    return float(np.sign(length) * np.log(np.float32(1 + 4 * abs(length))) * 0.6)


@kernel
def _describe(traces: Floats, paths: Floats, sizes: Floats, pairs: Floats, pictures: Floats) -> None:
    box = boxes(traces)
    count = len(traces)
    points = np.empty((count, PATH_POINTS, 2), np.float32)
    for i in range(count):
        length = resample(traces[i], points[i])
        _describe_stroke(points[i], box[i], length, paths[i], sizes[i])
    draw_pictures(points, box, pictures)
    for i in range(count):
        for j in range(i, count):
            gap = _least_distance(points[i], points[j], box[i], box[j])
            unlike = _unlikeness(paths[i], paths[j])
            _describe_pair(points[i], points[j], box[i], box[j], gap, unlike, j - i, pairs[i, j])
            _describe_pair(points[j], points[i], box[j], box[i], gap, unlike, i - j, pairs[j, i])


@kernel
def _describe_stroke(points: Floats, box: Floats, length: float, path: Floats, size: Floats) -> None:
    width, height = box[RIGHT] - box[LEFT], box[BOTTOM] - box[TOP]
    radius = max(width, height, DOT) / 2
    # Directions fade in a dot, where they are noise.
    step = max(length, DOT) / (PATH_POINTS - 1)
    for k in range(PATH_POINTS):
        before, after = max(k - 1, 0), min(k + 1, PATH_POINTS - 1)
        in_x, in_y = (points[k, X] - points[before, X]) / step, (points[k, Y] - points[before, Y]) / step
        out_x, out_y = (points[after, X] - points[k, X]) / step, (points[after, Y] - points[k, Y]) / step
        if k == before:
            in_x, in_y = out_x, out_y
        if k == after:
            out_x, out_y = in_x, in_y
        path[k, 0] = 1.5 * (points[k, X] - (box[LEFT] + box[RIGHT]) / 2) / radius
        path[k, 1] = 1.5 * (points[k, Y] - (box[TOP] + box[BOTTOM]) / 2) / radius
        path[k, 2] = out_x
        path[k, 3] = out_y
        path[k, 4] = 2 * (in_x * out_y - in_y * out_x)
        path[k, 5] = 1 - (in_x * out_x + in_y * out_y)
    size[0] = np.log(width + 0.05)
    size[1] = np.log(height + 0.05)
    size[2] = np.log(length + 0.05)
    size[3] = np.log(2 * radius) * 2
    size[4] = (width - height) / (2 * radius)
    size[5] = np.log(max(length, DOT) / (2 * radius)) * 2
    size[6] = min(width, 3.0) - 1
    size[7] = min(height, 3.0) - 1


@kernel
def _least_distance(first: Floats, second: Floats, a: Floats, b: Floats) -> float:
    """Between two strokes' points; the farther apart they are, the rougher it may be."""
    apart = max(a[LEFT] - b[RIGHT], b[LEFT] - a[RIGHT], a[TOP] - b[BOTTOM], b[TOP] - a[BOTTOM])
    if apart > 1.5:
        return float(apart)
    least = np.float32(np.inf)
    stride = 1 if apart < 0.3 else 4
    for i in range(0, PATH_POINTS, stride):
        for j in range(0, PATH_POINTS, stride):
            dx, dy = first[i, X] - second[j, X], first[i, Y] - second[j, Y]
            least = min(least, dx * dx + dy * dy)
    return float(np.sqrt(least))


@kernel
def _unlikeness(first: Floats, second: Floats) -> float:
    """How two strokes differ in shape, so that the network can see that a writer's two x's are alike."""
    total = np.float32(0)
    for k in range(1, PATH_POINTS, 3):
        for feature in range(4):
            total += abs(first[k, feature] - second[k, feature])
    return float(total) / 11


@kernel
def _describe_pair(
    first: Floats, second: Floats, a: Floats, b: Floats, gap: float, unlike: float, later: int, out: Floats
) -> None:
    """`second`, with box `b`, as seen from `first`; it was written `later` strokes afterwards."""
    for axis in (X, Y):
        low, high = axis, axis + 2
        size_a, size_b = a[high] - a[low], b[high] - b[low]
        centres = (b[low] + b[high] - a[low] - a[high]) / 2
        overlap = min(a[high], b[high]) - max(a[low], b[low])
        row = out[12 * axis :]
        row[0] = _squash(b[low] - a[low])
        row[1] = _squash(b[high] - a[high])
        row[2] = _squash(b[low] - a[high])
        row[3] = _squash(b[high] - a[low])
        row[4] = _squash(centres)
        row[5] = _squash(second[0, axis] - first[-1, axis])
        row[6] = _squash(second[-1, axis] - first[0, axis])
        row[7] = _squash(second[0, axis] - first[0, axis])
        row[8] = np.log((size_b + 0.1) / (size_a + 0.1))
        row[9] = max(-2.0, min(2.0, 2 * centres / (size_a + 0.1)))
        row[10] = max(-2.0, min(2.0, 2 * centres / (size_b + 0.1)))
        row[11] = max(-1.0, (overlap + 0.05) / (min(size_a, size_b) + 0.05))
    out[24] = _squash(gap) - 1
    out[25] = 2 / (1 + 15 * gap)
    out[26] = 2 / (1 + 4 * unlike * unlike)
    out[27] = np.log(
        (max(b[RIGHT] - b[LEFT], b[BOTTOM] - b[TOP]) + 0.1)
        / (max(a[RIGHT] - a[LEFT], a[BOTTOM] - a[TOP]) + 0.1)
    )
    out[28] = _squash(max(-8, min(8, later)) / 4)
    out[29] = 2.0 * (later == 1)
    out[30] = 2.0 * (later == -1)
    out[31] = 2.0 * (later == 0)
