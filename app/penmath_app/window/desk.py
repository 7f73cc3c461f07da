"""The middle of the window: the page, its typeset result, the alternatives and the LaTeX."""

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from penmath_app.canvas.layers import rect_of
from penmath_app.canvas.view import FIT_MARGIN, Canvas
from penmath_app.model.export import wrapped
from penmath_app.model.selection import part_of, reading_of
from penmath_app.model.workspace import Workspace
from penmath_app.widgets.fonts import source_font
from penmath_app.widgets.labels import ShrinkingLabel
from penmath_app.window.alternatives import Strip
from penmath_app.window.notice import Notice
from penmath_app.window.result import ResultPane


class _Source(QLineEdit):
    """Leaves Copy to the window unless some of its own text is selected."""

    def event(self, event: QEvent) -> bool:
        is_copy = isinstance(event, QKeyEvent) and event.matches(QKeySequence.StandardKey.Copy)
        if is_copy and event.type() == QEvent.Type.ShortcutOverride and not self.hasSelectedText():
            event.ignore()
            return False
        return super().event(event)


class Desk(QWidget):
    typed = Signal(str)
    """A character that no shortcut and no field has taken."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.canvas = Canvas(workspace)
        self.notice = Notice(self.canvas)
        self.result = ResultPane(workspace)
        self.strip = Strip(workspace)
        self.heading = ShrinkingLabel()
        self.keep_button, self.symbol_button, self.release_button = (QToolButton() for _ in range(3))
        self.source = _Source(readOnly=True, placeholderText="LaTeX")
        self.source.setFont(source_font())
        self.source.setAccessibleName("LaTeX")
        self.source.setMaxLength(2**24)
        self.copy_button = QPushButton("Copy")
        self.copy_button.setProperty("primary", True)

        self.splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        self.splitter.addWidget(self.canvas)
        self.splitter.addWidget(self.result)
        self.splitter.setStretchFactor(0, 4)
        self.splitter.setStretchFactor(1, 1)
        self.header = _row(self.heading, self.keep_button, self.symbol_button, self.release_button)
        self.footer = _row(self.source, self.copy_button)
        below = QWidget()
        below.setObjectName("below")
        column = QVBoxLayout(below)
        column.setContentsMargins(12, 6, 12, 10)
        column.setSpacing(2)
        for widget in (self.header, self.strip, self.footer):
            column.addWidget(widget)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.splitter, 1)
        layout.addWidget(below)

        workspace.notified.connect(self.notice.tell)
        workspace.warned.connect(self.notice.warn)
        workspace.placed.connect(self.bring_into_sight)
        workspace.reading_changed.connect(self.show_source)
        workspace.selection_changed.connect(self.show_source)
        self.show_source()

    def set_compact(self, compact: bool) -> None:
        for widget in (self.header, self.footer):
            widget.setVisible(not compact)

    def bring_into_sight(self, strokes: frozenset[int]) -> None:
        """Scroll no further than is needed, so that the lines round the strokes stay on show."""
        canvas = self.canvas
        box = canvas.viewport.transform.mapRect(rect_of(canvas.ink.box(strokes), 1.0))
        room = QRectF(canvas.rect()).adjusted(FIT_MARGIN, FIT_MARGIN, -FIT_MARGIN, -FIT_MARGIN)
        if not strokes or QRectF(canvas.rect()).contains(box):
            return
        if box.width() > room.width() or box.height() > room.height():
            canvas.reveal(strokes)
            return
        right = max(room.left() - box.left(), 0) + min(room.right() - box.right(), 0)
        down = max(room.top() - box.top(), 0) + min(room.bottom() - box.bottom(), 0)
        canvas.look_through(canvas.viewport.moved(QPointF(right, down)))

    def show_source(self) -> None:
        """Show the LaTeX that Copy would give."""
        workspace = self._workspace
        reading, selection = workspace.reading, workspace.selection
        line = "the last line" if reading and reading.lines else "the whole"
        self.heading.setText(
            f"Alternatives for {'the selection' if selection else line}" if reading else "Alternatives"
        )
        workspace.cancel(self)
        part = part_of(reading, selection) if selection else reading
        if part or not reading:
            self._show_latex(part.latex if part else "")
        else:
            workspace.ask(
                self,
                lambda recognizer: reading_of(recognizer, selection).latex,
                self._show_latex,
                lambda _: self._show_latex(""),
            )

    def _show_latex(self, latex: str) -> None:
        wrapping = self._workspace.settings.get("wrapping", "bare")
        self.source.setText(wrapped(" ".join(latex.splitlines()), wrapping) if latex else "")
        self.source.setCursorPosition(0)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Ctrl with Alt is how Windows reports AltGr, which types a backslash on many keyboards.
        is_command = event.modifiers() in (
            Qt.KeyboardModifier.ControlModifier,
            Qt.KeyboardModifier.AltModifier,
        )
        if event.text().strip() and event.text().isprintable() and not is_command:
            self.typed.emit(event.text())
        else:
            super().keyPressEvent(event)


def _row(stretching: QWidget, *others: QWidget) -> QWidget:
    row = QWidget()
    layout = QHBoxLayout(row)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.addWidget(stretching, 1)
    for widget in others:
        layout.addWidget(widget)
    return row
