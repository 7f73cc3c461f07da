"""Writer adaptation: a bias on each label, from how closely ink resembles the writer's samples of it.

One hand repeats its pen's path and its sizes, which the network is trained to disregard.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath.grading.features import Floats, resample
from penmath.grading.groups import StrokeGroup, membership
from penmath.grading.similarity import unit_rows
from penmath.grading.stages import NetworkOutputs
from penmath.ink.strokes import Points

# Fitted by `scripts/fit_stages.py samples`.
_PATH, _SHAPE, _CONTEXT, _WIDTH = 8.0, 2.0, 2.44, 1.75
"""The weights of four differences in the distance d from a sample. Its vote is proportional to exp(-d)."""
_EXPECTED, _SURPRISING = 60.0, 83.0
"""The vote of a sample that the network reads rightly, and what is added where it gives it no chance."""
_FOR, _AGAINST = 1.62, 2.2
"""The weights of the votes for a label, and of the number of its samples, which counts against it."""

_OTHER_SCALE = 3.0
"""Ink so many times larger or smaller than the samples comes from another zoom or device."""
_PATH_POINTS = 32


class StyleFeatures(NamedTuple):
    """The path, embeddings and size of some written symbols, one a row."""

    paths: Floats
    """The pen's way through the symbol's own square, also between strokes."""
    shapes: Floats
    contexts: Floats
    """The network's features of the strokes, by themselves and among the others, as unit vectors."""
    widths: Floats
    units: Floats
    """A typical stroke's size on the symbol's line. This and the width are in the page's unit."""

    @classmethod
    def of(
        cls, groups: list[StrokeGroup], outputs: NetworkOutputs, strokes: Sequence[Points]
    ) -> "StyleFeatures":
        traces = [outputs.traces[list(group)].reshape(-1, 2) for group in groups]
        members = membership(groups, len(strokes))
        unit = np.ptp(np.concatenate(strokes), axis=0).max() / (
            np.ptp(outputs.traces, axis=(0, 1)).max() or 1
        )
        return cls(
            np.array([_path(points) for points in traces]),
            unit_rows(members @ outputs.shapes),
            unit_rows(members @ outputs.contexts),
            unit * np.array([np.ptp(points[:, 0]) for points in traces]),
            np.full(len(groups), unit),
        )


def sample_bias(
    ink: StyleFeatures, samples: StyleFeatures, in_line: NDArray[np.bool_], labels: Floats, expected: Floats
) -> Floats:
    """(symbols of the ink, labels): what the samples add to each log probability.

    For each sample: whether it comes from a line, its label as a row of one 1, and the network's
    probability for that label.
    """
    squares = (ink.paths**2).sum(axis=1)[:, None] + (samples.paths**2).sum(axis=1)
    distances = _PATH * np.sqrt(np.maximum(squares - 2 * ink.paths @ samples.paths.T, 0) / _PATH_POINTS)
    distances += _SHAPE * (1 - ink.shapes @ samples.shapes.T)
    # A sample that was written alone has no surroundings, and its size means nothing.
    if in_line.any():
        placed = StyleFeatures(*(part[in_line] for part in samples))
        distances[:, in_line] += _CONTEXT * (1 - ink.contexts @ placed.contexts.T)
        distances[:, in_line] += _WIDTH * _width_differences(ink, placed)
    votes = (_EXPECTED + _SURPRISING * (1 - expected)) * np.exp(-distances) @ labels
    # Once a writer's usual way with a label is known, ink that is unlike it is probably something else.
    # A sample that surprises the network counts half: it may be a slip.
    bonus: Floats = _FOR * np.log1p(votes) - _AGAINST * np.log1p((1 + expected) @ labels / 3)
    return bonus


def _width_differences(ink: StyleFeatures, samples: StyleFeatures) -> Floats:
    def log_widths(style: StyleFeatures, unit: float) -> Floats:
        logs: Floats = np.log(style.widths / (unit or 1.0) + 0.1)
        return logs

    usual, own = float(np.median(samples.units)), float(ink.units[0])
    is_same_scale = usual / _OTHER_SCALE < own < usual * _OTHER_SCALE
    differences: Floats = log_widths(ink, usual if is_same_scale else own)[:, None] - log_widths(
        samples, usual
    )
    return np.abs(differences)


def _path(points: Floats) -> Floats:
    low, high = points.min(axis=0), points.max(axis=0)
    path = np.empty((_PATH_POINTS, 2), np.float32)
    resample((points - (low + high) / 2) / max((high - low).max(), np.float32(1e-6)), path)
    return path.ravel()
