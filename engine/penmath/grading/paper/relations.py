"""The geometric relations (section 5.2), between bounding boxes measured in typical stroke sizes."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from penmath.grading.interface import BOX
from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP
from penmath.notation.layout import Link

Array = NDArray[np.float64]
Numbers = NDArray[np.int32]

INCH = 5.0
"""Ink has no physical size, so a typical stroke is taken to be a fifth of an inch."""
GRID_BRACKET = 3.0
"""The least height of a bracket that holds a grid."""
_COLUMN_GAP = 1.2


class Shape(IntEnum):
    """The relational classes of Table 1. The default class is measured as a box is."""

    DEFAULT = BOX
    BASELINE = 1
    DESCENDER = 2
    HALF_ASCENDER = 3
    J = 4


_MEMBERS = {
    Shape.BASELINE: r"a c e m n o r s u v w x z \cos"
    r" \alpha \epsilon \iota \kappa \nu \pi \sigma \tau \upsilon \omega",
    Shape.DESCENDER: r"g p q y \gamma \eta \mu \rho \chi",
    Shape.HALF_ASCENDER: r"i t \sin",
    Shape.J: "j",
}
SHAPES = {label: shape for shape, labels in _MEMBERS.items() for label in labels.split()}

_MEASURED_AT = np.array([1 / 2, 1 / 10, 1 / 20, 1 / 3, 1 / 4])
"""Table 1: for each class, how far down its box the angle is measured."""

_ACROSS, _UP, _DOWN, _UNDER = (-90, 0, 90), (-90, -37.5, 0), (-20, 35, 160), (0, 90, 180)
_ANGLES_OF = {
    Link.RIGHT: _ACROSS,
    Link.SUPERSCRIPT: _UP,
    Link.SUBSCRIPT: _DOWN,
    Link.ABOVE: _UNDER,
    Link.BELOW: _UNDER,
    Link.INSIDE: _ACROSS,
    Link.INDEX: _DOWN,
    Link.COLUMN: _ACROSS,
    Link.ROW: _UNDER,
    Link.PRESUBSCRIPT: _UP,
}
_ANGLES = np.array([_ANGLES_OF[link] for link in Link])
"""Table 2, in degrees with y downward: where θ starts, peaks and ends."""


def grade_relations(
    link: Numbers, first: Array, second: Array, first_shape: Numbers, second_shape: Numbers
) -> Array:
    """The grade, from 0 to 1, of each pair of boxes in its relation. `first` is the left or upper box."""
    is_vertical = _ANGLES[link, 1] == _UNDER[1]
    run, rise = _point(second, np.where(is_vertical, BOX, second_shape)) - _point(
        first, np.where(is_vertical, BOX, first_shape)
    )
    start, peak, end = _ANGLES[link].T
    angle = np.degrees(np.arctan2(rise, run))
    theta = np.maximum(np.minimum((angle - start) / (peak - start), (end - angle) / (end - peak)), 0.0)

    apart = np.maximum(first[:, :RIGHT], second[:, :RIGHT]) - np.minimum(first[:, RIGHT:], second[:, RIGHT:])
    distance = np.hypot(*np.maximum(apart, 0.0).T)
    sizes = [box[:, RIGHT:] - box[:, :RIGHT] for box in (first, second)]
    threshold = np.clip((sizes[0] + sizes[1]).sum(axis=1) / 8, INCH / 6, INCH / 3)
    nearness = np.clip((3 * threshold - distance) / (2 * threshold), 0.0, 1.0)
    smaller = np.minimum(sizes[0].prod(axis=1), sizes[1].prod(axis=1))
    overlap = np.maximum(-apart, 0.0).prod(axis=1) / np.maximum(smaller, 1e-9)

    grades: Array = theta * nearness * (1 - overlap / 2)
    # The paper leaves grids to a later report. Here they follow a tall bracket, with gaps between columns.
    width, height = sizes[0].T
    is_bracket = (height >= GRID_BRACKET) & (width < height / 3)
    grades = np.where((link == Link.INSIDE) & ~is_bracket, overlap, grades)
    as_columns = theta * np.minimum(distance / _COLUMN_GAP, 1.0)
    return np.where(link == Link.COLUMN, as_columns, grades)


def _point(box: Array, shape: Numbers) -> Array:
    y = box[:, TOP] + _MEASURED_AT[shape] * (box[:, BOTTOM] - box[:, TOP])
    return np.array([(box[:, LEFT] + box[:, RIGHT]) / 2, y])
