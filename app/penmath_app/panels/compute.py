"""The Compute panel: algebra on the selection or the line. The last operation follows edits."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QGuiApplication, QHideEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLineEdit, QMenu, QPushButton, QVBoxLayout

from penmath.algebra.lines import typed_name
from penmath.algebra.questions import Answer, MeaningError, Operation, Question, explain
from penmath.facade.readings import Reading
from penmath_app.model.calculation import Calculation, Outcome, question_about, with_target
from penmath_app.model.marks import Tint, Tone
from penmath_app.model.workspace import Workspace
from penmath_app.panels.base import Panel
from penmath_app.typesetting.typesetter import typeset_result
from penmath_app.widgets.formula_view import FormulaView

if TYPE_CHECKING:
    from penmath_app.widgets.plot import Plot

BUTTONS = (
    (Operation.EVALUATE, Operation.SIMPLIFY, Operation.EXPAND, Operation.FACTOR),
    (Operation.SOLVE, Operation.DIFFERENTIATE, Operation.INTEGRATE, Operation.PLOT),
)
HINT = "Acts on the selection, or on the line last written. Select several lines to solve them as a system."


def create(workspace: Workspace) -> ComputePanel:
    return ComputePanel(workspace)


class ComputePanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.calculation = Calculation(workspace)
        self.operation: Operation | None = None
        self.answer: Answer | None = None
        self.plot: Plot | None = None
        self._question: Question | None = None

        self.buttons = {operation: self._operation_button(operation) for row in BUTTONS for operation in row}
        self.result = FormulaView(22)
        self.variable = QLineEdit(placeholderText="variable", maxLength=24)
        self.variable.setAccessibleName("Variable")
        self.variable.setToolTip("The variable to solve, differentiate or integrate for")
        self.variable.setFixedWidth(76)
        self.variable.editingFinished.connect(self.refresh)
        self.cancel_button = QPushButton("Cancel")
        self.cancel_button.clicked.connect(lambda: self._choose(None))
        self.copy_button = QPushButton("Copy")
        self.copy_menu = QMenu(self)
        self.copy_menu.addAction("As LaTeX", partial(self._copy, as_sympy=False))
        self.copy_menu.addAction("As SymPy", partial(self._copy, as_sympy=True))
        self.copy_button.setMenu(self.copy_menu)
        self.place_button = QPushButton("Place on page")
        self.place_button.clicked.connect(self._place)
        self._lay_out()
        self._say(HINT)

    def _operation_button(self, operation: Operation) -> QPushButton:
        button = QPushButton(operation.capitalize())
        button.setCheckable(True)
        button.setStyleSheet("padding-left: 4px; padding-right: 4px")
        button.clicked.connect(lambda checked: self._choose(operation if checked else None))
        return button

    def _lay_out(self) -> None:
        grid = QGridLayout()
        grid.setSpacing(4)
        for row, operations in enumerate(BUTTONS):
            for column, operation in enumerate(operations):
                grid.addWidget(self.buttons[operation], row, column)
        footer = QHBoxLayout()
        footer.addWidget(self.variable)
        footer.addStretch()
        for button in (self.cancel_button, self.copy_button, self.place_button):
            footer.addWidget(button)
        self._column = QVBoxLayout(self)
        self._column.addLayout(grid)
        self._column.addWidget(self.result, 1)
        self._column.addLayout(footer)

    def refresh(self) -> None:
        if self.plot:
            self.plot.follow_theme()
        if self.operation:
            with_target(self.workspace, self, self._ask)

    def show_selection(self) -> None:
        self.refresh()

    def text_to_copy(self) -> str:
        return self.answer.exact_latex if self.answer else ""

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if self.calculation.busy:
            self._forget()

    def _choose(self, operation: Operation | None) -> None:
        self.operation = operation
        for each, button in self.buttons.items():
            button.setChecked(each is operation)
        self._forget()
        self.refresh()

    def _forget(self) -> None:
        self._question = None
        self.calculation.cancel()
        self._say(HINT)

    def _ask(self, part: Reading | None) -> None:
        page = self.workspace.reading
        if part is None or page is None or self.operation is None:
            self._forget()
            return
        question = question_about(part, page, self.operation, typed_name(self.variable.text()))
        if question != self._question:
            self._question = question
            self._say("Calculating…", busy=True)
            self.calculation.ask(question, partial(self._show, part))

    def _show(self, part: Reading, outcome: Outcome) -> None:
        if not isinstance(outcome, Answer):
            message = explain(outcome, part)
            self._say(message[:1].upper() + message[1:])
            blamed = outcome.strokes if isinstance(outcome, MeaningError) else ()
            self.workspace.marks.tint(self, [Tint(id, Tone.WRONG) for id in blamed])
        elif not outcome.values:
            self._say(outcome.why_empty[:1].upper() + outcome.why_empty[1:] or "No solution was found.")
        else:
            self._say("", outcome)
            show = partial(self.result.show_formula, description=outcome.latex)
            self.workspace.jobs.run(self.result, lambda: typeset_result(outcome.latex), show)
            if outcome.curve:
                self._shown_plot().show_curve(outcome.curve, fit=True)

    def _say(self, message: str, answer: Answer | None = None, *, busy: bool = False) -> None:
        self.answer = answer
        self.workspace.jobs.cancel(self.result)
        self.workspace.marks.tint(self, ())
        self.result.show_formula(None, message)
        self.cancel_button.setVisible(busy)
        for button in (self.copy_button, self.place_button):
            button.setEnabled(answer is not None)
        if self.plot and not (busy and self.operation is Operation.PLOT):
            self.plot.hide()

    def _shown_plot(self) -> Plot:
        if self.plot is None:
            from penmath_app.widgets.plot import Plot

            self.plot = Plot()
            self.plot.span_changed.connect(self._sample_again)
            self._column.insertWidget(2, self.plot, 6)
        self.plot.show()
        return self.plot

    def _sample_again(self, left: float, right: float) -> None:
        def show(outcome: Outcome) -> None:
            if self.plot and isinstance(outcome, Answer) and outcome.curve:
                self.plot.show_curve(outcome.curve, fit=False)

        if self._question and self.answer and self.answer.curve:
            self.calculation.ask(replace(self._question, span=(left, right)), show)

    def _copy(self, *, as_sympy: bool) -> None:
        if self.answer:
            sympy = "\n".join(value.sympy for value in self.answer.values)
            QGuiApplication.clipboard().setText(sympy if as_sympy else self.answer.exact_latex)
            self.workspace.messages.notify("Copied the result")

    def _place(self) -> None:
        """The new line would become the subject, so the operation is switched off first."""
        if self.answer:
            latex = self.answer.exact_latex
            self._choose(None)
            self.workspace.typing.place(latex)
