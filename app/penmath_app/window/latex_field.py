"""The field that shows the LaTeX which Copy would give. Editing it corrects the ink."""

from functools import partial

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QApplication, QLineEdit

from penmath_app.model.passage import WRAPPINGS, Passage
from penmath_app.model.retyping import Mistake
from penmath_app.model.workspace import Workspace
from penmath_app.widgets import theme
from penmath_app.widgets.fonts import source_font
from penmath_app.widgets.keys import asks_to_claim_copy

_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class LatexField(QLineEdit):
    finished = Signal()
    """An edit has been taken or given up, and the keys should go back to the page."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(placeholderText="LaTeX")
        self._workspace = workspace
        self._passage, self._shown = Passage(), ""
        self.mistake: Mistake | None = None
        self.setFont(source_font())
        self.setAccessibleName("LaTeX")
        self.setToolTip("Edit it and press Enter to correct the reading")
        self.setMaxLength(2**24)
        self.textChanged.connect(partial(self._underline, None))
        workspace.reader.changed.connect(self.follow)
        workspace.focus.selection_changed.connect(self.follow)

    @property
    def is_edited(self) -> bool:
        return self.text() != self._shown

    def follow(self) -> None:
        """Show the selection's LaTeX, or else the current block's."""
        workspace, form = self._workspace, self._workspace.settings.get("wrapping", "bare")
        form = form if form in WRAPPINGS else "bare"
        if workspace.result.blocks:
            workspace.jobs.ask_about_passage(
                self,
                lambda passage: (passage, passage.text(form)),
                lambda found: self._show(*found),
                lambda _: self._show(Passage(), ""),
            )
        else:
            workspace.jobs.cancel(self)
            self._show(Passage(), "")

    def _show(self, passage: Passage, latex: str) -> None:
        """An edit under way is kept for as long as it is about the same ink and the same reading."""
        latex = " ".join(filter(None, latex.splitlines()))
        is_same = (passage.strokes, latex) == (self._passage.strokes, self._shown)
        self._passage, self._shown = passage, latex
        if not is_same:
            self._revert()

    def _revert(self) -> None:
        self.setText(self._shown)
        self.setCursorPosition(0)

    def _submit(self) -> None:
        workspace, typed = self._workspace, self.text()
        if self._passage.blocks:
            workspace.retyping.submit(self._passage, self._shown, typed, partial(self._answer, typed))
        elif typed.strip():
            workspace.typing.place(typed)

    def _answer(self, typed: str, mistake: Mistake | None) -> None:
        if mistake is None:
            self._revert()
            self._workspace.focus.select(())
            self._workspace.messages.notify("Locked as typed")
            self.finished.emit()
        elif typed == self.text():
            self._underline(mistake)
            self.setCursorPosition(_in_utf16(typed[: mistake.span[1]]))
            self._workspace.messages.complain(mistake.message)

    def _underline(self, mistake: Mistake | None, _text: str = "") -> None:
        self.mistake = mistake
        self.setAccessibleDescription(mistake.message if mistake else "")
        self.update()

    def event(self, event: QEvent) -> bool:
        """Keep Enter from the window's shortcuts, and Esc, Copy and Undo too while an edit is under way."""
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            if event.key() in _ENTER or (event.key() == Qt.Key.Key_Escape and self.is_edited):
                event.accept()
                return True
            is_undo = any(map(event.matches, (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)))
            is_copy = asks_to_claim_copy(event) and not self.hasSelectedText()
            if (is_undo or is_copy) and not self.is_edited:
                event.ignore()
                return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _ENTER:
            self._submit()
        elif event.key() == Qt.Key.Key_Escape:
            self._revert()
            self.finished.emit()
        elif event.matches(QKeySequence.StandardKey.Copy) and not self.hasSelectedText():
            QApplication.clipboard().setText(self.text())
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.mistake is None:
            return
        box, danger = self.place_of(self.mistake.span), theme.current().danger
        wave = [
            QPointF(x, box.bottom() - step % 2 * 2)
            for step, x in enumerate(range(round(box.left()), round(box.right()) + 1, 2))
        ]
        with QPainter(self) as painter:
            painter.setClipRect(self.rect().adjusted(3, 0, -3, 0))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(box, theme.faded(danger, 0.15))
            painter.setPen(QPen(danger, 1.2))
            painter.drawPolyline(wave)

    def place_of(self, span: tuple[int, int]) -> QRectF:
        """Where some characters are, however the text is scrolled. An empty span is one character wide."""
        text, advance, cursor = self.text(), self.fontMetrics().horizontalAdvance, QRectF(self.cursorRect())
        origin = cursor.center().x() - advance(text, self.cursorPosition())
        left, right = (origin + advance(text[:place]) for place in span)
        return QRectF(left, cursor.top(), max(right - left, advance("x")), cursor.height())


def _in_utf16(text: str) -> int:
    """Qt counts these units where Python counts characters."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2
