"""Text that is shown as typed. Left alone, Qt's labels and tool tips guess at rich text."""

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel

from penmath_app.widgets import theme


def plain_label(text: str = "", *, muted: bool = False, wrap: bool = False) -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setText(text)
    label.setWordWrap(wrap)
    label.setProperty("muted", muted)
    return label


class ShrinkingLabel(QLabel):
    """A muted line that gives way to its neighbours, and then ends in an ellipsis."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setMinimumWidth(1)

    def shown_text(self) -> str:
        return self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(theme.current().muted)
            painter.drawText(self.rect(), self.alignment(), self.shown_text())


def plain_tip(text: str) -> str:
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>"


def plain_menu_text(text: str) -> str:
    """In a menu, a lone ampersand would mark a shortcut key."""
    return text.replace("&", "&&")
