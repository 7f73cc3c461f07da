"""How well each matrix of a folder reads, against the truth."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from penmath.decoding.inspection import ErrorCounts, read_matrix_file
from penmath.errors import PenmathError
from penmath_app.model.constraint import Constraint
from penmath_app.model.jobs import Jobs
from penmath_app.model.matrix_files import Legend

TURN = 0.2
"""Seconds of scoring, after which the other panels get the thread."""


@dataclass(frozen=True)
class Score:
    path: Path
    text: str = ""
    truth: str | None = None
    counts: ErrorCounts | None = None
    """None for a file with no line in the truth."""
    problem: str = ""
    """Why there is no text. It then counts as empty, as in `penmath decode`."""

    @property
    def badness(self) -> tuple[float, int]:
        return (self.counts.character_error_rate, self.counts.errors) if self.counts else (-1.0, 0)


def score(path: Path, legend: Legend, constraint: Constraint) -> Score:
    text, truth = "", None
    try:
        truth = legend.truth_of(path)
        matrix = legend.matrix_of(read_matrix_file(path))
        found = constraint.decoder(matrix.alphabet).decode(matrix.log_probs)
        text, problem = (found.text, "") if found else ("", "No path matches.")
    except PenmathError as error:
        problem = str(error)
    return Score(path, text, truth, None if truth is None else ErrorCounts.of(text, truth), problem)


class Scores(QObject):
    """Scores files in the background, a few at a time."""

    advanced = Signal()

    def __init__(self, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self.paths: Sequence[Path] = ()
        self.done: list[Score] = []

    @property
    def is_complete(self) -> bool:
        return len(self.done) == len(self.paths)

    def start(self, paths: Sequence[Path], legend: Legend, constraint: Constraint) -> None:
        """This drops any scoring that is under way."""
        self.paths, self.done = paths, []
        self._jobs.cancel(self)
        self._go_on(legend, constraint, [])

    def worst_first(self) -> list[Score]:
        """By character error rate. Files without a truth come last."""
        return sorted(self.done, key=lambda each: each.badness, reverse=True)

    def total(self) -> ErrorCounts:
        return ErrorCounts.total(each.counts for each in self.done if each.counts)

    def _go_on(self, legend: Legend, constraint: Constraint, scored: list[Score]) -> None:
        self.done += scored
        if not self.is_complete:
            work = partial(_score_some, self.paths[len(self.done) :], legend, constraint)
            self._jobs.run(self, work, partial(self._go_on, legend, constraint))
        self.advanced.emit()


def _score_some(paths: Sequence[Path], legend: Legend, constraint: Constraint) -> list[Score]:
    scores, end = [], time.monotonic() + TURN
    for path in paths:
        scores.append(score(path, legend, constraint))
        if time.monotonic() > end:
            break
    return scores
