"""The search of an ambiguous expression's parses for one that meets the constraints (definition 3.5).

Parses are tried depth first, most preferred first, and the measuring table keeps the search from any that
cannot be finished. Each constraint has a monitor, which remembers just the star instances that it still has
to judge. Two partial parses at the same place whose monitors agree have the same future, so one is dropped.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from penmath.errors import PenmathError
from penmath.patterns.approximate.edit_graph import CONSUMING, EditGraph, Kind, Move, Route
from penmath.patterns.approximate.matcher import Matcher
from penmath.patterns.augmented.satisfaction import Check
from penmath.patterns.augmented.stars import Cycle, StarTree, build_cycle, is_star_mark
from penmath.patterns.automaton import Event, Mark

MAX_STEPS = 1_000_000
"""Moves tried for one text: about ten seconds, and some hundred megabytes."""
MAX_CELLS = 50_000_000
"""Of the measuring table, which the search holds whole."""


class SearchLimitError(PenmathError):
    """The search gave up, so the text may or may not match."""


class _History:
    """The marks that one monitor has seen in the present cycle. Equal histories are one object.

    The cycles of a star with nothing watched inside are only counted, which keeps a history short.
    """

    __slots__ = ("before", "count", "following", "mark", "value")

    def __init__(self, before: _History | None, mark: Mark | None, count: int, value: int | None) -> None:
        self.before, self.mark = before, mark
        self.count = count
        """Where `mark` opens such a star's instance, its cycles."""
        self.value = value
        """The value of the dependent variable's earlier instances, where all must have one."""
        self.following: dict[Mark, _History | None] = {}

    def cycle(self) -> Cycle:
        marks, history = [], self
        while history.before and history.mark:
            marks.append((history.mark, history.count))
            history = history.before
        return build_cycle(reversed(marks))


class _Monitor:
    def __init__(self, check: Check) -> None:
        self.check = check
        self.empty = _History(None, None, 0, None)
        dependent = check.constraint.dependent
        fathers = {node for path in check.paths.values() for node in path[:-1]}
        leaves = check.paths.keys() - fathers
        self._counted = {Mark(Event.STAR_OPENS, -leaf) for leaf in leaves}
        # Stars are numbered in the pattern's order, so all is known when the last one's branch closes.
        # Where that branch is skipped, the verdict waits for the end of the ancestor's cycle.
        last_branch = check.paths[max(check.paths)][0]
        self._verdicts = {Mark(Event.STAR_CLOSES, last_branch), Mark(Event.STAR_CLOSES, -check.ancestor)}
        # Against variables that have one value each, the dependent variable can have only one too.
        others = [path for star, path in check.paths.items() if star != dependent]
        constant = dependent in leaves and not check.tolerance and all(len(path) == 1 for path in others)
        self._comparisons = {Mark(Event.STAR_CLOSES, dependent)} if constant else set()
        self.watched = self._counted | self._verdicts | self._comparisons
        self.watched |= {Mark(Event.STAR_OPENS, node) for node in fathers | leaves}
        self.watched |= {
            Mark(event, -node) for node in fathers for event in (Event.STAR_OPENS, Event.STAR_CLOSES)
        }

    def after(self, history: _History, mark: Mark) -> _History | None:
        """The history that `mark` makes; None where the constraint can no longer hold."""
        if mark not in history.following:
            history.following[mark] = self._extend(history, mark)
        return history.following[mark]

    def holds(self, history: _History) -> bool:
        return self.check.violation_in(history.cycle()) is None

    def _extend(self, history: _History, mark: Mark) -> _History | None:
        if mark in self._counted:
            return _History(history.before, history.mark, history.count + 1, history.value)
        if mark in self._verdicts:
            return self.empty if self.holds(history) else None
        if mark in self._comparisons:
            return (
                _History(history, mark, 0, history.count) if history.value in (None, history.count) else None
            )
        return _History(history, mark, 0, history.value)


class _Open(NamedTuple):
    """An instance that has begun and not ended."""

    owed: int
    """The cycles that it must still make."""
    hollow: bool = False
    """Whether its present cycle is one that may not be empty, and is so far."""


