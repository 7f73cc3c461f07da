"""The window's side of the algebra process: questions about the page, and answers that never block."""

from collections.abc import Callable
from typing import TypeAlias

from PySide6.QtCore import QObject, QTimer

from penmath.algebra.lines import definitions
from penmath.algebra.process import Calculator
from penmath.algebra.questions import Answer, Operation, Question, trees
from penmath.errors import PenmathError
from penmath.notation.reading import Reading
from penmath_app.model.selection import line_at, lines_of, part_of, reading_of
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
        workspace.closing.connect(self.close)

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


def with_subject(workspace: Workspace, channel: object, done: Callable[[Reading | None], object]) -> None:
    """Call `done` with the reading of the selection, or else of the line last written on."""
    page, selection = workspace.reading, workspace.selection
    workspace.cancel(channel)
    if page is None:
        done(None)
    elif not selection:
        done(line_at(page))
    elif part := part_of(page, selection):
        done(part)
    else:
        workspace.ask(channel, lambda recognizer: reading_of(recognizer, selection), done)
