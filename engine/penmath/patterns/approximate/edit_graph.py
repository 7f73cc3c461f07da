"""A pattern's automaton together with the "wrong moves" that errors make. Both methods walk this graph.

Errors are named from the text's side, as in the `regex` package: an insertion is a character too many.
Inside a part with limits, a state is split by the errors that the part has used up, so every path through
the graph keeps the limits and only the total cost is left to count.
"""

from enum import IntEnum
from functools import cache
from typing import NamedTuple, TypeAlias

from penmath.patterns.automaton import Automaton, Event, Mark
from penmath.patterns.charsets import CharSet
from penmath.patterns.syntax import ErrorLimits, PatternError

MAX_NODES = 150_000
"""That limits on parts may add to the automaton's states: enough for `{e<=3}` on a whole dictionary."""


class Kind(IntEnum):
    INSERTION = 0
    DELETION = 1
    SUBSTITUTION = 2
    READ = 3
    EMPTY = 4


ERRORS = (Kind.INSERTION, Kind.DELETION, Kind.SUBSTITUTION)
CONSUMING = frozenset({Kind.READ, Kind.SUBSTITUTION, Kind.INSERTION})
"""The moves that take a character of the text."""
_REPORTED = frozenset({Event.GROUP_OPENS, Event.GROUP_CLOSES, Event.STAR_OPENS, Event.STAR_CLOSES})

Costs: TypeAlias = tuple[int, int, int]
"""Of an insertion, a deletion and a substitution."""


class Move(NamedTuple):
    kind: Kind
    target: int
    cost: int
    characters: CharSet | None = None
    """What the pattern asks for here."""
    mark: Mark | None = None
    example: str = ""
    """For an error, the character that mends it."""


Route: TypeAlias = list[tuple[int, Move]]
"""The errors and the marks along a path, each after so many characters of the text."""


class _Tally(NamedTuple):
    """What is left of one open part's limits. None is no limit."""

    of_kind: tuple[int | None, ...]
    errors: int | None
    cost: int | None
    costs: Costs

    @staticmethod
    def of(limits: ErrorLimits) -> "_Tally":
        of_kind = (limits.insertions, limits.deletions, limits.substitutions)
        return _Tally(of_kind, limits.errors, limits.cost, limits.costs)

    def after(self, error: Kind) -> "_Tally | None":
        spent = (*(kind is error for kind in ERRORS), 1, self.costs[error])
        had = (*self.of_kind, self.errors, self.cost)
        left = [None if have is None else have - spend for have, spend in zip(had, spent, strict=True)]
        if any(have is not None and have < 0 for have in left):
            return None
        return _Tally(tuple(left[:3]), left[3], left[4], self.costs)


def _all_after(tallies: tuple[_Tally, ...], error: Kind) -> tuple[_Tally, ...] | None:
    """An error counts in every part round it."""
    remaining = tuple(left for tally in tallies if (left := tally.after(error)))
    return remaining if len(remaining) == len(tallies) else None


class _Node(NamedTuple):
    state: int
    in_match: bool
    """False in the text that a search skips, where nothing is an error."""
    tallies: tuple[_Tally, ...]


class EditGraph:
    """`moves[node]` lists a node's moves, most preferred first: the pattern's own, then the errors."""

    START, ACCEPT = 0, 1

    def __init__(self, automaton: Automaton, costs: Costs, *, errors_anywhere: bool, search: bool) -> None:
        self.automaton = automaton
        self._costs, self._errors_anywhere = costs, errors_anywhere
        self._example, self._after = cache(CharSet.example), cache(_all_after)
        self._nodes = [_Node(state, not search, ()) for state in (automaton.start, automaton.accept)]
        self._numbers = {node: number for number, node in enumerate(self._nodes)}
        self.moves = [self._moves(node) for node in self._nodes]  # The list grows as it is read.
        if automaton.start == automaton.accept:
            self.moves[self.START] = [Move(Kind.EMPTY, self.ACCEPT, 0)]

    def _number(self, node: _Node) -> int:
        if node not in self._numbers:
            if len(self._nodes) > MAX_NODES + len(self.automaton.arcs):
                reason = f"its limits on errors need more states than the limit of {MAX_NODES:,}"
                raise PatternError(reason, 0, len(self.automaton.pattern.text))
            self._numbers[node] = len(self._nodes)
            self._nodes.append(node)
        return self._numbers[node]

    def _moves(self, node: _Node) -> list[Move]:
        arcs = self.automaton.arcs[node.state]
        moves = []
        for target, characters, mark in arcs:
            kind = Kind.READ if characters else Kind.EMPTY
            following = self._number(self._follow(node, target, mark))
            moves.append(
                Move(kind, following, 0, characters, mark if mark and mark.event in _REPORTED else None)
            )
        if not (node.in_match and (node.tallies or self._errors_anywhere)):
            return moves

        reading = [(target, characters) for target, characters, _ in arcs if characters]
        for error in reversed(ERRORS):
            if (tallies := self._after(node.tallies, error)) is not None:
                for target, characters in [(node.state, None)] if error is Kind.INSERTION else reading:
                    following = self._number(_Node(target, True, tallies))
                    example = self._example(characters) if characters else ""
                    moves.append(Move(error, following, self._costs[error], characters, None, example))
        return moves

    def _follow(self, node: _Node, target: int, mark: Mark | None) -> _Node:
        _, in_match, tallies = node
        match mark:
            case Mark(Event.LIMITS_OPEN, part):
                tallies = (*tallies, _Tally.of(self.automaton.pattern.limits[part]))
            case Mark(Event.LIMITS_CLOSE, _):
                tallies = tallies[:-1]
            case Mark(Event.GROUP_OPENS | Event.GROUP_CLOSES, 0):
                in_match = not in_match
        return _Node(target, in_match, tallies)
