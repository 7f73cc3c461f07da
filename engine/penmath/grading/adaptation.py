"""Writer adaptation: labels grow likelier for ink that resembles the writer's own examples of them.

One hand repeats its pen's path and its sizes, which the network is trained to disregard. An example is a
taught sample (`teaching.py`) or a symbol that was corrected or confirmed on the page (`hand.py`).
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath.grading.features import Floats, resample
from penmath.grading.groups import StrokeGroup, membership
from penmath.grading.similarity import log_total, unit_rows
from penmath.grading.stages import NetworkOutputs
from penmath.ink.strokes import Points

# Fitted by `scripts/fit_stages.py samples`.
_PATH, _SHAPE, _CONTEXT, _WIDTH, _HEIGHT = 15.0, 4.32, 4.86, 2.08, 0.76
"""The weights of five differences in the distance d from an example. Its vote is proportional to exp(-d)."""
_USUAL_CONTEXT, _USUAL_SIZE = 0.183, 0.22
"""What stands in for the differences of an example that lacks a context, or a size: their medians."""
_EXPECTED, _SURPRISING = 102.0, 1220.0
"""The vote of an example that the network reads rightly, and what is added where it gives it no chance."""
_FOR, _AGAINST = 1.1, 0.456
"""The weights of the votes for a label, and of the number of its examples, which counts against it."""
_CHANCE = 7.81e-06
"""The probability that one vote gives a label, even if the network rules it out or does not know it."""

_PATH_POINTS = 32


class StyleFeatures(NamedTuple):
    """The path, embeddings and size of some written symbols, one a row."""

    paths: Floats
    """The pen's way through the symbol's own square, also between strokes."""
    shapes: Floats
    contexts: Floats
    """The network's features of the strokes, by themselves and among the others, as unit vectors."""
    sizes: Floats
    """Width and height, in the page's unit."""
    units: Floats
    """A typical stroke's size on the symbol's line, in the page's unit."""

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
            unit * np.array([np.ptp(points, axis=0) for points in traces], np.float64),
            np.full(len(groups), unit),
        )


class Examples(NamedTuple):
    """Symbols of the writer's whose labels are known, one a row."""

    style: StyleFeatures
    labels: tuple[str, ...]
    expected: Floats
    """The probability that the network gives each one's label."""
    in_line: NDArray[np.bool_]
    """Whether the network saw it among other symbols, so that its context means something."""
    sized: NDArray[np.bool_]
    """Whether its size can be compared with the ink's."""

    @classmethod
    def together(cls, several: Iterable["Examples"]) -> "Examples":
        styles, labels, *columns = zip(*several, strict=True)
        style = StyleFeatures(*map(np.concatenate, zip(*styles, strict=True)))
        return cls(style, tuple(label for some in labels for label in some), *map(np.concatenate, columns))


def adapted(scores: Floats, labels: Sequence[str], ink: StyleFeatures, examples: Examples) -> Floats:
    """(symbols of the ink, labels): log probabilities, leaning to the examples. Each row keeps its total."""
    columns = {label: column for column, label in enumerate(labels)}
    members = np.zeros((len(examples.labels), len(labels)), np.float32)
    members[np.arange(len(members)), [columns[label] for label in examples.labels]] = 1
    weights = _EXPECTED + _SURPRISING * (1 - examples.expected)
    votes = weights * np.exp(-_distances(differences(ink, examples), examples)) @ members

    total = log_total(scores)
    with np.errstate(divide="ignore"):
        leaning = np.logaddexp(scores - total, np.log(_CHANCE * votes))
    # Once a writer's usual way with a label is known, ink that is unlike it is probably something else.
    leaning += _FOR * np.log1p(votes) - _AGAINST * np.log1p(members.sum(axis=0))
    found: Floats = (leaning + total - log_total(leaning)).astype(np.float32)
    return found


def differences(ink: StyleFeatures, examples: Examples) -> list[Floats]:
    """(symbols of the ink, examples): in path, shape, context, width and height."""
    known = examples.style
    squares = (ink.paths**2).sum(axis=1)[:, None] + (known.paths**2).sum(axis=1)
    paths = np.sqrt(np.maximum(squares - 2 * ink.paths @ known.paths.T, 0) / _PATH_POINTS)
    # Sizes are compared by their ratio. The margin keeps the thickness of a dash, or of a dot, from counting.
    longer = (ink.sizes.max(axis=1)[:, None] + known.sizes.max(axis=1)) / 2
    margin = (0.15 * longer + 0.03 * ink.units[:, None] + np.finfo(np.float32).tiny)[..., None]
    sizes = np.abs(np.log((ink.sizes[:, None] + margin) / (known.sizes + margin)))
    return [
        paths,
        1 - ink.shapes @ known.shapes.T,
        1 - ink.contexts @ known.contexts.T,
        *sizes.transpose(2, 0, 1),
    ]


def _distances(apart: list[Floats], examples: Examples) -> Floats:
    paths, shapes, contexts, widths, heights = apart
    distances = (
        _PATH * paths
        + _SHAPE * shapes
        + _CONTEXT * np.where(examples.in_line, contexts, _USUAL_CONTEXT)
        + np.where(examples.sized, _WIDTH * widths + _HEIGHT * heights, (_WIDTH + _HEIGHT) * _USUAL_SIZE)
    )
    return distances.astype(np.float32)


def _path(points: Floats) -> Floats:
    low, high = points.min(axis=0), points.max(axis=0)
    path = np.empty((_PATH_POINTS, 2), np.float32)
    resample((points - (low + high) / 2) / max((high - low).max(), np.float32(1e-6)), path)
    return path.ravel()
