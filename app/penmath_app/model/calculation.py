"""The window's side of the algebra process: answers that never block."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from PySide6.QtCore import QObject, QTimer

from penmath.algebra.process import Calculator
from penmath.algebra.questions import Answer, Operation, Question, Rival, Verdict, explain
from penmath.algebra.rivals import rivals_of_line
from penmath.errors import PenmathError
from penmath.facade.readings import Reading
from penmath_app.model.inquiries import Inquirer, Inquiry
from penmath_app.model.passage import Passage
from penmath_app.model.selection import lines_of
from penmath_app.model.workspace import Workspace

Outcome: TypeAlias = Answer | PenmathError
Lines: TypeAlias = tuple[Reading, ...]
Done: TypeAlias = Callable[[Outcome], object]

POLL_MS = 15


class Calculation(QObject):
    """One question at a time; a newer one ends the older."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._jobs = workspace.jobs
        self.calculator = Calculator()
        self._done: Done | None = None
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)
        workspace.jobs.closing.connect(self.close)

    @property
    def busy(self) -> bool:
        return self._done is not None

    def ask(self, question: Question, done: Done) -> None:
        self._jobs.cancel(self)
        self._done = done
        try:
            self.calculator.submit(question)
        except PenmathError as error:
            self._finish(error)
        else:
            self._timer.start()

    def inquire(self, inquiry: Inquiry, done: Done) -> None:
        """Ask with the other likely readings of the ink, which a check needs only round a wrong line."""

        def before_blaming(outcome: Outcome) -> None:
            findings = enumerate(outcome.findings if isinstance(outcome, Answer) else ())
            wrong = [place for place, finding in findings if finding.verdict is Verdict.WRONG]
            suspects = sorted({place - back for place in wrong for back in (0, 1)} - {-1})
            if suspects:
                self._ask_with_rivals(inquiry, [len(inquiry.question.above) + n for n in suspects], done)
            else:
                done(outcome)

        if inquiry.question.operation is Operation.CHECK:
            self.ask(inquiry.question, before_blaming)
        else:
            self._ask_with_rivals(inquiry, inquiry.doubtful, done)

    def _ask_with_rivals(
        self, inquiry: Inquiry, places: Sequence[int], done: Done, found: tuple[Rival, ...] = ()
    ) -> None:
        """Each line is a job of its own, so that a reading never waits for more than one."""
        if not places:
            self.ask(replace(inquiry.question, rivals=found), done)
            return

        def go_on(rivals: tuple[Rival, ...]) -> None:
            self._ask_with_rivals(inquiry, places[1:], done, found + rivals)

        self._timer.stop()
        self._done = done
        line, is_check = inquiry.lines[places[0]], inquiry.question.operation is Operation.CHECK
        work = partial(rivals_of_line, line=line, place=places[0], whole_line=is_check)
        self._jobs.ask(self, work, go_on, lambda _: go_on(()), strokes=line.strokes)

    def cancel(self) -> None:
        self._jobs.cancel(self)
        self._timer.stop()
        self._done = None
        if self.calculator.busy:
            self.calculator.close()

    def close(self) -> None:
        self.cancel()
        self.calculator.close()

    def _poll(self) -> None:
        outcome: Outcome | None
        try:
            outcome = self.calculator.poll()
        except PenmathError as error:
            outcome = error
        if outcome is not None:
            self._finish(outcome)

    def _finish(self, outcome: Outcome) -> None:
        self._timer.stop()
        done, self._done = self._done, None
        if done:
            done(outcome)


def with_target(workspace: Workspace, channel: object, done: Callable[[Lines], object]) -> None:
    """Call `done` with the formulas of the selection, or else with the current region if it is one."""
    workspace.jobs.cancel(channel)
    if workspace.selection:
        workspace.jobs.ask_about_passage(channel, _formulas_of, done, lambda _: done(()))
    else:
        done(lines_of(workspace.focus.region))


def _formulas_of(passage: Passage) -> Lines:
    return tuple(region.reading for block in passage.blocks for region in block.regions if region.reading)


def message_of(error: PenmathError, lines: Lines) -> str:
    """An error's message, with the LaTeX of the part of these lines that it is about."""
    return max((explain(error, line) for line in lines), key=len)


class SymPyTranslator:
    """Turns the selection, or else the current block, into text that SymPy reads."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._calculation = workspace, Calculation(workspace)

    def translate(self, done: Callable[[str], object], failed: Callable[[str], object]) -> None:
        def finish(lines: Lines, outcome: Outcome) -> None:
            if isinstance(outcome, Answer):
                done("\n".join(value.sympy for value in outcome.values))
            else:
                failed(message_of(outcome, lines))

        def ask(lines: Lines) -> None:
            if not lines:
                failed("there is no formula here")
                return
            question = Inquirer(self._workspace).about(lines, Operation.TRANSLATE).question
            self._calculation.ask(replace(question, above=()), partial(finish, lines))

        self._workspace.jobs.ask_about_passage(None, _formulas_of, ask, failed)
