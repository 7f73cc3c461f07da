"""The distance between two written symbols, by their appearance and whatever their labels."""

from typing import NamedTuple

import numpy as np

from penmath._support.compiled import kernel
from penmath.grading.features import Floats, boxes
from penmath.grading.groups import StrokeGroup, membership
from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP, X, Y

# The weights of three differences. By them, two of a writer's x's are 2 to 3 apart.
# Fitted by `scripts/fit_stages.py votes`.
_SHAPE, _OUTLINE, _STROKE_COUNT = 15.0, 32.0, 6.0

_GRID = np.linspace(-0.5, 0.5, 6, dtype=np.float32)
_BLUR = 0.03


class Embeddings(NamedTuple):
    """Vectors that describe symbols, one a row. All but `counts` are unit vectors."""

    shapes: Floats
    """The network's features of the strokes, each by itself."""
    outlines: Floats
    """A blurred 6 × 6 picture of the whole symbol."""
    counts: Floats
    """Of strokes."""

    @classmethod
    def of(cls, groups: list[StrokeGroup], traces: Floats, shapes: Floats) -> "Embeddings":
        members = membership(groups, len(traces))
        outlines = _outlines(traces, members)
        return cls(unit_rows(members @ shapes), unit_rows(outlines), members.sum(axis=1))

    def distances(self, others: "Embeddings") -> Floats:
        """(these, others)."""
        distances: Floats = (
            _SHAPE * (1 - self.shapes @ others.shapes.T)
            + _OUTLINE * (1 - self.outlines @ others.outlines.T)
            + np.float32(_STROKE_COUNT) * (self.counts[:, None] != others.counts)
        )
        return distances


def unit_rows(rows: Floats) -> Floats:
    units: Floats = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return units


def log_total(scores: Floats) -> Floats:
    """(rows, 1): the log of the sum of each row's probabilities."""
    top = scores.max(axis=1, keepdims=True)
    total: Floats = top + np.log(np.exp(scores - top).sum(axis=1, keepdims=True))
    return total


def biased(scores: Floats, bias: Floats) -> Floats:
    """Log probabilities with a bias added to each label, and normalised again.

    Each row keeps its total probability. That is below 1 where a group's strokes disagree about its label.
    """
    return scores + bias + log_total(scores) - log_total(scores + bias)


@kernel
def _outlines(traces: Floats, members: Floats) -> Floats:
    """For each group, a blurred picture of its traces in their own square."""
    box, pictures = boxes(traces), np.zeros((len(members), len(_GRID), len(_GRID)), np.float32)
    near = np.empty((2, len(_GRID)), np.float32)
    for group, picture in enumerate(pictures):
        own = np.flatnonzero(members[group])
        low, high = (
            (box[own, LEFT].min(), box[own, TOP].min()),
            (box[own, RIGHT].max(), box[own, BOTTOM].max()),
        )
        size = max(high[X] - low[X], high[Y] - low[Y], 1e-6)
        for stroke in own:
            points, ink = traces[stroke], 0.02
            for n in range(1, len(points)):
                ink += np.hypot(points[n, X] - points[n - 1, X], points[n, Y] - points[n - 1, Y])
            for point in points:
                for axis in (X, Y):
                    place = (point[axis] - (low[axis] + high[axis]) / 2) / size
                    for n, line in enumerate(_GRID):
                        near[axis, n] = np.exp(np.float32(-((place - line) ** 2) / _BLUR))
                for column in range(len(_GRID)):
                    for row in range(len(_GRID)):
                        picture[column, row] += ink * near[X, column] * near[Y, row]
    roots: Floats = np.sqrt(pictures).reshape(len(members), -1)
    return roots
