"""How alike two symbols look, whatever they are. The weights were fitted on dev-2013's writers."""

from typing import NamedTuple

import numpy as np

from penmath._support.compiled import kernel
from penmath.grading.features import Floats, boxes
from penmath.grading.groups import Strokes, membership
from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP, X, Y

# What a unit of each difference adds to the distance. Two of a writer's x's are about 2 apart.
_SHAPE, _OUTLINE, _STROKE_COUNT = 15.0, 32.0, 6.0

_GRID = np.linspace(-0.5, 0.5, 6, dtype=np.float32)
_BLUR = 0.03


class Looks(NamedTuple):
    """Descriptions of symbols, one a row. All but `counts` are unit vectors."""

    shapes: Floats
    """The network's features of the strokes, each by itself."""
    outlines: Floats
    """How the strokes lie together."""
    counts: Floats

    @classmethod
    def of(cls, groups: list[Strokes], traces: Floats, shapes: Floats) -> "Looks":
        members = membership(groups, len(traces))
        outlines = _outlines(traces, members)
        return cls(unit_rows(members @ shapes), unit_rows(outlines), members.sum(axis=1))

    def distances(self, others: "Looks") -> Floats:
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


def leaning(scores: Floats, bonus: Floats) -> Floats:
    """Log probabilities with a bonus for some labels, which the others pay for.

    Each row keeps its total. That is below 1 where a group's strokes disagree about its label.
    """
    return scores + bonus + log_total(scores) - log_total(scores + bonus)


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
