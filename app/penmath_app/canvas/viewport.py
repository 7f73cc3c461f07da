"""Which part of the endless page is on screen."""

from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QTransform

MIN_ZOOM = 0.02
MAX_ZOOM = 12.0


@dataclass(frozen=True)
class Viewport:
    """A point of the page is shown at (x, y) + zoom × point."""

    x: float = 0.0
    y: float = 0.0
    zoom: float = 1.0

    @property
    def transform(self) -> QTransform:
        return QTransform(self.zoom, 0, 0, self.zoom, self.x, self.y)

    def to_page(self, point: QPointF) -> QPointF:
        return QPointF((point.x() - self.x) / self.zoom, (point.y() - self.y) / self.zoom)

    def area_on_page(self, area: QRectF) -> QRectF:
        return QRectF(self.to_page(area.topLeft()), self.to_page(area.bottomRight()))

    def moved(self, shift: QPointF, factor: float = 1.0, about: QPointF | None = None) -> "Viewport":
        """Zoomed by `factor` about a point of the screen, and then shifted."""
        about = QPointF() if about is None else about
        zoom = min(max(self.zoom * factor, MIN_ZOOM), MAX_ZOOM)
        corner = about + shift - self.to_page(about) * zoom
        return Viewport(corner.x(), corner.y(), zoom)

    @staticmethod
    def fitting(box: QRectF, screen: QRectF, largest: float) -> "Viewport":
        room = min(screen.width() / max(box.width(), 1), screen.height() / max(box.height(), 1))
        zoom = max(min(room, largest), MIN_ZOOM)
        corner = screen.center() - box.center() * zoom
        return Viewport(corner.x(), corner.y(), zoom)
