"""The Compute panel: algebra on the selection or the line. The last operation follows edits."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QGuiApplication, QHideEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLineEdit, QMenu, QPushButton, QVBoxLayout

from penmath.algebra.lines import typed_name
from penmath.algebra.questions import Answer, MeaningError, Operation
from penmath_app.model.calculation import Calculation, Lines, Outcome, message_of, with_target
from penmath_app.model.inquiries import Inquirer, Inquiry, offer_of
from penmath_app.model.marks import Offer, Tint, Tone
from penmath_app.model.page_plots import place_plot
from penmath_app.model.workspace import Workspace
from penmath_app.panels.base import Panel
from penmath_app.typesetting.typesetter import typeset_reading, typeset_result, typeset_stack
from penmath_app.widgets.formula_view import FormulaView
from penmath_app.widgets.note_list import NoteList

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
        self._inquiry: Inquiry | None = None
        self._offers: list[Offer | None] = []
        self._chosen_for: frozenset[int] = frozenset()
        """The strokes that were the target when the operation was chosen."""

        self.buttons = {operation: self._operation_button(operation) for row in BUTTONS for operation in row}
        self.input = FormulaView(16)
        self.input.setAccessibleName("Input")
        self.result = FormulaView(22)
        self.result.setAccessibleName("Result")
        self.notes = NoteList()
        self.notes.taken.connect(self._take_offer)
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
        self._forget()
        workspace.settings.changed.connect(self._refresh_if_shown)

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
        self._column.addWidget(self.input)
        self._column.addWidget(self.result, 1)
        self._column.addWidget(self.notes)
        self._column.addLayout(footer)

    def refresh(self) -> None:
        if self.plot:
            self.plot.follow_theme()
        if self.operation:
            with_target(self.workspace, self, self._prepare)

    def show_selection(self) -> None:
        self.refresh()

    def text_to_copy(self) -> str:
        return self.answer.exact_latex if self.answer else ""

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if self.calculation.busy:
            self._forget()

    def _choose(self, operation: Operation | None) -> None:
        self.operation, self._chosen_for = operation, self.workspace.focus.target
        for each, button in self.buttons.items():
            button.setChecked(each is operation)
        self._forget()
        self.refresh()

    def _forget(self) -> None:
        self._inquiry = None
        self.workspace.jobs.cancel(self)
        self.calculation.cancel()
        self._show_input(())
        self._say(HINT)

    def _prepare(self, lines: Lines) -> None:
        if not lines or self.operation is None:
            self._forget()
            return
        page, variable = Inquirer(self.workspace), typed_name(self.variable.text())
        self.workspace.jobs.run(self, partial(page.about, lines, self.operation, variable), self._ask)

    def _ask(self, inquiry: Inquiry) -> None:
        if inquiry != self._inquiry:
            self._inquiry = inquiry
            self._show_input(inquiry.own_lines)
            self._say("Calculating…", busy=True)
            self.calculation.inquire(inquiry, partial(self._show, inquiry))

    def _show_input(self, lines: Lines) -> None:
        """Show what the result is of. It follows the pen, so it may not be the line that was meant."""
        self.workspace.jobs.cancel(self.input)
        self.input.show_formula(None)
        self.input.setVisible(bool(lines))
        if lines:
            show = partial(self.input.show_formula, description="; ".join(line.latex for line in lines))
            self.workspace.jobs.run(
                self.input, lambda: typeset_stack(list(map(typeset_reading, lines))), show
            )

    def _show(self, inquiry: Inquiry, outcome: Outcome) -> None:
        if not isinstance(outcome, Answer):
            self._say(_as_sentence(message_of(outcome, inquiry.own_lines)))
            # The operation follows the pen to other lines, which nobody has asked it to find fault with.
            if isinstance(outcome, MeaningError) and inquiry.strokes & self._chosen_for:
                blamed = sorted(outcome.strokes & inquiry.strokes)
                self.workspace.marks.tint(self, [Tint(id, Tone.WRONG) for id in blamed])
        elif not outcome.values:
            self._say(_as_sentence(outcome.why_empty) or "No solution was found.")
        else:
            self._say("", outcome)
            show = partial(self.result.show_formula, description=outcome.latex)
            self.workspace.jobs.run(self.result, lambda: typeset_result(outcome.latex), show)
            if outcome.curve:
                self._shown_plot().show_curve(outcome.curve, fit=True)
        notes = outcome.notes if isinstance(outcome, Answer | MeaningError) else ()
        self._offers = [offer_of(note, inquiry, self.workspace) for note in notes]
        self.notes.show_notes((note.text, note.label) for note in notes)

    def _take_offer(self, place: int) -> None:
        if offer := self._offers[place]:
            offer.take()

    def _say(self, message: str, answer: Answer | None = None, *, busy: bool = False) -> None:
        self.answer = answer
        self.workspace.jobs.cancel(self.result)
        self.workspace.marks.tint(self, ())
        self.result.show_formula(None, message)
        self.notes.show_notes(())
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
            self._column.insertWidget(self._column.indexOf(self.notes), self.plot, 6)
        self.plot.show()
        return self.plot

    def _sample_again(self, left: float, right: float) -> None:
        def show(outcome: Outcome) -> None:
            if self.plot and isinstance(outcome, Answer) and outcome.curve:
                self.plot.show_curve(outcome.curve, fit=False)

        if self._inquiry and self.answer and self.answer.curve:
            self.calculation.ask(replace(self._inquiry.question, span=(left, right)), show)

    def _copy(self, *, as_sympy: bool) -> None:
        if self.answer:
            sympy = "\n".join(value.sympy for value in self.answer.values)
            QGuiApplication.clipboard().setText(sympy if as_sympy else self.answer.exact_latex)
            self.workspace.messages.notify("Copied the result")

    def _place(self) -> None:
        """Put the graph beside its formula, or the result on a new line."""
        if self.answer and self.answer.curve and self.plot and self._inquiry:
            place_plot(self.workspace, self._inquiry, self.plot.shown_range)
        elif self.answer:
            latex = self.answer.exact_latex
            self._choose(None)  # Or the new line would become its subject.
            self.workspace.typing.place(latex)


def _as_sentence(message: str) -> str:
    return message if message.startswith("penmath") else message[:1].upper() + message[1:]
