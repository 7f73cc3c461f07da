"""The plots that lie on the page, each with the button that removes it."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from penmath_app.canvas.graphs import draw_graph
from penmath_app.model.marks import Figure
from penmath_app.widgets import icons, theme

BUTTON = 22.0
"""In pixels."""


def remove_button(frame: QRectF) -> QRectF:
    return QRectF(frame.right() - BUTTON, frame.top(), BUTTON, BUTTON)


def draw_figure(painter: QPainter, figure: Figure, frame: QRectF) -> None:
    """`frame` is where it lies on the screen."""
    colors = theme.current()
    draw_graph(painter, figure, frame, colors)
    icons.draw(painter, "close", remove_button(frame).adjusted(4, 4, -4, -4), colors.muted)
