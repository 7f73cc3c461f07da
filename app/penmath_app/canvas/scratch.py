"""Telling a scratch-out from writing.

A scratch goes to and fro more often or more evenly than a letter does, and over ink. Either alone is
writing: an m or a ξ zigzags on blank paper, and the bar of a ≠ crosses ink once.
"""

import numpy as np
import shapely

from penmath.facade.pages import Points
from penmath_app.canvas.geometry import InkIndex, shape_of

SWEEPS, WINDING = 5, 2.4
"""With so many passes, and so long in diagonals of its box, a stroke over ink is a scratch. A w has four."""
FEWEST_SWEEPS = 3
"""A z has as many, so a shorter scratch must have straight and even passes, and cross a whole symbol."""
STRAIGHT = 0.08
"""How far a straight pass may bow, in diagonals."""
EVEN = 0.7
"""The least length of an even pass, as a share of the longest."""
FULL_SWEEP = 0.45
"""The share of the stroke's extent, in the direction of the passes, that one pass must cover."""
MARGIN = 0.1
"""How far a scratch reaches beyond its outline, in diagonals."""

_ANGLES = np.linspace(0, np.pi, 8, endpoint=False)
_DIRECTIONS = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def scratched_out(points: Points, ink: InkIndex) -> frozenset[int]:
    """The strokes that a new stroke scratches out; none if it is writing. Units do not matter."""
    diagonal = float(np.hypot(*np.ptp(points, axis=0)))
    length = np.hypot(*np.diff(points, axis=0).T).sum()
    sweeps = max(map(_sweeps, (points @ _DIRECTIONS).T.tolist()))
    if sweeps < FEWEST_SWEEPS:
        return frozenset()
    scratch = shape_of(points)
    is_dense = sweeps >= SWEEPS and length > WINDING * diagonal
    if not (is_dense or _is_even_zigzag(scratch, sweeps, diagonal)):
        return frozenset()
    outline = scratch.convex_hull
    covered = ink.inside(outline.buffer(MARGIN * diagonal))
    shapes = [shape_of(ink.strokes[id].points) for id in covered]
    crossings = sum(
        shapely.get_num_geometries(scratch.intersection(shape))
        for shape in shapes
        if scratch.intersects(shape)
    )
    if not is_dense:
        left, top, right, bottom = ink.box(covered) or (0, 0, 0, 0)
        return (
            covered if crossings >= 3 and np.hypot(right - left, bottom - top) > diagonal / 2 else frozenset()
        )
    # A dot or a level bar can lie between the passes, uncrossed.
    enclosed = any(outline.contains(shape) for shape in shapes)
    return covered if crossings >= 3 or enclosed else frozenset()


def _is_even_zigzag(line: shapely.Geometry, sweeps: int, diagonal: float) -> bool:
    """Whether a line is so many straight pieces of like length, with at most one hook besides."""
    corners = shapely.get_coordinates(line.simplify(STRAIGHT * diagonal))
    lengths = np.sort(np.hypot(*np.diff(corners, axis=0).T))[::-1]
    return sweeps <= len(lengths) <= sweeps + 1 and bool(lengths[:sweeps].min() > EVEN * lengths[0])


def _sweeps(positions: list[float]) -> int:
    """How many times a coordinate runs a full sweep, each time the other way."""
    needed = FULL_SWEEP * (max(positions) - min(positions))
    count, rising = 0, None
    low = high = positions[0]
    for position in positions:
        low, high = min(low, position), max(high, position)
        if rising is not True and position - low > needed:
            count, rising, high = count + 1, True, position
        elif rising is not False and high - position > needed:
            count, rising, low = count + 1, False, position
    return count
