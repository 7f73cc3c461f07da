"""The value that is shown beside a line that ends in "="."""

import re
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject

from penmath.algebra.lines import asks_value
from penmath.algebra.questions import Answer, MeaningError, Operation, Question
from penmath_app.model.calculation import Calculation, Outcome, question_about
from penmath_app.model.marks import Note, Tint, Tone
from penmath_app.model.selection import lines_of
from penmath_app.model.workspace import Workspace
from penmath_app.typesetting.formula import Formula
from penmath_app.typesetting.typesetter import typeset_result, typeset_words


class _OpenLine(NamedTuple):
    """A line that asks for its value. While it stays the same, so does the answer."""

    strokes: frozenset[int]
    latex: str
    question: Question


class Reply(NamedTuple):
    text: str
    """LaTeX, or a message. Empty where there is nothing to add."""
    formula: Formula | None
    blamed: frozenset[int]
    """The strokes that the message is about."""
    to_keep: str = ""
    """The LaTeX that a tap on the answer puts on the page."""


class LineAnswers(QObject):
    """Keeps a note beside each line that ends in "="."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.workspace = workspace
        self.calculation = Calculation(workspace)
        self._lines: dict[_OpenLine, Reply | None] = {}
        self._under_way: _OpenLine | None = None
        workspace.reader.changed.connect(self._follow_reading)
        self._follow_reading()

    @property
    def replies(self) -> list[Reply]:
        """Those that are ready, from the top of the page."""
        return [reply for reply in self._lines.values() if reply]

    def _follow_reading(self) -> None:
        page = self.workspace.reading
        asking = [
            _OpenLine(line.strokes, line.latex, question_about(line, page, Operation.EVALUATE))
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

    def _typeset(self, line: _OpenLine, outcome: Outcome) -> None:
        def keep(reply: Reply) -> None:
            if line in self._lines:
                self._lines[line] = reply
                self._show()
            if line is self._under_way:
                self._ask_next()

        self.workspace.jobs.run(
            None, lambda: _reply(line, outcome), keep, lambda why: keep(Reply(why, None, line.strokes))
        )

    def _show(self) -> None:
        notes = [
            Note(line.strokes, r.formula, latex=r.to_keep)
            for line, r in self._lines.items()
            if r and r.formula
        ]
        self.workspace.marks.annotate(self, notes)
        self.workspace.marks.tint(
            self, [Tint(id, Tone.WRONG) for reply in self.replies for id in sorted(reply.blamed)]
        )


def _reply(line: _OpenLine, outcome: Outcome) -> Reply:
    if not isinstance(outcome, Answer):
        blamed = outcome.strokes if isinstance(outcome, MeaningError) else frozenset()
        return Reply(str(outcome), typeset_words(str(outcome)), blamed)
    latex = outcome.latex
    # After "f(x) =" the writer is about to go on, and has no use for an echo.
    if _bare(latex + "=") == _bare(line.latex):
        return Reply("", None, frozenset())
    return Reply(latex, typeset_result(latex), frozenset(), outcome.exact_latex)


def _bare(latex: str) -> str:
    return re.sub(r"\\left|\\right|[\s{}]", "", latex)
