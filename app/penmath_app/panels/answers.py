"""What the algebra does with no panel open: the value beside a line that ends in "=", and Copy as SymPy."""

import re
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QGuiApplication

from penmath.algebra.lines import asks_value
from penmath.algebra.questions import Answer, MeaningError, Operation, Question, explain, trees
from penmath.notation.reading import Reading
from penmath_app.model.calculation import Calculation, Outcome, question_about, with_subject
from penmath_app.model.marks import Note, Tint
from penmath_app.model.selection import lines_of
from penmath_app.model.workspace import Workspace
from penmath_app.widgets import theme
from penmath_app.widgets.formula import Formula
from penmath_app.widgets.latex_formula import typeset_result, typeset_words


class _Asking(NamedTuple):
    """A line that asks for its value. While it stays the same, so does the answer."""

    strokes: frozenset[int]
    latex: str
    question: Question


class Reply(NamedTuple):
    text: str
    """LaTeX, or a message. Empty where there is nothing to add."""
    formula: Formula | None
    blamed: frozenset[int]


class LineAnswers(QObject):
    """Keeps a note beside each line that ends in "="."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.workspace = workspace
        self.calculation = Calculation(workspace)
        self._lines: dict[_Asking, Reply | None] = {}
        self._under_way: _Asking | None = None
        workspace.reading_changed.connect(self._follow_reading)
        workspace.theme_changed.connect(self._show)
        self._follow_reading()

    @property
    def replies(self) -> list[Reply]:
        """Those that are ready, from the top of the page."""
        return [reply for reply in self._lines.values() if reply]

    def _follow_reading(self) -> None:
        page = self.workspace.reading
        asking = [
            _Asking(line.strokes, line.latex, question_about(line, page, Operation.EVALUATE))
            for line in lines_of(page)
            if page and asks_value(line.semantics)
        ]
        self._lines = {line: self._lines.get(line) for line in asking}
        if self._under_way not in self._lines:
            self.calculation.cancel()
            self._ask_next()
        self._show()

    def _ask_next(self) -> None:
        line = self._under_way = next((line for line, reply in self._lines.items() if reply is None), None)
        if line:
            self.calculation.ask(line.question, partial(self._typeset, line))

    def _typeset(self, line: _Asking, outcome: Outcome) -> None:
        def keep(reply: Reply) -> None:
            if line in self._lines:
                self._lines[line] = reply
                self._show()
            if line is self._under_way:
                self._ask_next()

        self.workspace.run(
            None, lambda: _reply(line, outcome), keep, lambda why: keep(Reply(why, None, line.strokes))
        )

    def _show(self) -> None:
        notes = [Note(line.strokes, r.formula) for line, r in self._lines.items() if r and r.formula]
        self.workspace.annotate(self, notes)
        danger = theme.current().danger
        self.workspace.tint(self, [Tint(id, danger) for reply in self.replies for id in sorted(reply.blamed)])


def _reply(line: _Asking, outcome: Outcome) -> Reply:
    if not isinstance(outcome, Answer):
        blamed = outcome.strokes if isinstance(outcome, MeaningError) else frozenset()
        return Reply(str(outcome), typeset_words(str(outcome)), blamed)
    latex = outcome.latex
    # After "f(x) =" the writer is about to go on, and has no use for an echo.
    if _bare(latex + "=") == _bare(line.latex):
        return Reply("", None, frozenset())
    return Reply(latex, typeset_result(latex), frozenset())


def _bare(latex: str) -> str:
    return re.sub(r"\\left|\\right|[\s{}]", "", latex)


class SymPyCopier(QObject):
    """Copies the selection, or else the page, as text that SymPy reads."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.workspace = workspace
        self.calculation = Calculation(workspace)
        self.action = QAction("S&ymPy", self)
        self.action.triggered.connect(self._copy)
        workspace.copy_form_added.emit(self.action)

    def _copy(self) -> None:
        if self.workspace.selection:
            with_subject(self.workspace, self, self._translate)
        else:
            self._translate(self.workspace.reading)

    def _translate(self, part: Reading | None) -> None:
        if part is None:
            self.workspace.notify("There is nothing to copy yet.")
        else:
            self.calculation.ask(Question(Operation.TRANSLATE, trees(part)), partial(self._finish, part))

    def _finish(self, part: Reading, outcome: Outcome) -> None:
        if isinstance(outcome, Answer):
            QGuiApplication.clipboard().setText("\n".join(value.sympy for value in outcome.values))
            self.workspace.notify("Copied as SymPy")
        else:
            self.workspace.complain(f"Not copied: {explain(outcome, part)}")
