"""How a stroke looks: a smooth curve through its points, as wide as the pen was pressed."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from weakref import WeakKeyDictionary

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from penmath.facade.pages import Stroke

WIDTH = 2.4
"""The width of ink at half pressure, in the page's units."""
WIDEST = 4 * WIDTH
WIDTH_STEP = 0.2
"""Widths are rounded to this, so that a stroke is a few paths and not one for each point."""
DOT = 1.7
"""How much wider than a line a tap is drawn."""
JITTER = 6.0
"""Points closer together than this are evened out; a mouse reports whole pixels only."""
CONTEXT = 4
"""A segment's shape depends on no more than this many points to either side."""


@dataclass(frozen=True)
class InkCurve:
    path: QPainterPath
    width: float


_curves: WeakKeyDictionary[Stroke, list[InkCurve]] = WeakKeyDictionary()


def curves_of(stroke: Stroke) -> list[InkCurve]:
    if stroke not in _curves:
        _curves[stroke] = curves_between(stroke, 0, len(stroke.points))
    return _curves[stroke]


def curves_between(stroke: Stroke, start: int, stop: int) -> list[InkCurve]:
    points = [complex(x, y) for x, y in stroke.points.tolist()]
    pressures = [None] * len(points) if stroke.pressures is None else stroke.pressures.tolist()
    curves = curves_through(points, pressures, start, stop)
    if stroke.width is None:
        return curves
    # Ink from a note file keeps the width of its own pen.
    factor = min(stroke.width, WIDEST) / _width(None if stroke.pressures is None else 1.0)
    return [InkCurve(curve.path, curve.width * factor) for curve in curves]


def curves_through(
    points: list[complex], pressures: Sequence[float | None], start: int, stop: int
) -> list[InkCurve]:
    """The curves through the points from `start` up to `stop`, of which there is at least one.

    This runs at each move of the pen, on a dozen points: too few for arrays to pay.
    """
    is_dot = all(abs(point - points[0]) < WIDTH / 2 for point in points)
    if is_dot or stop - start == 1:
        path = QPainterPath(QPointF(points[start].real, points[start].imag))
        path.lineTo(points[start].real + 0.05, points[start].imag)
        return [
            InkCurve(path, DOT * max(WIDTH, *map(_width, pressures)) if is_dot else _width(pressures[start]))
        ]
    points = _evened(_evened(points))
    tangents = _tangents(points)
    curves: list[InkCurve] = []
    for n in range(start, stop - 1):
        here, there, width = points[n], points[n + 1], _width(pressures[n])
        if not curves or curves[-1].width != width:
            curves.append(InkCurve(QPainterPath(QPointF(here.real, here.imag)), width))
        reach = abs(there - here) / 3
        first, second = here + tangents[n] * reach, there - tangents[n + 1] * reach
        curves[-1].path.cubicTo(first.real, first.imag, second.real, second.imag, there.real, there.imag)
    return curves


def round_pen(color: QColor, width: float) -> QPen:
    return QPen(color, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def dotted_pen(color: QColor) -> QPen:
    """For the line that marks a doubtful symbol."""
    pen = round_pen(color, 2)
    pen.setDashPattern([0.01, 2.2])
    return pen


def draw_curves(painter: QPainter, curves: list[InkCurve], color: QColor, thinnest: float) -> None:
    pen = round_pen(color, WIDTH)
    for curve in curves:
        pen.setWidthF(max(curve.width, thinnest))
        painter.strokePath(curve.path, pen)


def _width(pressure: float | None) -> float:
    share = 1.0 if pressure is None else 0.45 + 1.1 * min(max(pressure, 0.0), 1.0)
    return round(WIDTH * share / WIDTH_STEP) * WIDTH_STEP


def _evened(points: list[complex]) -> list[complex]:
    """Each point moved toward the middle of its neighbours, the more the closer they are."""
    inner = []
    for before, here, after in zip(points, points[1:], points[2:], strict=False):
        pull = min(0.5, 1 - abs(here - before) / JITTER, 1 - abs(after - here) / JITTER)
        inner.append(here + pull * ((before + after) / 2 - here) if pull > 0 else here)
    return [points[0], *inner, points[-1]]


def _tangents(points: list[complex]) -> list[complex]:
    """A tangent shrinks to nothing as the turn nears a right angle, so corners stay corners."""
    headings = [(after - here) / (abs(after - here) or 1) for here, after in pairwise(points)]
    return [
        (incoming + outgoing) * min(max((incoming * outgoing.conjugate()).real, 0.0), 0.5)
        for incoming, outgoing in pairwise([headings[0], *headings, headings[-1]])
    ]
