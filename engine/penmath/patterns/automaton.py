"""The one automaton form that every engine walks.

It is Thompson's: an arc reads one character of a set, or nothing. An arc that reads nothing may carry a mark,
which says that a group, a star or a part with limits on errors opens or closes there. `Automaton.closure`
gives the same automaton without the empty arcs (Strauß, section 3).
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from penmath.patterns.charsets import CharSet
from penmath.patterns.syntax import Pattern, PatternError

MAX_CLOSURE_WORK = 500_000
"""Arcs that all closures together may add: each of n optional parts in a row leads to all the later ones."""


class Event(Enum):
    GROUP_OPENS = auto()
    GROUP_CLOSES = auto()
    STAR_OPENS = auto()
    STAR_REPEATS = auto()
    """Before each round of the star's body, the first included."""
    STAR_CLOSES = auto()
    LIMITS_OPEN = auto()
    LIMITS_CLOSE = auto()


class Mark(NamedTuple):
    event: Event
    number: int
    """A group's number (0 for the match of a search), a star's (from 1), or an index of `Pattern.limits`."""


class Arc(NamedTuple):
    target: int
    characters: CharSet | None = None
    """None where the arc reads nothing; never empty."""
    mark: Mark | None = None


class Step(NamedTuple):
    """Empty arcs, with these marks, and then an arc that reads."""

    characters: CharSet
    target: int
    marks: tuple[Mark, ...]


class Closure(NamedTuple):
    """The ways on from one state, most preferred first."""

    steps: tuple[Step, ...]
    ending: tuple[Mark, ...] | None
    """The marks on the way to acceptance; None where the text cannot end here."""


Trace: TypeAlias = list[tuple[int, Mark]]
"""The marks along one way through an automaton, each after so many characters of the text."""

_Trail: TypeAlias = "tuple[_Trail, int, tuple[Mark, ...]] | None"


@dataclass(eq=False)
class Automaton:
    pattern: Pattern
    arcs: tuple[tuple[Arc, ...], ...]
    """Each state's arcs, in the order in which Python's `re` would try them. Empty arcs can form cycles."""
    start: int
    accept: int
    """The one final state. No arc leaves it."""
    _closures: dict[int, Closure] = field(default_factory=dict, repr=False)
    _work: int = field(default=0, repr=False)

    def closure(self, state: int) -> Closure:
        """What can be read next from `state`, each arc by the most preferred way to it."""
        if state not in self._closures:
            self._closures[state] = self._follow_empty_arcs(state)
        return self._closures[state]

    def _follow_empty_arcs(self, state: int) -> Closure:
        steps = [Step(characters, target, ()) for target, characters, _ in self.arcs[state] if characters]
        if len(steps) == len(self.arcs[state]):  # As in most states of a word list.
            return Closure(tuple(steps), () if state == self.accept else None)
        steps.clear()
        ending = None
        seen = set()
        marks: list[Mark] = []
        self._work -= 1 + len(self.arcs[state])  # The state's own arcs are not added ones.
        pending = [(Arc(state), 0)]  # Each with the number of marks on the way to it.
        while pending:
            (target, characters, mark), depth = pending.pop()
            del marks[depth:]
            # Copying sixteen marks costs about as much as an arc.
            self._work += 1 if characters is None else 1 + depth // 16
            if self._work > MAX_CLOSURE_WORK:
                reason = f"its optional parts need more arcs than the limit of {MAX_CLOSURE_WORK:,}"
                raise PatternError(reason, 0, len(self.pattern.text))
            if characters is not None:
                steps.append(Step(characters, target, tuple(marks)))
            elif target not in seen:
                seen.add(target)
                if mark:
                    marks.append(mark)
                if target == self.accept:
                    ending = tuple(marks)
                pending += [(arc, len(marks)) for arc in reversed(self.arcs[target])]
        return Closure(tuple(steps), ending)

    def trace(self, text: str) -> Trace | None:
        """The most preferred way to accept the whole of `text` without errors, in time linear in it."""
        threads: dict[int, _Trail] = {self.start: None}
        for position, character in enumerate(text):
            following: dict[int, _Trail] = {}
            for state, trail in threads.items():
                for characters, target, marks in self.closure(state).steps:
                    if target not in following and character in characters:
                        following[target] = (trail, position, marks) if marks else trail
            threads = following
        for state, trail in threads.items():
            if (ending := self.closure(state).ending) is not None:
                return _unwind((trail, len(text), ending))
        return None

    def group_spans(self, trace: Iterable[tuple[int, Mark]]) -> dict[str, tuple[int, int]]:
        """Where each group that took part last matched, by its key; a search's whole match is "0"."""
        opened: dict[int, int] = {}
        spans: dict[int, tuple[int, int]] = {}
        for position, (event, number) in trace:
            if event is Event.GROUP_OPENS:
                opened[number] = position
            elif event is Event.GROUP_CLOSES:
                spans[number] = opened[number], position
        keys = ("0", *self.pattern.groups)
        return {keys[number]: spans[number] for number in sorted(spans)}


def _unwind(trail: _Trail) -> Trace:
    trace: Trace = []
    while trail:
        trail, position, marks = trail
        trace += [(position, mark) for mark in reversed(marks)]
    return trace[::-1]
