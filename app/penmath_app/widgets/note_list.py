"""The notes on an answer, each with the button that takes its other meaning."""

from collections.abc import Iterable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from penmath_app.widgets.labels import plain_label, plain_menu_text, plain_tip

LONGEST_LABEL = 26
"""Characters. A longer one would crowd its note out, and is left to the tool tip."""


class NoteList(QWidget):
    taken = Signal(int)
    """The place of the note whose button was clicked."""

    def __init__(self) -> None:
        super().__init__()
        self.buttons: list[QPushButton] = []
        self.texts: list[str] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setColumnStretch(0, 1)

    def show_notes(self, notes: Iterable[tuple[str, str]]) -> None:
        """Each is a sentence, and its button's label if it has one."""
        while item := self._grid.takeAt(0):
            if old := item.widget():
                old.hide()
                old.deleteLater()
        self.buttons, self.texts = [], []
        for row, (text, label) in enumerate(notes):
            self.texts.append(text)
            self._grid.addWidget(plain_label(text, muted=True, wrap=True), row, 0, 1, 1 if label else 2)
            if label:
                button = QPushButton(plain_menu_text(label) if len(label) <= LONGEST_LABEL else "the other")
                button.setToolTip(plain_tip(label))
                button.clicked.connect(lambda _=False, row=row: self.taken.emit(row))
                self._grid.addWidget(button, row, 1)
                self.buttons.append(button)
        self.setVisible(bool(self.texts))
