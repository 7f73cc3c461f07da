"""The ink as a picture that is kept between frames, so that a pen move costs the same on any page."""

from collections.abc import Callable, Collection, Mapping
from itertools import chain, pairwise

from PySide6.QtCore import QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap, QTransform

from penmath.facade.pages import Page, Sheet, TypedItem
from penmath_app.canvas.curves import CONTEXT, DOT, WIDTH, InkCurve, curves_of, curves_through, draw_curves
from penmath_app.canvas.geometry import Box, InkIndex
from penmath_app.canvas.tools import Pen
from penmath_app.canvas.viewport import Viewport
from penmath_app.typesetting.formula import Formula
from penmath_app.widgets import theme

BLEED = 2 * DOT * WIDTH
"""How far paint may lie outside the box of a stroke's points."""


def rect_of(box: Box | None, margin: float = 0.0) -> QRectF:
    if box is None:
        return QRectF()
    return QRectF(QPointF(*box[:2]), QPointF(*box[2:])).adjusted(-margin, -margin, margin, margin)


def sheet_extent(sheet: Sheet, ink: InkIndex, margin: float = 1.0) -> QRectF:
    """Round its paper and, with a margin, all that is on it. Null for a blank sheet without edges."""
    area = rect_of(ink.whole, margin) | (QRectF(0, 0, *sheet.size) if sheet.size else QRectF())
    for insert in sheet.inserts:
        area |= rect_of(insert.box, margin)
    return area


def draw_ink(
    painter: QPainter,
    ink: InkIndex,
    strokes: Collection[int],
    typed: Mapping[TypedItem, Formula],
    color_for: Callable[[str | None], QColor],
) -> None:
    """Draw strokes, as ink or as type. `color_for` is given a stroke's own colour, if it has one."""
    written, thinnest = set(strokes), 1 / painter.transform().m11()
    for item, formula in typed.items():
        if not written.isdisjoint(item.strokes):
            written -= item.strokes
            formula.paint(painter, _laid_over(formula, rect_of(ink.box(item.strokes))), color_for(None))
    for stroke in map(ink.strokes.__getitem__, sorted(written & ink.strokes.keys())):
        draw_curves(painter, curves_of(stroke), color_for(stroke.colour), thinnest)


def blank_picture(size: QSize, density: float, color: QColor | Qt.GlobalColor) -> QPixmap:
    picture = QPixmap(size * density)
    picture.setDevicePixelRatio(density)
    picture.fill(color)
    return picture


class InkLayer:
    """Strokes and typed items on a clear ground. An edit repaints only the area that it touches."""

    def __init__(self, formulas: Mapping[str, Formula | None]) -> None:
        self.picture = QPixmap()
        self.viewport = Viewport()
        """What the picture was painted through; while zooming a full page it trails the canvas's."""
        self.ink = InkIndex({})
        self._typed: tuple[TypedItem, ...] = ()
        self._hidden: frozenset[int] = frozenset()
        self._formulas = formulas

    def repaint(self, size: QSize, density: float, viewport: Viewport) -> None:
        self.picture, self.viewport = blank_picture(size, density, Qt.GlobalColor.transparent), viewport
        self._repaint(QRect(0, 0, size.width(), size.height()))

    def show(self, page: Page) -> None:
        old, self.ink = self.ink, InkIndex(page.strokes)
        changed = {id for id, _ in old.strokes.items() ^ page.strokes.items()}
        changed.update(*(item.strokes for item in set(self._typed) ^ set(page.typed)))
        self._typed = page.typed
        self._repaint_round(rect_of(old.box(changed), BLEED) | rect_of(self.ink.box(changed), BLEED))

    def hide(self, strokes: frozenset[int]) -> None:
        """Leave out the strokes that the eraser has taken or the lasso carries."""
        changed, self._hidden = strokes ^ self._hidden, strokes
        self._repaint_round(rect_of(self.ink.box(changed), BLEED))

    def draw(self, painter: QPainter, strokes: Collection[int]) -> None:
        """Draw these strokes, as ink or as type, with a painter that is set to the page's coordinates."""
        typed = {item: formula for item in self._typed if (formula := self._formulas.get(item.latex))}
        draw_ink(painter, self.ink, strokes, typed, theme.ink_color)

    def _repaint_round(self, area: QRectF) -> None:
        if not (area.isNull() or self.picture.isNull()):
            whole = QRectF(QPointF(), self.picture.deviceIndependentSize())
            self._repaint(
                (self.viewport.transform.mapRect(area).adjusted(-1, -1, 1, 1) & whole).toAlignedRect()
            )

    def _repaint(self, area: QRect) -> None:
        if area.isEmpty():
            return
        on_page = self.viewport.area_on_page(QRectF(area))
        box = on_page.left(), on_page.top(), on_page.right(), on_page.bottom()
        strokes = set(self.ink.meeting(box, BLEED + 1 / self.viewport.zoom))
        with QPainter(self.picture) as painter:
            painter.setClipRect(area)
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Clear)
            painter.fillRect(area.adjusted(-1, -1, 1, 1), Qt.GlobalColor.transparent)
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceOver)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setTransform(self.viewport.transform)
            self.draw(painter, strokes - self._hidden)


def _laid_over(formula: Formula, box: QRectF) -> QTransform:
    """A typed item's strokes were fitted to its glyphs, so their box says where and how large it is."""
    scale = max(box.width() / formula.box.width(), box.height() / formula.box.height())
    shift = box.center() - formula.box.center() * scale
    return QTransform(scale, 0, 0, scale, shift.x(), shift.y())


class WetInk:
    """The stroke being written. Only its last few points are shaped anew as the pen moves."""

    PIECE = 6

    def __init__(self, pen: Pen) -> None:
        self._pen = pen
        self._settled: list[tuple[QRectF, list[InkCurve]]] = []
        self._settled_to = 0
        self._tail: tuple[QRectF, list[InkCurve]] = (QRectF(), [])

    def follow(self) -> QRectF:
        """Catch up with the pen, and return the area of the page that has changed."""
        changed = self._tail[0]
        while len(self._pen.samples) - self._settled_to > self.PIECE + CONTEXT:
            self._settled.append(self._piece(self._settled_to + self.PIECE + 1))
            self._settled_to += self.PIECE
            changed = changed | self._settled[-1][0]
        self._tail = self._piece(len(self._pen.samples))
        return changed | self._tail[0]

    def draw(self, painter: QPainter, area: QRectF) -> None:
        color, thinnest = theme.current().ink, 1 / painter.transform().m11()
        for box, curves in chain(self._settled, [self._tail]):
            if box.intersects(area):
                draw_curves(painter, curves, color, thinnest)

    def _piece(self, stop: int) -> tuple[QRectF, list[InkCurve]]:
        first = max(self._settled_to - CONTEXT, 0)
        samples = self._pen.samples[first:]
        points = [complex(sample.x, sample.y) for sample in samples]
        xs, ys = [point.real for point in points], [point.imag for point in points]
        # A curve strays from its chord by less than a third of the chord's length.
        margin = BLEED + max((abs(after - here) for here, after in pairwise(points)), default=0.0) / 3
        box = QRectF(
            min(xs) - margin, min(ys) - margin, max(xs) - min(xs) + 2 * margin, max(ys) - min(ys) + 2 * margin
        )
        return box, curves_through(
            points, [sample.pressure for sample in samples], self._settled_to - first, stop - first
        )
