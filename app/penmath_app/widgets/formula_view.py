"""A widget that shows one formula."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QTransform
from PySide6.QtWidgets import QWidget

from penmath_app.typesetting.formula import Formula
from penmath_app.widgets import theme

MARGIN = 10


class FormulaView(QWidget):
    """A formula, centred and shrunk to fit; without one, a line of plain text."""

    def __init__(self, type_size: float = 24, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.type_size = type_size
        self.formula: Formula | None = None
        self.placeholder = ""
        self.setMinimumHeight(round(type_size) + 2 * MARGIN)

    def show_formula(self, formula: Formula | None, description: str = "") -> None:
        """`description` is what a screen reader says, and what is shown when there is no formula."""
        self.formula, self.placeholder = formula, description
        self.setAccessibleDescription(description)
        self.update()

    def placement(self, formula: Formula) -> QTransform:
        """From the formula's coordinates to the widget's."""
        return formula.fitted(QRectF(self.rect()).adjusted(MARGIN, MARGIN, -MARGIN, -MARGIN), self.type_size)

    def sizeHint(self) -> QSize:
        return QSize(round(8 * self.type_size), round(2.2 * self.type_size) + 2 * MARGIN)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.formula:
                self.formula.paint(painter, self.placement(self.formula), theme.current().text)
            else:
                painter.setPen(theme.current().muted)
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(MARGIN, 0, -MARGIN, 0), flags, self.placeholder)
