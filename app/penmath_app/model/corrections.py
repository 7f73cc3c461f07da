"""Adding and releasing locks. The recogniser settles every conflict between a new lock and older ones."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from penmath.facade.pages import Lock
from penmath.facade.readings import Reading
from penmath_app.model.document import Document
from penmath_app.model.jobs import Jobs
from penmath_app.model.reader import Reader
from penmath_app.model.selection import StrokeIds

if TYPE_CHECKING:
    from penmath.facade.recognition import Recognizer


class Corrections(QObject):
    """Each correction is one step of undo."""

    relabelled = Signal(object)
    """The list of symbols to which a correction has just given another label, or other strokes."""
    locked = Signal()
    """A correction or a confirmation has just changed the page's locks."""

    def __init__(self, document: Document, jobs: Jobs, reader: Reader) -> None:
        super().__init__()
        self._document, self._jobs, self._reader = document, jobs, reader

    def choose(self, alternative: Reading) -> None:
        """Lock what an alternative changes on the page."""
        self.change(lambda recognizer: recognizer.choose(alternative), strokes=alternative.strokes)

    def keep_kind(self, reading: Reading) -> None:
        """Keep a reading's strokes a sum, a fraction or whatever it is, and let its parts vary."""
        self.change(lambda recognizer: recognizer.lock(reading, semantic=True), strokes=reading.strokes)

    def force(self, symbols: Sequence[tuple[Iterable[int], str]]) -> None:
        """Lock each set of strokes as one symbol with its label."""
        forced = [(frozenset(strokes), label) for strokes, label in symbols]
        self.change(
            lambda recognizer: [recognizer.force(strokes, label) for strokes, label in forced],
            strokes=(id for strokes, _ in forced for id in strokes),
        )

    def add(self, locks: Sequence[Lock], name: str) -> None:
        """Add ready-made locks. `name` is the step's in the Undo command."""

        def add(recognizer: Recognizer) -> None:
            recognizer.locks = (*recognizer.locks, *locks)

        self.change(add, name, strokes=(id for lock in locks for id in lock.strokes))

    def change(
        self,
        change: Callable[[Recognizer], object],
        name: str = "Correction",
        *,
        strokes: Iterable[int] | None = None,
        done: Callable[[], object] = lambda: None,
    ) -> None:
        """Let `change` lock and unlock on a recogniser, and copy the outcome into the document.

        The recogniser holds the regions of `strokes`, by default those of the target.
        """

        def keep(outcome: tuple[list[Lock], list[Lock]]) -> None:
            (added, removed), reading = outcome, self._reader.result.reading
            shown = {(symbol.label, symbol.strokes) for symbol in (reading.symbols if reading else ())}
            symbols = [symbol for lock in added for symbol in lock.labelled]
            self._document.change_locks(added, removed, name)
            self.relabelled.emit([each for each in symbols if (each.label, each.strokes) not in shown])
            if added:
                self.locked.emit()
            done()

        self._jobs.ask(None, partial(_outcome, change), keep, strokes=strokes)

    def confirm(self, formulas: Sequence[Reading]) -> None:
        """Take handwritten formulas that were copied as evidence of the writer's hand."""
        typed = frozenset[int]().union(*(item.strokes for item in self._document.page.typed))
        written = [formula for formula in formulas if typed.isdisjoint(formula.strokes)]
        strokes = frozenset[int]().union(*(formula.strokes for formula in written))

        def keep(outcome: tuple[list[Lock], list[Lock]]) -> None:
            if outcome[0]:
                self._document.note_confirmations(*outcome)
                self.locked.emit()

        if written and strokes <= self._document.page.strokes.keys():
            work = partial(_outcome, lambda recognizer: list(map(recognizer.confirm, written)))
            self._jobs.ask(None, work, keep, strokes=strokes)

    def lock_at(self, selection: StrokeIds) -> Lock | None:
        """The lock that fits a selection best; with no selection, the latest."""
        locks = [lock for lock in reversed(self._document.page.locks) if not lock.confirms]
        if not selection:
            return locks[0] if locks else None
        touched = (lock for lock in locks if lock.strokes & selection)
        return min(touched, key=lambda lock: len(lock.strokes ^ selection), default=None)

    def release(self, lock: Lock) -> None:
        self._document.change_locks((), [lock], "Release Lock")


def _outcome(change: Callable[[Recognizer], object], recognizer: Recognizer) -> tuple[list[Lock], list[Lock]]:
    """The locks that a change adds, and those that it removes."""
    before = recognizer.locks
    change(recognizer)
    after = recognizer.locks
    return [new for new in after if new not in before], [old for old in before if old not in after]
