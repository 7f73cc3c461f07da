"""How alike two symbols look, whatever they are. The weights were fitted on dev-2013's writers."""

from typing import NamedTuple

import numpy as np

from penmath.grading.features import Floats
from penmath.grading.groups import Strokes, membership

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
        outlines = np.array([_outline(traces[list(group)]) for group in groups])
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


def _outline(traces: Floats) -> Floats:
    """A blurred picture of the traces in their own square."""
    points = traces.reshape(-1, 2).T.copy()
    low, high = points.min(axis=1, keepdims=True), points.max(axis=1, keepdims=True)
    points = (points - (low + high) / 2) / max((high - low).max(), 1e-6)
    lengths = np.linalg.norm(np.diff(traces, axis=1), axis=2).sum(axis=1)
    ink = np.repeat(lengths + 0.02, traces.shape[1])
    across, down = np.exp(-((points[:, :, None] - _GRID) ** 2) / _BLUR)
    picture: Floats = np.sqrt((across.T * ink) @ down).ravel()
    return picture
