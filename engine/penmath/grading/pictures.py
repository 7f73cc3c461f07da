"""Small pictures of each stroke and of the ink round it, for the grades network.

They show where ink lies and which way it runs, but not when or in which direction it was drawn. So an
x looks the same whether it is two crossing lines, two arcs or one looping stroke.
"""

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel

_ORIENTATIONS = 4
"""Level, falling, upright and rising. Each has a picture of its own."""
_OWN_SIDE, _AROUND_SIDE = 6, 8
"""In cells."""
_OWN_CELLS = _ORIENTATIONS * _OWN_SIDE**2
PICTURE_FEATURES = _OWN_CELLS + _ORIENTATIONS * _AROUND_SIDE**2

_SMALLEST_OWN = 0.15
_SMALLEST_AROUND = 0.4
"""Half the least size that a stroke is taken to have, in typical strokes: a dot is not magnified."""
_AROUND = 1.9
"""The width of the surroundings, as a multiple of the stroke's own size."""


@kernel
def draw_pictures(points: NDArray[np.float32], box: NDArray[np.float32], out: NDArray[np.float32]) -> None:
    """Fill `out`, (strokes, PICTURE_FEATURES), from the strokes' points and boxes in typical strokes."""
    ink = _ink_by_orientation(points)
    out[:] = 0
    for stroke in range(len(points)):
        left, top, right, bottom = box[stroke]
        x, y, radius = (left + right) / 2, (top + bottom) / 2, max(right - left, bottom - top) / 2
        own = out[stroke, :_OWN_CELLS].reshape(_OWN_SIDE, _OWN_SIDE, _ORIENTATIONS)
        _draw(points[stroke], ink[stroke], x, y, max(radius, _SMALLEST_OWN), own)
        around = out[stroke, _OWN_CELLS:].reshape(_AROUND_SIDE, _AROUND_SIDE, _ORIENTATIONS)
        reach = _AROUND * max(radius, _SMALLEST_AROUND)
        for other in range(len(points)):
            left, top, right, bottom = box[other]
            if max(left - x, x - right, top - y, y - bottom) < 1.3 * reach:
                _draw(points[other], ink[other], x, y, reach, around)
        for cell in range(PICTURE_FEATURES):
            # Ink that is gone over twice should look much as it does when drawn once.
            out[stroke, cell] = np.sqrt(min(out[stroke, cell], np.float32(3)))


@kernel
def _ink_by_orientation(points: NDArray[np.float32]) -> NDArray[np.float32]:
    """(strokes, points, orientations): the length of each step, shared between the two nearest."""
    ink = np.zeros((len(points), points.shape[1], _ORIENTATIONS), np.float32)
    for stroke in range(len(points)):
        for k in range(1, points.shape[1]):
            dx = points[stroke, k, 0] - points[stroke, k - 1, 0]
            dy = points[stroke, k, 1] - points[stroke, k - 1, 1]
            ink[stroke, k, 0 if abs(dx) > abs(dy) else 2] = abs(abs(dx) - abs(dy))
            ink[stroke, k, 1 if dx * dy > 0 else 3] = 1.414 * min(abs(dx), abs(dy))
        # A tap of the pen has no length, and must still leave a mark.
        for orientation in range(_ORIENTATIONS):
            ink[stroke, 1, orientation] += 0.03
    return ink


@kernel
def _draw(
    points: NDArray[np.float32],
    ink: NDArray[np.float32],
    x: float,
    y: float,
    radius: float,
    picture: NDArray[np.float32],
) -> None:
    """Add a stroke to a picture of the square round (x, y). Each step is spread over four cells."""
    side = len(picture)
    scale = (side - 1) / (2 * radius)
    for k in range(1, len(points)):
        across = ((points[k, 0] + points[k - 1, 0]) / 2 - x + radius) * scale
        down = ((points[k, 1] + points[k - 1, 1]) / 2 - y + radius) * scale
        first_column, first_row = int(np.floor(across)), int(np.floor(down))
        for row in range(max(first_row, 0), min(first_row + 2, side)):
            for column in range(max(first_column, 0), min(first_column + 2, side)):
                share = np.float32((1 - abs(across - column)) * (1 - abs(down - row)) * scale)
                for orientation in range(_ORIENTATIONS):
                    picture[row, column, orientation] += share * ink[k, orientation]
