"""Questions about where ink lies: what is under the pointer, the eraser or the lasso."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from penmath.facade.pages import Points, Stroke
from penmath_app.model.focus import InkPoint

Box: TypeAlias = tuple[float, float, float, float]
"""Left, top, right, bottom."""

ENCLOSED = 0.6
"""The share of a stroke's length that must lie in an area for the stroke to count as inside."""

_boxes: WeakKeyDictionary[Stroke, Box] = WeakKeyDictionary()


def box_of(stroke: Stroke) -> Box:
    if stroke not in _boxes:
        _boxes[stroke] = (*stroke.points.min(axis=0).tolist(), *stroke.points.max(axis=0).tolist())
    return _boxes[stroke]


def shape_of(points: Points) -> shapely.Geometry:
    return shapely.LineString(points) if np.ptp(points, axis=0).any() else shapely.Point(points[0])


class InkIndex:
    """The strokes of one page, with their boxes in an array for a first, coarse test."""

    def __init__(self, strokes: Mapping[int, Stroke]) -> None:
        self.strokes = strokes
        self._ids = np.fromiter(strokes, dtype=np.int64, count=len(strokes))
        self._boxes = np.array([box_of(stroke) for stroke in strokes.values()]).reshape(-1, 4)

    @property
    def whole(self) -> Box | None:
        """The box round all the strokes."""
        if not self.strokes:
            return None
        return (*self._boxes[:, :2].min(axis=0).tolist(), *self._boxes[:, 2:].max(axis=0).tolist())

    def box(self, ids: Iterable[int]) -> Box | None:
        """The box round those of these strokes that are on the page."""
        boxes = [box_of(self.strokes[id]) for id in ids if id in self.strokes]
        if not boxes:
            return None
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        return min(lefts), min(tops), max(rights), max(bottoms)

    def meeting(self, box: Box, reach: float = 0.0) -> list[int]:
        """The strokes whose boxes come within reach of `box`, in the order of writing."""
        starts_before = (self._boxes[:, :2] <= np.add(box[2:], reach)).all(axis=1)
        ends_after = (self._boxes[:, 2:] >= np.subtract(box[:2], reach)).all(axis=1)
        return [int(id) for id in self._ids[starts_before & ends_after]]

    def touching(self, path: Points, reach: float) -> dict[int, float]:
        """The distance of each stroke that comes within reach of a path."""
        shape = shape_of(path)
        near = self.meeting(shape.bounds, reach)
        distances = {id: shape.distance(shape_of(self.strokes[id].points)) for id in near}
        return {id: distance for id, distance in distances.items() if distance <= reach}

    def nearest(self, x: float, y: float, reach: float) -> InkPoint | None:
        distances = self.touching(np.array([[x, y]]), reach)
        if not distances:
            return None
        id = min(distances, key=distances.__getitem__)
        return InkPoint(id, int(np.hypot(*(self.strokes[id].points - (x, y)).T).argmin()))

    def inside(self, area: shapely.Geometry) -> frozenset[int]:
        """The strokes that lie mostly in an area."""
        if area.is_empty:
            return frozenset()
        shapely.prepare(area)

        def share(points: Points) -> float:
            shape = shape_of(points)
            if not shape.length:
                return float(area.intersects(shape))
            evenly = shapely.line_interpolate_point(shape, np.linspace(0, 1, 16), normalized=True)
            return float(shapely.intersects(area, evenly).mean())

        return frozenset(id for id in self.meeting(area.bounds) if share(self.strokes[id].points) >= ENCLOSED)

    def lassoed(self, loop: Points) -> frozenset[int]:
        """The strokes inside a loop, which may be left open, cross itself or go round twice."""
        if len(loop) < 3:
            return frozenset()
        edges = shapely.node(shapely.LineString([*loop, loop[0]]))
        return self.inside(shapely.union_all(shapely.get_parts(shapely.polygonize([edges]))))
