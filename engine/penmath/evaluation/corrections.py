"""The correction count: MacLean and Labahn's Algorithm 1 (section 6.1), played by a simulated writer.

The writer has what the window offers and no more: select some strokes, look through their first
alternatives, choose one. A choice holds only what it changes, so the parts may be taken in any order.
In each a part costs at most one correction.
"""

import random
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import islice, pairwise

from penmath.evaluation.comparison import look, plain_label, plain_row, row_look
from penmath.notation.layout import Layout, Link
from penmath.notation.rows import Atom, Row, atoms, flatten
from penmath.recognizer import Recognizer

PATIENCE = 10
"""The alternatives that the writer looks at in one step."""

_Fact = tuple[frozenset[int], str] | tuple[frozenset[int], Link | None, frozenset[int]]
"""That some strokes are a symbol with a label, or that one symbol hangs from another by a link."""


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


def count_corrections(
    recognizer: Recognizer, truth: Layout, looks: Collection[Layout], order: Order = Order.INSIDE_OUT
) -> Corrections:
    """Correct the page until it has one of `looks`, steering by `truth`, a layout over its stroke ids."""
    writer = _Writer(recognizer, looks)
    if writer.satisfied:
        return Corrections(Category.CORRECT)
    row = plain_row(truth)
    symbols = [Atom(atom.label, strokes=atom.strokes) for atom in atoms(row)]
    parts: list[Row | None] = [*([symbol] for symbol in symbols), *_subexpressions(row), None]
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


def _facts(row: Row) -> set[_Fact]:
    layout = flatten(row)
    links = {(layout[s.parent].strokes, s.link, s.strokes) for s in layout if s.parent is not None}
    return {*links, *((symbol.strokes, symbol.label) for symbol in layout)}


def _is_candidate(recognizer: Recognizer, symbol: Atom) -> bool:
    return any(
        frozenset(group.strokes) == symbol.strokes and symbol.label in map(plain_label, group.labels)
        for group in recognizer.candidates(symbol.strokes)
    )


class _Writer:
    def __init__(self, recognizer: Recognizer, looks: Collection[Layout]) -> None:
        self.recognizer = recognizer
        self.looks = looks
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
            self._choose(None, self.looks)
        elif not _facts(part) <= self._shown:
            self._choose(frozenset[int]().union(*(atom.strokes for atom in atoms(part))), {row_look(part)})

    def _choose(self, strokes: frozenset[int] | None, looks: Collection[Layout]) -> None:
        if strokes in self.corrected:
            return
        for reading in islice(self.recognizer.alternatives(strokes), PATIENCE):
            if look(reading.symbols) in looks:
                self.terminal += len(reading.symbols) == 1 and reading.strokes in self._symbols
                self.corrected.add(strokes)
                self.recognizer.choose(reading)
                self._read_page()
                return

    def _read_page(self) -> None:
        reading = self.recognizer.best()
        layout = reading.symbols if reading else ()
        self.satisfied = look(layout) in self.looks
        self._symbols = {symbol.strokes for symbol in layout}
        self._shown = _facts(plain_row(layout)) | {(s.strokes, plain_label(s.label)) for s in layout}
