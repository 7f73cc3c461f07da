"""Typing what some handwritten words say."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from penmath.facade.files import printable
from penmath.facade.pages import Word
from penmath_app.model.workspace import Workspace
from penmath_app.widgets.dialog import Dialog


class WordDialog(Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace, words: Sequence[Word]) -> None:
        super().__init__(parent, "What does it say?")
        self._workspace = workspace
        self._strokes = frozenset[int]().union(*(word.strokes for word in words))
        self._shown = " ".join(word.text for word in words)
        self.field = QLineEdit()
        self.field.setAccessibleName("Words")
        self.remember = QCheckBox("&Add to my words")
        self.remember.setChecked(True)
        self.column.addWidget(self.field)
        self.column.addWidget(self.remember)
        self.add_button("Cancel", self.reject)
        self.add_button("Correct", self._correct, primary=True)
        self.resize(380, 0)

    def open_on_text(self, typed: str) -> None:
        """With nothing typed yet, it offers what was read."""
        self.open_on(self.field, typed or self._shown)
        if not typed:
            self.field.selectAll()

    def _correct(self) -> None:
        if text := printable(" ".join(self.field.text().split())):
            self._workspace.regions.choose_word(Word(self._strokes, text))
            self._workspace.focus.select(())
            if self.remember.isChecked():
                self._workspace.own_words.add(text)
            self.accept()
