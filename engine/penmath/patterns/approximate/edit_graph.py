"""A pattern's automaton together with the "wrong moves" that errors make. Both methods walk this graph.

Errors are named from the text's side, as in the `regex` package: an insertion is a character too many.
Inside a part with limits, a state is split by the errors that the part has used up, so every path through
the graph keeps the limits and only the total cost is left to count.
"""

import math
from enum import IntEnum
from functools import cache, lru_cache
from operator import sub
from typing import NamedTuple, TypeAlias

from penmath.patterns.automaton import Automaton, Event, Mark
from penmath.patterns.charsets import CharSet
from penmath.patterns.collector import collector_paused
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

_Amounts: TypeAlias = tuple[float, ...]
"""Of insertions, deletions, substitutions, all errors, and their weighted sum."""


class _Tally:
    """What is left of the limits of the innermost open part; `outer` is the same for the part round it.

    Equal tallies are one object, which makes nodes quick to compare.
    """

    __slots__ = ("after", "left", "outer", "prices")

    def __init__(self, outer: "_Tally | None", left: _Amounts, prices: tuple[_Amounts, ...]) -> None:
        self.outer, self.left = outer, left
        self.prices = prices
        """What each kind of error takes from `left`."""
        self.after: list[_Tally | None] = []
        """The tally after each kind of error, or None where that is not allowed. Filled on first use."""


_Node: TypeAlias = tuple[int, bool, _Tally | None]
"""A state; whether it is in the match, and not in the text that a search skips; and the open parts' tally."""


class EditGraph:
    """`moves[node]` lists a node's moves, most preferred first: the pattern's own, then the errors."""

    START, ACCEPT = 0, 1

    @collector_paused()
    def __init__(self, automaton: Automaton, costs: Costs, *, errors_anywhere: bool, search: bool) -> None:
        self.automaton = automaton
        self._costs, self._errors_anywhere = costs, errors_anywhere
        self._example, self._tally = cache(CharSet.example), cache(_Tally)
        self._nodes: list[_Node] = [
            (state, not search, None) for state in (automaton.start, automaton.accept)
        ]
        self._numbers = {node: number for number, node in enumerate(self._nodes)}
        self.moves = [self._moves(node) for node in self._nodes]  # The list grows as it is read.
        del self._nodes, self._numbers, self._tally
        if automaton.start == automaton.accept:
            self.moves[self.START] = [Move(Kind.EMPTY, self.ACCEPT, 0)]

    def _number(self, node: _Node) -> int:
        number = self._numbers.setdefault(node, len(self._nodes))
        if number == len(self._nodes):
            if number > MAX_NODES + len(self.automaton.arcs):
                reason = f"its limits on errors need more states than the limit of {MAX_NODES:,}"
                raise PatternError(reason, 0, len(self.automaton.pattern.text))
            self._nodes.append(node)
        return number

    def _moves(self, node: _Node) -> list[Move]:
        state, in_match, tally = node
        arcs = self.automaton.arcs[state]
        moves = []
        for target, characters, mark in arcs:
            following = self._number(self._passing(mark, target, node) if mark else (target, in_match, tally))
            shown = mark if mark and mark.event in _REPORTED else None
            moves.append(Move(Kind.READ if characters else Kind.EMPTY, following, 0, characters, shown))
        if not (in_match and (tally or self._errors_anywhere)):
            return moves

        reading = [
            (target, characters, self._example(characters)) for target, characters, _ in arcs if characters
        ]
        for error in reversed(ERRORS):
            left = tally and self._after(tally)[error]
            if left or not tally:
                for target, characters, example in (
                    [(state, None, "")] if error is Kind.INSERTION else reading
                ):
                    following = self._number((target, True, left))
                    moves.append(Move(error, following, self._costs[error], characters, None, example))
        return moves

    def _passing(self, mark: Mark, target: int, node: _Node) -> _Node:
        _, in_match, tally = node
        match mark:
            case Mark(Event.LIMITS_OPEN, part):
                tally = self._tally(tally, *_amounts(self.automaton.pattern.limits[part]))
            case Mark(Event.LIMITS_CLOSE, _):
                tally = tally and tally.outer
            case Mark(Event.GROUP_OPENS | Event.GROUP_CLOSES, 0):
                in_match = not in_match
        return target, in_match, tally

    def _after(self, tally: _Tally) -> list[_Tally | None]:
        """An error counts in every part round it."""
        if not tally.after:
            for error, price in enumerate(tally.prices):
                left = tuple(map(sub, tally.left, price))
                outer = tally.outer and self._after(tally.outer)[error]
                allowed = min(left) >= 0 and (outer or not tally.outer)
                tally.after.append(self._tally(outer, left, tally.prices) if allowed else None)
        return tally.after


@lru_cache(maxsize=256)
def _amounts(limits: ErrorLimits) -> tuple[_Amounts, tuple[_Amounts, ...]]:
    """What a part allows, and the price of each kind of error."""
    most = (limits.insertions, limits.deletions, limits.substitutions, limits.errors, limits.cost)
    prices = tuple((*(kind is error for kind in ERRORS), 1, limits.costs[error]) for error in ERRORS)
    return tuple(math.inf if bound is None else bound for bound in most), prices
