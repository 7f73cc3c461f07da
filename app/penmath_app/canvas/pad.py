"""A small square to write one symbol in."""

from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from penmath.facade.pages import Stroke, as_points
from penmath_app.canvas.curves import curves_of, draw_curves
from penmath_app.canvas.input import PenInput
from penmath_app.canvas.pen import Button, Cancel, Down, Move, PenEvent, Up
from penmath_app.canvas.viewport import Viewport
from penmath_app.widgets import theme

SIDE = 116


class Pad(QWidget):
    """The pen's eraser end or side button, or the right mouse button, clears it."""

    changed = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.viewport = Viewport()
        self.strokes: list[Stroke] = []
        self._wet: list[tuple[float, float]] = []
        self.input = PenInput(self)
        self.setAccessibleName(name)
        self.setFixedSize(SIDE, SIDE)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setAttribute(Qt.WidgetAttribute.WA_AcceptTouchEvents)

    def clear(self) -> None:
        self.strokes = []
        self.changed.emit()
        self.update()

    def set_viewport(self, viewport: Viewport) -> None:
        """A pad neither pans nor zooms."""

    def event(self, event: QEvent) -> bool:
        return (hasattr(self, "input") and self.input.take(event)) or super().event(event)

    def handle(self, event: PenEvent) -> None:
        match event:
            case Down(sample, Button.TIP):
                self._wet = [(sample.x, sample.y)]
            case Down():
                self.clear()
            case Move(sample) if self._wet:
                self._wet.append((sample.x, sample.y))
            case Up() if self._wet:
                self.strokes.append(Stroke(as_points(self._wet)))
                self._wet = []
                self.changed.emit()
            case Cancel():
                self._wet = []
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colors = theme.current()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(colors.line, 1))
            painter.setBrush(colors.paper)
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 8, 8)
            for stroke in self.strokes + ([Stroke(as_points(self._wet))] if self._wet else []):
                draw_curves(painter, curves_of(stroke), colors.ink, 1)
