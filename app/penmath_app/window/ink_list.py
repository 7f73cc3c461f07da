"""A list whose rows are a small picture of ink and two lines of text."""

from collections.abc import Iterable
from dataclasses import dataclass

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from penmath.facade.pages import Stroke
from penmath_app.canvas.curves import curves_of, round_pen
from penmath_app.canvas.geometry import InkIndex
from penmath_app.canvas.layers import rect_of
from penmath_app.canvas.viewport import Viewport
from penmath_app.widgets import theme

ROW_HEIGHT = 60


@dataclass(frozen=True)
class Row:
    strokes: tuple[Stroke, ...]
    title: str
    detail: str


class InkList(QListWidget):
    def __init__(self, name: str, when_empty: str, picture_width: int) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self.picture_width = picture_width
        self._when_empty = when_empty
        self.setAccessibleName(name)
        self.setUniformItemSizes(True)
        self.setItemDelegate(_Delegate(self))

    def show_rows(self, rows: Iterable[Row]) -> None:
        place = max(self.currentRow(), 0)
        self.clear()
        self.rows = list(rows)
        self.addItems([f"{row.title}, {row.detail}" for row in self.rows])
        self.setCurrentRow(min(place, self.count() - 1))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rows:
            with QPainter(self.viewport()) as painter:
                painter.setPen(theme.current().muted)
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(16, 0, -16, 0), flags, self._when_empty)


class _Delegate(QStyledItemDelegate):
    def __init__(self, owner: InkList) -> None:
        super().__init__(owner)
        self._owner = owner

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return QSize(self._owner.picture_width, ROW_HEIGHT)

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        row, colors, width = self._owner.rows[index.row()], theme.current(), self._owner.picture_width
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, colors.accent_wash)
        inner = option.rect.adjusted(12, 9, -12, -9)
        _draw_ink(painter, row.strokes, QRect(inner.topLeft(), QSize(width, inner.height())))
        text = inner.adjusted(width + 16, 3, 0, -3)
        for line, color, edge in (
            (row.title, colors.text, Qt.AlignmentFlag.AlignTop),
            (row.detail, colors.muted, Qt.AlignmentFlag.AlignBottom),
        ):
            painter.setPen(color)
            shown = option.fontMetrics.elidedText(
                " ".join(line.split()), Qt.TextElideMode.ElideRight, text.width()
            )
            painter.drawText(text, edge, shown)


def _draw_ink(painter: QPainter, strokes: Iterable[Stroke], area: QRect) -> None:
    ink = InkIndex(dict(enumerate(strokes)))
    viewport = Viewport.fitting(rect_of(ink.box(ink.strokes)), QRectF(area), 1.0)
    pen = round_pen(theme.current().ink, 1.4 / viewport.zoom)
    painter.save()
    painter.setClipRect(area.adjusted(-2, -2, 2, 2))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setTransform(viewport.transform, combine=True)
    for stroke in ink.strokes.values():
        for curve in curves_of(stroke):
            painter.strokePath(curve.path, pen)
    painter.restore()
