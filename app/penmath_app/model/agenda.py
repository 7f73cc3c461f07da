"""The questions that a page asks by itself, answered one at a time and remembered while they stand."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from penmath.errors import PenmathError
from penmath_app.model.calculation import Calculation, Outcome
from penmath_app.model.inquiries import Inquiry
from penmath_app.model.workspace import Workspace

Result = TypeVar("Result")

GRACE_MS = 1500
"""For a question that no longer stands. Most end sooner than the algebra process could start again."""


class Agenda(QObject, Generic[Result]):
    changed = Signal()

    def __init__(self, workspace: Workspace, prepare: Callable[[Inquiry, Outcome], Result]) -> None:
        """`prepare` makes an outcome ready to be shown. It runs off the interface's thread."""
        super().__init__(workspace)
        self.calculation = Calculation(workspace)
        self._jobs, self._prepare = workspace.jobs, prepare
        self._results: dict[Inquiry, Result | None] = {}
        self._under_way: Inquiry | None = None
        self._grace = QTimer(self, singleShot=True, interval=GRACE_MS)
        self._grace.timeout.connect(self._give_up)
        workspace.jobs.closing.connect(self._grace.stop)

    @property
    def results(self) -> dict[Inquiry, Result]:
        """Those that are ready, in the order in which they were wanted."""
        return {inquiry: result for inquiry, result in self._results.items() if result is not None}

    def want(self, inquiries: Iterable[Inquiry]) -> None:
        """These take the place of all that were wanted before."""
        self._results = {inquiry: self._results.get(inquiry) for inquiry in inquiries}
        if self._under_way is None:
            self._ask_next()
        elif self._under_way in self._results:
            self._grace.stop()
        elif not self._grace.isActive():
            self._grace.start()
        self.changed.emit()

    def _give_up(self) -> None:
        self.calculation.cancel()
        self._ask_next()

    def _ask_next(self) -> None:
        self._grace.stop()
        waiting = (inquiry for inquiry, result in self._results.items() if result is None)
        inquiry = self._under_way = next(waiting, None)
        if inquiry:
            self.calculation.inquire(inquiry, partial(self._take, inquiry))

    def _take(self, inquiry: Inquiry, outcome: Outcome) -> None:
        """A job's result waits for the pen to lift, so nothing is repainted in the middle of a stroke."""

        def keep(result: Result) -> None:
            if inquiry in self._results:
                self._results[inquiry] = result
                self.changed.emit()
            if inquiry is self._under_way:
                self._ask_next()

        def failed(why: str) -> None:
            self._jobs.run(None, partial(self._prepare, inquiry, PenmathError(why)), keep)

        self._jobs.run(None, partial(self._prepare, inquiry, outcome), keep, failed)
