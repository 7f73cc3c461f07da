"""The search of an ambiguous expression's parses for one that meets the constraints (definition 3.5).

Parses are tried depth first, most preferred first, and the measuring table keeps the search from any that
cannot be finished. Each constraint has a monitor. Two partial parses at the same place whose monitors have
equal histories have the same future, so one is dropped.
"""

from collections.abc import Sequence
from functools import cache
from traceback import clear_frames
from typing import Any, NamedTuple, TypeAlias

from penmath.errors import PenmathError
from penmath.patterns.approximate.edit_graph import CONSUMING, EditGraph, Kind, Move, Route
from penmath.patterns.approximate.matcher import Matcher
from penmath.patterns.augmented.monitors import Action, make_monitor
from penmath.patterns.augmented.satisfaction import Check
from penmath.patterns.augmented.stars import StarTree, is_star_mark
from penmath.patterns.automaton import Event
from penmath.patterns.charsets import CharSet
from penmath.patterns.collector import collector_paused

MAX_STEPS = 1_000_000
"""Choices tried for one text: about two seconds, and some hundred megabytes."""
MAX_CELLS = 50_000_000
"""Characters times nodes. The search keeps the whole table of least costs in memory."""

_Owed: TypeAlias = tuple[int, ...]
"""For each repeat that has begun and not ended, the rounds that it must still make, or `_EMPTY_SO_FAR`."""
_EMPTY_SO_FAR = -1
"""An optional round has begun and read nothing yet. It may not end so, or a star could repeat for ever."""

_Place: TypeAlias = tuple[int, int, int, _Owed, tuple[Any, ...]]
"""The position in the text, the node, the budget left, the open instances and each monitor's history."""


class SearchLimitError(PenmathError):
    """The search gave up, so the text may or may not match."""


class _Stride(NamedTuple):
    """A move, and those after it where there is no choice. Together they read at most one character."""

    length: int
    characters: CharSet | None
    """What that character must be; None for any."""
    cost: int
    target: int
    owed_after: dict[_Owed, _Owed | None]
    """A cache of what these moves do to the rounds still owed; None where they are not allowed."""
    actions: list[tuple[int, Action]]
    """What its marks do, each to the history of the monitor with this index."""
    moves: list[Move]


_Trail: TypeAlias = "tuple[_Trail, list[Move]] | None"


class ParseSearch:
    """The search in one text."""

    def __init__(
        self, matcher: Matcher, tree: StarTree, checks: Sequence[Check], text: str, limit: int
    ) -> None:
        self._moves, self._least, self._text, self._limit = matcher.graph.moves, tree.least, text, limit
        if len(text) * len(self._moves) > MAX_CELLS:
            raise SearchLimitError(
                "the most preferred parse fails, and trying others needs more than the limit of "
                f"{MAX_CELLS:,} characters times states"
            )
        self._table = matcher.measure.table(text)
        self._monitors = [make_monitor(check, self._spend) for check in checks]
        self._strides = cache(lambda node: [self._stride(move) for move in reversed(self._moves[node])])
        self._steps = 0

    @collector_paused()
    def cheapest(self, bound: float) -> Route | None:
        """The most preferred of the cheapest parses that meet the constraints and `bound`."""
        budget = self._table.item(0, EditGraph.START)
        while budget <= bound:
            try:
                route, shortfall = self._within(budget)
            except SearchLimitError as error:
                clear_frames(error.__traceback__)  # Or the error would keep all the places alive.
                raise
            if route is not None or shortfall is None:
                return route
            budget += shortfall
        return None

    def _within(self, budget: int) -> tuple[Route | None, int | None]:
        """A parse within `budget`; or else the least that the budget must grow by to allow another."""
        from penmath.patterns.approximate.measuring import UNREACHABLE

        text, least_cost, shortfall = self._text, self._table.item, UNREACHABLE // 2
        seen: dict[_Place, None] = {}  # Unlike a set it is freed in order, which is quicker.
        start = (0, EditGraph.START, budget, (), tuple(monitor.empty for monitor in self._monitors))
        pending: list[tuple[_Place, _Trail]] = [(start, None)]
        while pending:
            place, trail = pending.pop()
            if place in seen:
                continue
            seen[place] = None
            self._spend(1)
            position, node, budget, owed, histories = place
            if node == EditGraph.ACCEPT and position == len(text):
                if all(m.verdict(h) is not None for m, h in zip(self._monitors, histories, strict=True)):
                    return _unwind(trail), None
                continue
            for length, characters, cost, target, owed_after, actions, moves in self._strides(node):
                reached = position + length
                if reached > len(text):
                    continue
                lacking = cost + least_cost(reached, target) - budget
                if lacking >= shortfall or (characters is not None and text[position] not in characters):
                    continue
                if lacking > 0:
                    shortfall = lacking
                    continue
                if owed not in owed_after:
                    owed_after[owed] = self._owed_after(owed, moves)
                if (still_owed := owed_after[owed]) is None:
                    continue
                if (later := _apply(actions, histories) if actions else histories) is not None:
                    pending.append(((reached, target, budget - cost, still_owed, later), (trail, moves)))
        return None, shortfall if shortfall < UNREACHABLE // 2 else None

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > self._limit:
            raise SearchLimitError(
                f"no parse met the constraints within the limit of {self._limit:,} steps; "
                "make the pattern less ambiguous, or allow fewer errors"
            )

    def _stride(self, first: Move) -> _Stride:
        moves, length = [first], int(first.kind in CONSUMING)
        while len(onward := self._moves[moves[-1].target]) == 1:
            if onward[0].cost or (length and onward[0].kind in CONSUMING):
                break
            moves.append(onward[0])
            length += onward[0].kind in CONSUMING
        characters = next((move.characters for move in moves if move.kind is Kind.READ), None)
        actions = [
            (index, monitor.actions[move.mark])
            for move in moves
            for index, monitor in enumerate(self._monitors)
            if move.mark in monitor.actions
        ]
        return _Stride(length, characters, first.cost, moves[-1].target, {}, actions, moves)

    def _owed_after(self, owed: _Owed, moves: list[Move]) -> _Owed | None:
        """The rounds still owed after `moves`. None if they end an optional round that has read nothing."""
        counts = list(owed)
        for move in moves:
            if move.characters:
                counts = [max(count, 0) for count in counts]
            elif (mark := move.mark) and is_star_mark(mark):
                of_instance = mark.number > 0
                if mark.event is Event.STAR_OPENS:
                    counts.append(self._least[mark.number] if of_instance else counts.pop() - 1)
                elif counts[-1] == _EMPTY_SO_FAR:
                    return None
                elif of_instance:
                    counts.pop()
        return tuple(counts)


def _apply(actions: list[tuple[int, Action]], histories: tuple[Any, ...]) -> tuple[Any, ...] | None:
    changed = list(histories)
    for index, action in actions:
        changed[index] = history = action(changed[index])
        if history is None:
            return None
    return tuple(changed)


def _unwind(trail: _Trail) -> Route:
    moves: list[Move] = []
    while trail:
        trail, last = trail
        moves += reversed(last)
    route, position = [], 0
    for move in reversed(moves):
        if move.cost or move.mark:
            route.append((position, move))
        position += move.kind in CONSUMING
    return route
