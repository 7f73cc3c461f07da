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
"""The nodes that limits on errors may add to the states: enough for `{e<=3}` on a whole dictionary."""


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


class _Allowance:
    """What is left of the limits of the innermost open part; `outer` is the same for the part round it.

    Equal allowances are one object, which makes nodes quick to compare.
    """

    __slots__ = ("after", "charges", "left", "outer")

    def __init__(self, outer: "_Allowance | None", left: _Amounts, charges: tuple[_Amounts, ...]) -> None:
        self.outer, self.left = outer, left
        self.charges = charges
        """What each kind of error takes from `left`."""
        self.after: list[_Allowance | None] = []
        """The allowance after each kind of error, or None where that is not allowed. Filled on first use."""


_Node: TypeAlias = tuple[int, bool, _Allowance | None]
"""A state; whether it is in the match, not in text that a search skips; and the errors still allowed."""


class EditGraph:
    """`moves[node]` lists a node's moves, most preferred first: the pattern's own, then the errors."""

    START, ACCEPT = 0, 1

    @collector_paused()
    def __init__(self, automaton: Automaton, costs: Costs, *, errors_anywhere: bool, search: bool) -> None:
        self.automaton = automaton
        self._costs, self._errors_anywhere = costs, errors_anywhere
        self._example, self._allowance = cache(CharSet.example), cache(_Allowance)
        self._nodes: list[_Node] = [
            (state, not search, None) for state in (automaton.start, automaton.accept)
        ]
        self._numbers = {node: number for number, node in enumerate(self._nodes)}
        self.moves = [self._moves(node) for node in self._nodes]  # The list grows as it is read.
        del self._nodes, self._numbers, self._allowance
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
        state, in_match, allowance = node
        arcs = self.automaton.arcs[state]
        moves = []
        for target, characters, mark in arcs:
            following = self._number(
                self._passing(mark, target, node) if mark else (target, in_match, allowance)
            )
            shown = mark if mark and mark.event in _REPORTED else None
            moves.append(Move(Kind.READ if characters else Kind.EMPTY, following, 0, characters, shown))
        if not (in_match and (allowance or self._errors_anywhere)):
            return moves

        reading = [
            (target, characters, self._example(characters)) for target, characters, _ in arcs if characters
        ]
        for error in reversed(ERRORS):
            left = allowance and self._after(allowance)[error]
            if left or not allowance:
                for target, characters, example in (
                    [(state, None, "")] if error is Kind.INSERTION else reading
                ):
                    following = self._number((target, True, left))
                    moves.append(Move(error, following, self._costs[error], characters, None, example))
        return moves

    def _passing(self, mark: Mark, target: int, node: _Node) -> _Node:
        _, in_match, allowance = node
        match mark:
            case Mark(Event.LIMITS_OPEN, part):
                allowance = self._allowance(allowance, *_amounts(self.automaton.pattern.limits[part]))
            case Mark(Event.LIMITS_CLOSE, _):
                allowance = allowance and allowance.outer
            case Mark(Event.GROUP_OPENS | Event.GROUP_CLOSES, 0):
                in_match = not in_match
        return target, in_match, allowance

    def _after(self, allowance: _Allowance) -> list[_Allowance | None]:
        """The allowance after each kind of error, which counts against every enclosing part too."""
        if not allowance.after:
            for error, charge in enumerate(allowance.charges):
                left = tuple(map(sub, allowance.left, charge))
                outer = allowance.outer and self._after(allowance.outer)[error]
                allowed = min(left) >= 0 and (outer or not allowance.outer)
                allowance.after.append(self._allowance(outer, left, allowance.charges) if allowed else None)
        return allowance.after


@lru_cache(maxsize=256)
def _amounts(limits: ErrorLimits) -> tuple[_Amounts, tuple[_Amounts, ...]]:
    """What a part allows, and the charge of each kind of error."""
    most = (limits.insertions, limits.deletions, limits.substitutions, limits.errors, limits.cost)
    charges = tuple((*(kind is error for kind in ERRORS), 1, limits.costs[error]) for error in ERRORS)
    return tuple(math.inf if bound is None else bound for bound in most), charges
