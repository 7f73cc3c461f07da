"""The middle of the window: the paper, and below it the typeset result, its alternatives and its LaTeX."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QHBoxLayout,
    QPushButton,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from penmath_app.canvas.scrolling import Scroller
from penmath_app.canvas.view import Canvas
from penmath_app.model.workspace import Workspace
from penmath_app.widgets.labels import ShrinkingLabel
from penmath_app.window.alternatives import CardStrip
from penmath_app.window.choices import Choices
from penmath_app.window.hand_offer import HandOffer
from penmath_app.window.latex_field import LatexField
from penmath_app.window.notice import Notice
from penmath_app.window.result import ResultPane


class Desk(QWidget):
    typed = Signal(str)
    """A character that no shortcut and no field has taken."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.canvas = Canvas(workspace)
        self.scroller = Scroller(self.canvas)
        self.notice = Notice(self.canvas)
        self.result = ResultPane(workspace)
        self.strip = CardStrip(workspace)
        self.choices = Choices(self.canvas, self.strip, workspace)
        self.heading = ShrinkingLabel()
        self.heading.setMinimumWidth(60)
        self.keep_button, self.symbol_button, self.release_button = (QToolButton() for _ in range(3))
        self.offer = HandOffer(self.canvas, workspace)
        self.source = LatexField(workspace)
        self.source.finished.connect(self.canvas.setFocus)
        self.copy_button = QPushButton("Copy")
        self.copy_button.setProperty("primary", True)
        self._lay_out()

        workspace.messages.notified.connect(self.notice.notify)
        workspace.messages.warned.connect(self.notice.warn)
        workspace.messages.complained.connect(self.notice.complain)
        workspace.typing.placed.connect(self.canvas.scroll_to)
        workspace.reader.changed.connect(self._show_heading)
        workspace.focus.selection_changed.connect(self._show_heading)
        self._show_heading()

    def _lay_out(self) -> None:
        self._header = _row(self.heading, self.keep_button, self.symbol_button, self.release_button)
        self._footer = _row(self.source, self.copy_button)
        self._footer.setContentsMargins(12, 6, 12, 8)
        self._footer.setObjectName("below")
        cards = QVBoxLayout()
        cards.setContentsMargins(12, 4, 12, 0)
        cards.setSpacing(2)
        cards.addWidget(self._header)
        cards.addWidget(self.strip)
        cards.addStretch()
        readings = QWidget()
        self._readings = QBoxLayout(QBoxLayout.Direction.LeftToRight, readings)
        self._readings.setContentsMargins(0, 0, 0, 0)
        self._readings.setSpacing(0)
        self._readings.addWidget(self.result, 2)
        self._readings.addLayout(cards, 3)
        self.splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        self.splitter.addWidget(self.scroller)
        self.splitter.addWidget(readings)
        self.splitter.setStretchFactor(0, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.splitter, 1)
        layout.addWidget(self._footer)

    def arrange(self, *, compact: bool, with_result: bool) -> None:
        """The result stands beside the cards, which leaves the paper its height; if `compact`, above them."""
        self._footer.setVisible(not compact)
        self._header.setVisible(not compact)
        self.result.setVisible(with_result)
        direction = QBoxLayout.Direction
        self._readings.setDirection(direction.TopToBottom if compact else direction.LeftToRight)
        self._readings.setStretch(1, 0 if compact else 3)
        self._readings.activate()

    def add_sheet_bar(self, bar: QWidget) -> None:
        row = self._footer.layout()
        assert isinstance(row, QHBoxLayout)
        row.insertWidget(0, bar)

    def reveal_page(self) -> None:
        if self.canvas.is_long:
            self.canvas.show_sheet()
        else:
            self.canvas.reveal(frozenset(self._workspace.page.strokes))

    def undo(self) -> None:
        self._show_what_returns(self._workspace.document.undo)

    def redo(self) -> None:
        self._show_what_returns(self._workspace.document.redo)

    def _show_what_returns(self, step: Callable[[], None]) -> None:
        """Undo or redo, and scroll to the ink that it brings back: out of sight, it would seem lost."""
        before = {
            id: each for sheet in self._workspace.document.sheets for id, each in sheet.page.strokes.items()
        }
        step()
        after = self._workspace.page.strokes
        self.canvas.scroll_to(frozenset(id for id in after if after[id] is not before.get(id)))

    def _show_heading(self) -> None:
        result, focus = self._workspace.result, self._workspace.focus
        regions = result.touched_by(focus.target)
        if len(regions) > 1:
            heading = f"{len(regions):,} regions are selected"
        elif not regions or regions[0].kind == "drawing":
            heading = "Alternatives"
        elif focus.selection:
            heading = "Alternatives for the selection"
        elif regions[0].kind == "text":
            heading = "Alternatives for the word"
        else:
            heading = f"Alternatives for {'this line' if len(result.regions) > 1 else 'the whole'}"
        self.heading.setText(heading)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Ctrl with Alt is how Windows reports AltGr, which types a backslash on many keyboards.
        is_command = event.modifiers() in (
            Qt.KeyboardModifier.ControlModifier,
            Qt.KeyboardModifier.AltModifier,
        )
        if event.text().strip() and event.text().isprintable() and not is_command:
            self.typed.emit(event.text())
        elif event.key() == Qt.Key.Key_Escape:
            self.canvas.setFocus()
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
