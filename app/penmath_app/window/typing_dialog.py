"""Typing LaTeX onto the page."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QLineEdit, QWidget

from penmath_app.model.typed import preview
from penmath_app.model.workspace import Workspace
from penmath_app.typesetting.formula import Formula
from penmath_app.widgets.dialog import Dialog
from penmath_app.widgets.fonts import source_font
from penmath_app.widgets.formula_view import FormulaView

_HINT = "It goes on the page as type, and you can write round it."


class TypingDialog(Dialog):
    """Shows the formula, or what is wrong with it, as it is typed."""

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Type LaTeX")
        self._workspace = workspace
        self.source = QLineEdit(placeholderText=r"\frac{a}{b} + x^2")
        self.source.setFont(source_font())
        self.source.setAccessibleName("LaTeX")
        self.preview = FormulaView(32)
        self.preview.setAccessibleName("Preview")
        self.column.addWidget(self.source)
        self.column.addWidget(self.preview, 1)
        self.add_button("Cancel", self.reject)
        self.add_button("Place", self._place, primary=True)
        self.resize(520, 220)
        self.source.textChanged.connect(self._check)
        self.finished.connect(lambda: workspace.jobs.cancel(self))
        self._check()

    def _check(self) -> None:
        self._typeset(self.preview.show_formula)

    def _place(self) -> None:
        def place(formula: Formula) -> None:
            self._workspace.typing.place(latex)
            self.accept()

        latex = self.source.text()
        self._typeset(place)

    def _typeset(self, done: Callable[[Formula], object]) -> None:
        latex = self.source.text()
        if latex.strip():
            work = partial(preview, latex, self._workspace.teaching.new_symbols)
            self._workspace.jobs.run(self, work, done, partial(self.preview.show_formula, None))
        else:
            self._workspace.jobs.cancel(self)
            self.preview.show_formula(None, _HINT)
