"""The correction count: MacLean and Labahn's Algorithm 1 (section 6.1), played by a simulated writer.

The writer has what the window offers and no more: select some strokes, look through their first
alternatives, choose one. A choice holds only what it changes, so the parts may be taken in any order.
In each a part costs at most one correction.
"""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from itertools import islice, pairwise
from typing import Protocol

from penmath.evaluation.comparison import plain_label
from penmath.notation.layout import Layout
from penmath.notation.reading import Reading
from penmath.notation.rows import Atom, Row, atoms
from penmath.recognizer import Recognizer

PATIENCE = 10
"""The alternatives that the writer looks at in one step."""


class Category(StrEnum):
    CORRECT = "correct"
    ATTAINABLE = "attainable"
    """Right after one or more corrections."""
    INCORRECT = "incorrect"
    INFEASIBLE = "infeasible"
    """Not attained, and a true symbol is not among the candidates."""


class Order(StrEnum):
    """In which the writer takes the symbols and subexpressions."""

    INSIDE_OUT = "inside-out"
    OUTSIDE_IN = "outside-in"
    """Algorithm 1's."""
    RANDOM = "random"
    """Shuffled anew in each round, but alike in every run."""


@dataclass(frozen=True)
class Corrections:
    category: Category
    terminal: int = 0
    """Corrections that only change a symbol's label."""
    structural: int = 0


class Goal(Protocol):
    """What the writer wants to see."""

    def errors(self, reading: Reading) -> int:
        """0 for a reading of the whole page that is right."""

    def row(self, layout: Layout) -> Row:
        """A layout's main row, in the spelling whose parts the writer selects."""

    def is_shown(self, part: Row, layout: Layout) -> bool:
        """Whether the page's layout has a part of such a row right."""

    def is_offered(self, part: Row, card: Reading) -> bool:
        """Whether an alternative for a part's strokes is right."""


def count_corrections(
    recognizer: Recognizer,
    truth: Layout,
    goal: Goal,
    order: Order = Order.INSIDE_OUT,
    after_each: Callable[[], object] = lambda: None,
) -> Corrections:
    """Correct the page until it meets the goal, steering by `truth`, a layout over its stroke ids."""
    writer = _Writer(recognizer, goal, after_each)
    if writer.satisfied:
        return Corrections(Category.CORRECT)
    row = goal.row(truth)
    symbols = [Atom(atom.label, strokes=atom.strokes) for atom in atoms(row)]
    parts: list[Row | None] = [*([symbol] for symbol in symbols), *filter(None, _subexpressions(row)), None]
    if order is Order.OUTSIDE_IN:
        parts.sort(key=lambda part: -len(list(atoms(part or row))) - (part is None))
    draw = random.Random(len(parts))
    # A correction can change the reading of parts that were right, so go round until none helps.
    made = -1
    while not writer.satisfied and made < len(writer.corrected):
        made = len(writer.corrected)
        if order is Order.RANDOM:
            draw.shuffle(parts)
        for part in parts:
            writer.correct(part)
    if writer.satisfied:
        return Corrections(Category.ATTAINABLE, writer.terminal, len(writer.corrected) - writer.terminal)
    feasible = all(_is_candidate(recognizer, symbol) for symbol in symbols)
    return Corrections(Category.INCORRECT if feasible else Category.INFEASIBLE)


def _subexpressions(row: Row) -> Iterator[Row]:
    """The parts of a row, inner ones first; then the row; then its neighbours in pairs, should that fail."""
    for atom in row:
        for part in atom.rows():
            yield from _subexpressions(part)
        yield [atom]
    yield row
    yield from map(list, pairwise(row))


def _is_candidate(recognizer: Recognizer, symbol: Atom) -> bool:
    return any(
        frozenset(group.strokes) == symbol.strokes
        and plain_label(symbol.label) in map(plain_label, group.labels)
        for group in recognizer.candidates(symbol.strokes)
    )


class _Writer:
    def __init__(self, recognizer: Recognizer, goal: Goal, after_each: Callable[[], object]) -> None:
        self.recognizer, self.goal, self._after_each = recognizer, goal, after_each
        self.corrected: set[frozenset[int] | None] = set()
        """The selections for which a choice was made; None is the page."""
        self.terminal = 0
        self._read_page()

    def correct(self, part: "Row | None") -> None:
        """Choose the right alternative for a part of the truth, if it is shown wrong and one is offered.

        None is the whole page.
        """
        if self.satisfied:
            return
        if part is None:
            self._choose(None, lambda card: not self.goal.errors(card))
        elif not self.goal.is_shown(part, self._shown):
            strokes = frozenset[int]().union(*(atom.strokes for atom in atoms(part)))
            self._choose(strokes, partial(self.goal.is_offered, part))

    def _choose(self, strokes: frozenset[int] | None, is_right: Callable[[Reading], bool]) -> None:
        if strokes in self.corrected or strokes in self._refused:
            return
        card = next(filter(is_right, islice(self.recognizer.alternatives(strokes), PATIENCE)), None)
        if card is None:
            self._refused.add(strokes)
            return
        self.terminal += len(card.symbols) == 1 and any(s.strokes == card.strokes for s in self._shown)
        self.corrected.add(strokes)
        self.recognizer.choose(card)
        self._after_each()
        self._read_page()

    def _read_page(self) -> None:
        reading = self.recognizer.best()
        self.satisfied = reading is not None and not self.goal.errors(reading)
        self._shown = reading.symbols if reading else ()
        self._refused: set[frozenset[int] | None] = set()
        """The selections whose cards were looked through in vain since the page last changed."""
