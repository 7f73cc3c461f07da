"""How a stroke looks: a smooth curve through its points, as wide as the pen was pressed."""

from dataclasses import dataclass
from itertools import groupby
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from penmath.ink.strokes import Points, Stroke

WIDTH = 2.4
"""Of ink at half pressure, on the page."""
WIDTH_STEP = 0.2
"""Widths are rounded to this, so that a stroke is a few paths and not one for each point."""
DOT = 1.7
"""How much wider than a line a tap is drawn."""
JITTER = 6.0
"""Points closer together than this are evened out; a mouse reports whole pixels only."""
CONTEXT = 4
"""A segment's shape depends on no more than this many points to either side."""


@dataclass(frozen=True)
class Curve:
    path: QPainterPath
    width: float


_curves: WeakKeyDictionary[Stroke, list[Curve]] = WeakKeyDictionary()


def curves_of(stroke: Stroke) -> list[Curve]:
    if stroke not in _curves:
        _curves[stroke] = curves_between(stroke, 0, len(stroke.points))
    return _curves[stroke]


def curves_between(stroke: Stroke, start: int, stop: int) -> list[Curve]:
    """The curves through the points from `start` up to `stop`, of which there is at least one."""
    points = _evened(_evened(stroke.points))
    pressures = np.full(len(points), 0.5) if stroke.pressures is None else stroke.pressures.clip(0, 1)
    widths = np.round(WIDTH * (0.45 + 1.1 * pressures) / WIDTH_STEP) * WIDTH_STEP
    is_dot = np.ptp(points, axis=0).max() < WIDTH / 2
    if is_dot or stop - start == 1:
        x, y = points[start].tolist()
        path = QPainterPath()
        path.moveTo(x, y)
        path.lineTo(x + 0.05, y)
        return [Curve(path, max(WIDTH, float(widths.max())) * DOT if is_dot else float(widths[start]))]
    segments = _bezier_segments(points).tolist()
    curves = []
    for width, run in groupby(range(start, stop - 1), key=widths.tolist().__getitem__):
        path = QPainterPath()
        for count, segment in enumerate(run):
            if not count:
                path.moveTo(*segments[segment][:2])
            path.cubicTo(*segments[segment][2:])
        curves.append(Curve(path, width))
    return curves


def round_pen(color: QColor, width: float) -> QPen:
    return QPen(color, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def draw_curves(painter: QPainter, curves: list[Curve], color: QColor, thinnest: float) -> None:
    pen = round_pen(color, WIDTH)
    for curve in curves:
        pen.setWidthF(max(curve.width, thinnest))
        painter.strokePath(curve.path, pen)


def _evened(points: Points) -> Points:
    if len(points) < 3:
        return points
    before, here, after = points[:-2], points[1:-1], points[2:]
    gap = np.maximum(np.hypot(*(here - before).T), np.hypot(*(after - here).T))
    pull = (1 - gap / JITTER).clip(0, 0.5)[:, None]
    return np.concatenate([points[:1], here + pull * ((before + after) / 2 - here), points[-1:]])


def _bezier_segments(points: Points) -> Points:
    """For each step from point to point: its start, two control points and its end."""
    steps = np.diff(points, axis=0)
    lengths = np.hypot(*steps.T)[:, None]
    headings = steps / np.maximum(lengths, 1e-9)
    incoming, outgoing = np.concatenate([headings[:1], headings]), np.concatenate([headings, headings[-1:]])
    # A tangent shrinks to nothing as the turn nears a right angle, so corners stay corners.
    straightness = (2 * (incoming * outgoing).sum(axis=1, keepdims=True)).clip(0, 1)
    tangents = (incoming + outgoing) / 2 * straightness
    starts, ends = points[:-1], points[1:]
    return np.hstack([starts, starts + tangents[:-1] * lengths / 3, ends - tangents[1:] * lengths / 3, ends])
