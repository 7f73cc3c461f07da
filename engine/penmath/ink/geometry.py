"""Bounding boxes, and the typical stroke size in which all other lengths are measured."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from penmath.ink.strokes import Points

# Columns of a box, and of a point.
LEFT, TOP, RIGHT, BOTTOM = range(4)
X, Y = range(2)

DOT = 0.15
"""A stroke smaller than this share of the larger strokes is a dot."""


def stroke_boxes(strokes: Collection[Points]) -> NDArray[np.float64]:
    """(strokes, 4): LEFT, TOP, RIGHT and BOTTOM of each of one or more strokes."""
    points = np.concatenate(list(strokes))
    starts = np.cumsum([0, *map(len, strokes)])[:-1]
    return np.hstack([np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)])


def typical_size(boxes: NDArray[np.floating]) -> float:
    """The median of the longer sides of the strokes' boxes, leaving out dots.

    Ink has no physical size, so this is its unit of length. Ink of dots alone has no stroke to go by,
    and is measured by how far the dots are spread.
    """
    sizes = np.sort((boxes[:, RIGHT:] - boxes[:, :RIGHT]).max(axis=1)).tolist()
    spread = float((boxes[:, RIGHT:].max(axis=0) - boxes[:, :RIGHT].min(axis=0)).max())
    # A dot is far smaller than the room that each stroke has, which a letter nearly fills.
    speck = 0.1 * spread / len(sizes)
    if sizes[-1] <= speck:
        return spread or 1.0
    # The upper quartile stands for the larger strokes, since one long bar would make dots of all letters.
    large = sizes[3 * len(sizes) // 4]
    if large < min(0.02 * sizes[-1], speck):  # Over three quarters of the strokes are dots.
        large = sizes[-1]
    kept = [size for size in sizes if size >= DOT * large]
    return float(kept[(len(kept) - 1) // 2] + kept[len(kept) // 2]) / 2
