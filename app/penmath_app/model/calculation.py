"""The window's side of the algebra process: questions about the page, and answers that never block."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from PySide6.QtCore import QObject, QTimer

from penmath.algebra.lines import definitions
from penmath.algebra.process import Calculator
from penmath.algebra.questions import Answer, Operation, Question, explain, trees
from penmath.errors import PenmathError
from penmath.facade.readings import Reading
from penmath_app.model.selection import lines_of, part_of, reading_of
from penmath_app.model.workspace import Workspace

Outcome: TypeAlias = Answer | PenmathError

POLL_MS = 15


class Calculation(QObject):
    """One question at a time; a newer one ends the older."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.calculator = Calculator()
        self._done: Callable[[Outcome], object] | None = None
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)
        workspace.jobs.closing.connect(self.close)

    @property
    def busy(self) -> bool:
        return self.calculator.busy

    def ask(self, question: Question, done: Callable[[Outcome], object]) -> None:
        self._done = done
        try:
            self.calculator.submit(question)
        except PenmathError as error:
            self._finish(error)
        else:
            self._timer.start()

    def cancel(self) -> None:
        if self.busy:
            self.close()

    def close(self) -> None:
        self._timer.stop()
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
        if self._done:
            self._done(outcome)


def question_about(
    part: Reading, page: Reading, operation: Operation, variable: str | None = None
) -> Question:
    """A question about a part of the page, under the definitions in the lines above it."""
    lines = lines_of(page)
    first = next((place for place, line in enumerate(lines) if line.strokes & part.strokes), 0)
    above = tuple(line.semantics for line in lines[:first] if any(definitions(line.semantics)))
    return Question(operation, trees(part), above, variable)


def with_target(workspace: Workspace, channel: object, done: Callable[[Reading | None], object]) -> None:
    """Call `done` with the reading of the selection, or else of the current region."""
    page, selection = workspace.reading, workspace.selection
    workspace.jobs.cancel(channel)
    if page is None:
        done(None)
    elif not selection:
        done(workspace.focus.region)
    elif part := part_of(page, selection):
        done(part)
    else:
        workspace.jobs.ask(channel, lambda recognizer: reading_of(recognizer, selection), done)


class SymPyTranslator:
    """Turns the selection, or else the page, into text that SymPy reads."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._calculation = workspace, Calculation(workspace)

    def translate(self, done: Callable[[str], object], failed: Callable[[str], object]) -> None:
        def finish(part: Reading, outcome: Outcome) -> None:
            if isinstance(outcome, Answer):
                done("\n".join(value.sympy for value in outcome.values))
            else:
                failed(explain(outcome, part))

        def ask(part: Reading) -> None:
            self._calculation.ask(Question(Operation.TRANSLATE, trees(part)), partial(finish, part))

        selection = self._workspace.selection
        self._workspace.jobs.ask(None, lambda recognizer: reading_of(recognizer, selection), ask, failed)
