"""A field for a pattern, which underlines a mistake as a spelling checker does."""

import math

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFontDatabase, QKeyEvent, QResizeEvent, QTextCharFormat, QTextCursor, QTextOption
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit

from penmath_app.widgets import theme
from penmath_app.widgets.keys import asks_to_claim_copy

MAX_LINES = 3
"""The field grows to show this many, and scrolls beyond."""


class PatternField(QPlainTextEdit):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Pattern")
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.setTabChangesFocus(True)
        self.setWordWrapMode(QTextOption.WrapMode.WrapAnywhere)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.document().setDocumentMargin(2)
        self.textChanged.connect(self._fit)
        self._fit()

    def underline(self, span: tuple[int, int] | None) -> None:
        marks = []
        if span:
            style = QTextCharFormat()
            style.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
            style.setUnderlineColor(theme.current().danger)
            style.setBackground(theme.faded(theme.current().danger, 0.15))
            mark = QTextEdit.ExtraSelection()
            mark.cursor, mark.format = self._cursor(*span), style
            marks.append(mark)
        self.setExtraSelections(marks)

    def select(self, start: int, end: int) -> None:
        self.setTextCursor(self._cursor(start, end))

    def _cursor(self, start: int, end: int) -> QTextCursor:
        # Qt counts UTF-16 units where Python counts characters.
        text = self.toPlainText()
        cursor = QTextCursor(self.document())
        for at, mode in ((start, QTextCursor.MoveMode.MoveAnchor), (end, QTextCursor.MoveMode.KeepAnchor)):
            cursor.setPosition(len(text[:at].encode("utf-16-le", "surrogatepass")) // 2, mode)
        return cursor

    def _fit(self) -> None:
        lines = min(max(1, math.ceil(self.document().size().height())), MAX_LINES)
        self.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 16)

    def event(self, event: QEvent) -> bool:
        if asks_to_claim_copy(event) and not self.textCursor().hasSelection():
            event.ignore()
            return False
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