@lru_cache(maxsize=1024)
def _filled(opened: tuple[_Open, ...]) -> tuple[_Open, ...]:
    return tuple(_Open(owed) for owed, _ in opened)


class _Place(NamedTuple):
    position: int
    node: int
    budget: int
    opened: tuple[_Open, ...]
    histories: tuple[_History, ...]


_Trail: TypeAlias = "tuple[_Trail, int, Move] | None"


class ParseSearch:
    """The search in one text."""

    def __init__(
        self, matcher: Matcher, tree: StarTree, checks: Sequence[Check], text: str, limit: int
    ) -> None:
        self._moves, self._least, self._text, self._limit = matcher.graph.moves, tree.least, text, limit
        self._monitors = [_Monitor(check) for check in checks]
        self._watchers: dict[Mark, list[int]] = {}
        for index, monitor in enumerate(self._monitors):
            for mark in monitor.watched:
                self._watchers.setdefault(mark, []).append(index)
        if len(text) * len(self._moves) > MAX_CELLS:
            raise SearchLimitError(
                "the most preferred parse fails, and trying others needs more than the limit of "
                f"{MAX_CELLS:,} characters times states"
            )
        self._table = matcher.measure.table(text)
        self._seen: set[_Place] = set()
        self._steps = 0

    def cheapest(self, bound: float) -> Route | None:
        """The most preferred of the cheapest parses that meet the constraints and `bound`."""
        budget = self._table.item(0, EditGraph.START)
        while budget <= bound:
            route, shortfall = self._within(budget)
            if route is not None or shortfall is None:
                return route
            budget += shortfall
        return None

    def _within(self, budget: int) -> tuple[Route | None, int | None]:
        """A parse within `budget`; or else the least that the budget must grow by to allow another."""
        from penmath.patterns.approximate.measuring import UNREACHABLE

        text, shortfall = self._text, UNREACHABLE // 2
        self._seen.clear()
        start = _Place(0, EditGraph.START, budget, (), tuple(monitor.empty for monitor in self._monitors))
        pending: list[tuple[_Place, _Trail]] = [(start, None)]
        while pending:
            place, trail = pending.pop()
            position, node, budget, _, histories = place
            moves = self._moves[node]
            if len(moves) > 1:
                if place in self._seen:
                    continue
                self._seen.add(place)
            if node == EditGraph.ACCEPT and position == len(text):
                if all(map(_Monitor.holds, self._monitors, histories)):
                    return _unwind(trail), None
                continue
            self._steps += 1
            if self._steps > self._limit:
                raise SearchLimitError(
                    f"no parse met the constraints within the limit of {self._limit:,} steps; "
                    "make the pattern less ambiguous, or allow fewer errors"
                )
            for move in reversed(moves):
                reached = position + (move.kind in CONSUMING)
                if reached > len(text):
                    continue
                if move.kind is Kind.READ and move.characters and text[position] not in move.characters:
                    continue
                if (lacking := move.cost + self._table.item(reached, move.target) - budget) > 0:
                    shortfall = min(shortfall, lacking)
                elif following := self._follow(place, move, reached):
                    pending.append((following, (trail, position, move) if move.cost or move.mark else trail))
        return None, shortfall if shortfall < UNREACHABLE // 2 else None

    def _follow(self, place: _Place, move: Move, position: int) -> _Place | None:
        _, _, budget, opened, histories = place
        if move.characters:
            opened = _filled(opened)
        elif (mark := move.mark) and is_star_mark(mark):
            if mark.event is Event.STAR_CLOSES:
                if opened[-1].hollow:
                    return None
                opened = opened[:-1] if mark.number > 0 else opened
            elif mark.number > 0:
                opened = (*opened, _Open(self._least[mark.number]))
            else:
                owed = opened[-1].owed
                opened = (*opened[:-1], _Open(max(owed - 1, 0), hollow=owed == 0))
            for index in self._watchers.get(mark, ()):
                if (history := self._monitors[index].after(histories[index], mark)) is None:
                    return None
                histories = (*histories[:index], history, *histories[index + 1 :])
        return _Place(position, move.target, budget - move.cost, opened, histories)


def _unwind(trail: _Trail) -> Route:
    route: Route = []
    while trail:
        trail, position, move = trail
        route.append((position, move))
    return route[::-1]
