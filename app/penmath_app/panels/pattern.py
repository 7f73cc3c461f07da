"""The pattern panel: the best readings of a formula or a CTC matrix that fit a pattern, as it is typed."""

import re
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QComboBox, QFileDialog, QHBoxLayout, QMenu, QToolButton, QVBoxLayout

from penmath.decoding.inspection import PRESETS, keyword_pattern
from penmath.patterns.wordlists import read_words
from penmath_app.model.decoding import DecodingState
from penmath_app.model.workspace import Workspace
from penmath_app.panels.base import Panel
from penmath_app.panels.pattern_formula import FormulaMatches
from penmath_app.panels.pattern_matches import Matches
from penmath_app.panels.pattern_matrix import MatrixMatches
from penmath_app.widgets import theme
from penmath_app.widgets.labels import plain_label
from penmath_app.widgets.pattern_field import PatternField

KEYWORD = "family"
FORMULA, MATRIX = "Formula", "Matrix"
"""Whose readings the pattern constrains: the parser's, as LaTeX, or the CTC network's."""


class PatternPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.state = DecodingState.of(workspace)
        self._words: dict[str, tuple[str, ...]] = {}
        self._source_for_formulas = FORMULA

        self.field = PatternField()
        self.field.setPlaceholderText("A pattern, such as [0-9]{3,5}")
        self.source = QComboBox()
        self.source.setAccessibleName("What the pattern reads")
        self.source.setToolTip("The LaTeX of the formula's readings, or the texts of the CTC matrix")
        self.source.addItems([FORMULA, MATRIX])
        self.problem = plain_label(wrap=True)
        self.formula, self.matrix = FormulaMatches(workspace), MatrixMatches(workspace)
        self.matches: Matches = self.matrix
        """The one of the two that is on show."""

        top = QHBoxLayout()
        top.addWidget(self.source, 0, Qt.AlignmentFlag.AlignTop)
        top.addWidget(self.field, 1)
        top.addWidget(self._presets(), 0, Qt.AlignmentFlag.AlignTop)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 8, 6)
        layout.setSpacing(4)
        layout.addLayout(top)
        layout.addWidget(self.problem)
        for matches in (self.formula, self.matrix):
            layout.addWidget(matches, 1)
            matches.hide()
            matches.checked.connect(self._show_problem)
            matches.outdated.connect(self._ask)

        self.field.textChanged.connect(self._ask)
        self.source.textActivated.connect(self.choose_source)
        self.state.shown_changed.connect(self._ask)

    def _presets(self) -> QToolButton:
        button = QToolButton()
        button.setText("Presets")
        button.setProperty("menu_only", True)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.presets = QMenu(button)
        for name, pattern in PRESETS.items():
            self.presets.addAction(name, partial(self.field.setPlainText, pattern))
        self.presets.addAction("Word list…", self._ask_for_words)
        self.presets.addAction("Keyword", self._offer_keyword)
        button.setMenu(self.presets)
        return button

    def choose_source(self, source: str) -> None:
        """It holds for formulas. A file, or ink that is no formula, has only its matrix."""
        self._source_for_formulas = source
        self._ask()

    def refresh(self) -> None:
        self.state.follow()
        self._ask()

    def show_selection(self) -> None:
        self.state.follow()
        if self.matches is self.formula:
            self._ask()

    def text_to_copy(self) -> str:
        return self.matches.text_to_copy()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # As it is when the window is minimised.
            self.matches.withdraw()

    def open_file(self, path: Path) -> None:
        """Take a word list. It is named after its file, and stands in the pattern unless that names it."""
        name = re.sub(r"\W", "_", path.stem)

        def add(words: tuple[str, ...]) -> None:
            self._words[name] = words
            if rf"\L<{name}>" not in self.field.toPlainText():
                self.field.setPlainText(rf"\L<{name}>")
            self._ask()

        self.workspace.jobs.run(None, lambda: read_words(path), add)

    def _ask_for_words(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Choose a list with one word a line")[0]:
            self.open_file(Path(name))

    def _offer_keyword(self) -> None:
        pattern = keyword_pattern(KEYWORD)
        self.field.setPlainText(pattern)
        self.field.select(pattern.index(KEYWORD), pattern.index(KEYWORD) + len(KEYWORD))
        self.field.setFocus()

    def _ask(self) -> None:
        if not self.isVisible():
            return
        before, is_formula = self.matches, not self.state.file and self.workspace.focus.region is not None
        self.source.setEnabled(is_formula)
        self.source.setCurrentText(self._source_for_formulas if is_formula else MATRIX)
        self.matches = self.formula if self.source.currentText() == FORMULA else self.matrix
        if before is not self.matches:
            before.withdraw()
            before.hide()
        self.matches.show()
        self.matches.ask(self.field.toPlainText(), tuple(self._words.items()))

    def _show_problem(self, problem: str, span: tuple[int, int] | None) -> None:
        self.field.underline(span)
        self.problem.setText(problem[:1].upper() + problem[1:])
        self.problem.setStyleSheet(f"color: {theme.current().danger.name()}")
        self.problem.setVisible(bool(problem))


def create(workspace: Workspace) -> Panel:
    return PatternPanel(workspace)
