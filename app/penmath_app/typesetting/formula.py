"""Typeset formulas as outlines: sharp at any size, in any colour, with each glyph tied to its strokes."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPainterPath, QTransform

EM = 100.0
"""The type size of a formula's own coordinates. The baseline is at y = 0."""


@dataclass(frozen=True, eq=False)
class TypesetGlyph:
    """A character, or a line such as a fraction bar, and the strokes it was read from."""

    outline: QPainterPath
    box: QRectF
    strokes: frozenset[int]


@dataclass(frozen=True, eq=False)
class Formula:
    glyphs: tuple[TypesetGlyph, ...]
    box: QRectF

    @staticmethod
    def of(glyphs: Iterable[TypesetGlyph]) -> "Formula":
        glyphs = tuple(glyphs)
        return Formula(glyphs, reduce(QRectF.united, (glyph.box for glyph in glyphs), QRectF()))

    def unshared(self) -> "Formula":
        """A copy that another thread may paint. Qt changes a path the first time that it is painted."""

        def copied(outline: QPainterPath) -> QPainterPath:
            path = QPainterPath()
            path.setFillRule(outline.fillRule())
            path.addPath(outline)
            return path

        return Formula.of(TypesetGlyph(copied(g.outline), g.box, g.strokes) for g in self.glyphs)

    def fitted(self, area: QRectF, largest: float) -> QTransform:
        """The map that centres the formula in `area`, at the type size `largest` if there is room."""
        width, height = max(self.box.width(), 1.0), max(self.box.height(), 1.0)
        scale = max(min(largest / EM, area.width() / width, area.height() / height), 1e-6)
        shift = area.center() - self.box.center() * scale
        return QTransform(scale, 0, 0, scale, shift.x(), shift.y())

    def paint(
        self,
        painter: QPainter,
        transform: QTransform,
        color: QColor,
        marked: frozenset[int] = frozenset(),
        mark: QColor | None = None,
    ) -> None:
        """The glyphs of `marked` strokes take the colour `mark`."""
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setTransform(transform, combine=True)
        shown = painter.clipBoundingRect() if painter.hasClipping() else self.box
        for glyph in self.glyphs:
            if glyph.box.intersects(shown):
                painter.fillPath(glyph.outline, mark if mark and glyph.strokes & marked else color)
        painter.restore()

    def box_of(self, strokes: frozenset[int]) -> QRectF:
        """The box round the glyphs that come from these strokes; null if there are none."""
        box = QRectF()
        for glyph in self.glyphs:
            if not glyph.strokes.isdisjoint(strokes):
                box |= glyph.box
        return box

    def glyph_near(self, point: QPointF, reach: float) -> TypesetGlyph | None:
        """The nearest glyph that has strokes; of several that cover the point, the smallest."""

        def rank(glyph: TypesetGlyph) -> tuple[float, float]:
            box = glyph.box
            dx = max(box.left() - point.x(), point.x() - box.right(), 0)
            dy = max(box.top() - point.y(), point.y() - box.bottom(), 0)
            return max(dx, dy), box.width() * box.height()

        nearest = min((glyph for glyph in self.glyphs if glyph.strokes), key=rank, default=None)
        return nearest if nearest and rank(nearest)[0] <= reach else None
