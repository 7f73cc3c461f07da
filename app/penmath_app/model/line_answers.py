"""The value that is shown beside a line that ends in "="."""

import re
from typing import NamedTuple

from PySide6.QtCore import QObject

from penmath.algebra import questions
from penmath.algebra.lines import asks_value
from penmath.algebra.questions import Answer, MeaningError, Operation
from penmath_app.model.agenda import Agenda
from penmath_app.model.calculation import Outcome
from penmath_app.model.inquiries import Inquirer, Inquiry, offer_of
from penmath_app.model.marks import Note, Remark, Tint, Tone
from penmath_app.model.workspace import Workspace
from penmath_app.typesetting.formula import Formula
from penmath_app.typesetting.typesetter import typeset_result, typeset_words

MAX_REMARKS = 3
"""Of one answer. The Compute panel has room for all."""


class Reply(NamedTuple):
    text: str
    """LaTeX, or a message. Empty where there is nothing to add."""
    formula: Formula | None = None
    blamed: frozenset[int] = frozenset()
    """The strokes that the message is about."""
    to_keep: str = ""
    """The LaTeX that a tap on the answer puts on the page."""
    notes: tuple[questions.Note, ...] = ()


class LineAnswers(QObject):
    """Keeps an answer, with what it assumes, beside each line that ends in "="."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.workspace = workspace
        self.agenda = Agenda(workspace, _reply)
        self.agenda.changed.connect(self._show)
        workspace.reader.changed.connect(self._follow_reading)
        workspace.settings.changed.connect(self._follow_reading)
        self._follow_reading()

    @property
    def replies(self) -> list[Reply]:
        """Those that are ready, from the top of the page."""
        return list(self.agenda.results.values())

    def _follow_reading(self) -> None:
        page = Inquirer(self.workspace)

        def inquiries() -> list[Inquiry]:
            asking = (line for line in page.lines if asks_value(line.semantics))
            return [page.about([line], Operation.EVALUATE) for line in asking]

        self.workspace.jobs.run(self, inquiries, self.agenda.want)

    def _show(self) -> None:
        workspace, replies = self.workspace, self.agenda.results.items()
        answers = [Note(line.strokes, r.formula, latex=r.to_keep) for line, r in replies if r.formula]
        remarks = [
            Remark(line.strokes, note.text, offer=offer_of(note, line, workspace))
            for line, reply in replies
            for note in reply.notes[:MAX_REMARKS]
        ]
        workspace.marks.annotate(self, answers)
        workspace.marks.remark(self, remarks)
        workspace.marks.tint(self, [Tint(id, Tone.WRONG) for _, r in replies for id in sorted(r.blamed)])


def _reply(inquiry: Inquiry, outcome: Outcome) -> Reply:
    if isinstance(outcome, MeaningError):
        return Reply(str(outcome), typeset_words(str(outcome)), outcome.strokes, notes=outcome.notes)
    if not isinstance(outcome, Answer):
        return Reply(str(outcome), typeset_words(str(outcome)))
    latex = outcome.latex
    # After "f(x) =" the writer is about to go on, and has no use for an echo.
    if _bare(latex + "=") == _bare(inquiry.lines[-1].latex):
        return Reply("")
    return Reply(latex, typeset_result(latex), to_keep=latex, notes=outcome.notes)


def _bare(latex: str) -> str:
    return re.sub(r"\\left|\\right|[\s{}]", "", latex)
