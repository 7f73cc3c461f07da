"""What a page's locks show of its writer's hand.

A lock's symbols are graded among its own strokes and no others. So the hand changes with a correction, or
when a locked stroke moves, and never because the writer writes on.
"""

from collections.abc import Iterable, Mapping

from numpy.typing import ArrayLike

from penmath.grading.adaptation import Examples
from penmath.grading.hand import NO_HAND, Hand, KnownSymbol, examples_in
from penmath.grading.interface import Grader
from penmath.grading.recurrence import Pair
from penmath.grading.stages import LearnedGrades
from penmath.ink.strokes import as_points
from penmath.notation.layout import Link
from penmath.notation.symbols import FUNCTIONS, LIGATURES
from penmath.parsing.bits import SLOTS
from penmath.parsing.locks import Lock, trees_of
from penmath.parsing.runs import run_of

_NAMES = {letters: label for label, letters in (FUNCTIONS | LIGATURES).items()}

_Source = tuple[Lock, tuple[int, ...]]
"""A lock, and the identities of its strokes' points."""


class HandLearner:
    """Gives the hand for some locks, and keeps what it has worked out for the next call."""

    def __init__(self, grader: Grader) -> None:
        self._grader = grader
        self._examples: dict[_Source, tuple[list[ArrayLike], list[Examples]]] = {}
        """The points are kept so that their identities cannot be reused."""
        self._hands: dict[tuple[_Source, ...], Hand] = {}

    def hand_of(self, strokes: Mapping[int, ArrayLike], locks: Iterable[Lock]) -> Hand:
        """The same object as before, if the locks and their strokes are as in one of the last two calls."""
        sources = tuple(
            (lock, tuple(id(strokes[name]) for name in sorted(lock.strokes)))
            for lock in locks
            if lock.confirms or lock.labelled
        )
        if not sources:
            return NO_HAND
        for source in sources:
            if source not in self._examples:
                points = [strokes[name] for name in source[0].strokes]
                self._examples[source] = points, self._learn(source[0], strokes)
        hand = self._hands.pop(sources, None) or Hand(
            [e for s in sources for e in self._examples[s][1]], _pairs(lock for lock, _ in sources)
        )
        self._hands = dict([*self._hands.items(), (sources, hand)][-2:])
        if len(self._examples) > len(sources):
            self._examples = {source: self._examples[source] for kept in self._hands for source in kept}
        return hand

    def _learn(self, lock: Lock, strokes: Mapping[int, ArrayLike]) -> list[Examples]:
        found, symbols = [], lock.layout if lock.confirms else lock.labelled
        for tree in trees_of(lock):
            own = [symbol for symbol in symbols if symbol.strokes <= tree]
            # More strokes than the parser takes were never read as one line.
            if own and len(tree) <= SLOTS:
                positions = {name: position for position, name in enumerate(sorted(tree))}
                ink = [as_points(strokes[name]) for name in positions]
                known = [
                    KnownSymbol(tuple(sorted(positions[name] for name in s.strokes)), _named(s.label))
                    for s in own
                ]
                if isinstance(grades := self._grader.grade(ink), LearnedGrades):
                    found.append(examples_in(grades, ink, known))
        return found


def _pairs(locks: Iterable[Lock]) -> set[Pair]:
    return {
        Pair(_named(lock.layout[symbol.parent].label), symbol.link, _named(symbol.label))
        for lock in locks
        for symbol in lock.layout
        if symbol.parent is not None and symbol.link is not None
    }


def _named(label: str) -> str:
    """A run of letters that the network has a label for, such as ln, is an example of that label."""
    run = run_of(label)
    is_word = bool(run) and all(symbol.link in (None, Link.RIGHT) for symbol in run)
    return _NAMES.get("".join(symbol.label for symbol in run), label) if is_word else label
