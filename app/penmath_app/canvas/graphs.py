"""Drawing a plot's frame, grid and curve, for the screen or for paper."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QTransform

from penmath_app.model.marks import Figure
from penmath_app.widgets import theme

# In the painter's units: on the screen, pixels.
EDGE = 22.0
"""No number stands so near the frame."""
GRID = 44.0
"""The least distance between lines of the grid."""
MOST_LINES = 40


def draw_graph(painter: QPainter, figure: Figure, frame: QRectF, colors: theme.Theme) -> None:
    """`frame` is where it lies for the painter."""
    painter.save()
    painter.setPen(QPen(colors.line, 1))
    painter.setBrush(colors.paper)
    painter.drawRect(frame)
    painter.setClipRect(frame, Qt.ClipOperation.IntersectClip)
    if figure.curve.isEmpty():
        painter.setPen(colors.muted)
        painter.drawText(frame, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, figure.caption)
    else:
        view = figure.view
        across, up = frame.width() / view.width(), frame.height() / view.height()
        to_screen = QTransform(
            across, 0, 0, -up, frame.left() - across * view.left(), frame.bottom() + up * view.top()
        )
        _draw_grid(painter, figure, frame, to_screen, colors)
        painter.strokePath(to_screen.map(figure.curve), QPen(colors.accent, 1.8))
    painter.restore()


def _draw_grid(
    painter: QPainter, figure: Figure, frame: QRectF, to_screen: QTransform, colors: theme.Theme
) -> None:
    """The numbers stand along the bottom and the left edge, where they show wherever the axes are."""
    view, font = figure.view, painter.font()
    font.setPointSizeF(0.8 * font.pointSizeF())
    painter.setFont(font)

    def rule(value: float, line: QLineF, label_at: QPointF) -> None:
        painter.setPen(QPen(theme.faded(colors.muted, 0.18 if value else 0.7), 1))
        painter.drawLine(line)
        painter.setPen(colors.muted)
        painter.drawText(label_at, f"{value:.10g}".replace("-", "\N{MINUS SIGN}"))

    for value in _round_values(view.left(), view.right(), frame.width()):
        x = to_screen.map(QPointF(value, 0)).x()
        if frame.left() + EDGE < x < frame.right() - EDGE:
            rule(value, QLineF(x, frame.top(), x, frame.bottom()), QPointF(x + 3, frame.bottom() - 4))
    for value in _round_values(view.top(), view.bottom(), frame.height()):
        y = to_screen.map(QPointF(0, value)).y()
        if y > frame.top() + EDGE / 2:
            rule(value, QLineF(frame.left(), y, frame.right(), y), QPointF(frame.left() + 3, y - 3))
    painter.drawText(
        frame.adjusted(0, 0, -4, -1),
        Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom,
        figure.caption,
    )


def _round_values(low: float, high: float, pixels: float) -> list[float]:
    """The multiples of 1, 2 or 5 times a power of ten that lie at least `GRID` apart on the screen."""
    least = (high - low) / min(max(pixels / GRID, 1), MOST_LINES)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(step for step in (power, 2 * power, 5 * power, 10 * power) if step >= least)
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
