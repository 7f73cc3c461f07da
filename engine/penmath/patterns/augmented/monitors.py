"""Monitors judge one constraint while a parse is being made, mark by mark.

A monitor's history holds only what it still needs of the star instances so far. The less that is, the more
partial parses have equal histories, and the search goes on with just one of those.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from operator import add
from typing import Any, Protocol, TypeAlias

from penmath.patterns.augmented.satisfaction import Check
from penmath.patterns.augmented.stars import Cycle, build_cycle
from penmath.patterns.automaton import Event, Mark

Action: TypeAlias = Callable[[Any], Any]
"""From a history to the one after some mark; None where the constraint can no longer hold."""

_VERDICT_WORK = 10
"""A check takes about as long as this many steps of the search, and one more for each mark."""


class Monitor(Protocol):
    empty: Any
    """The history at the start of each cycle of the constraint's deepest common ancestor."""
    actions: dict[Mark, Action]

    def verdict(self, history: Any) -> Any:
        """`empty` if the constraint holds in a cycle with this history; otherwise None."""


def make_monitor(check: Check, spend: Callable[[int], None]) -> Monitor:
    """The simplest monitor for a constraint. It reports extra work to `spend`, in steps of the search."""
    flat = not check.tolerance and all(len(path) == 1 for path in check.paths.values())
    monitor = _SumMonitor(check) if flat else _InstanceMonitor(check, spend)
    # Stars are numbered in the pattern's order, so all is known when the last one's branch closes.
    # Where that branch is skipped, the verdict waits for the end of the ancestor's cycle.
    for star in check.paths[max(check.paths)][0], -check.ancestor:
        monitor.actions[Mark(Event.STAR_CLOSES, star)] = monitor.verdict
    return monitor


class _SumMonitor:
    """For an exact equation among stars that stand side by side, where the sum of its terms is enough.

    A history is one integer: that sum, shifted past a bit for each star that has taken part.
    """

    def __init__(self, check: Check) -> None:
        constant, factors = check.constraint.in_integers
        shift = len(factors)
        self.empty = 0
        self.actions: dict[Mark, Action] = {}
        for bit, (star, factor) in enumerate(factors):
            self.actions[Mark(Event.STAR_OPENS, star)] = partial(add, 1 << bit)
            self.actions[Mark(Event.STAR_OPENS, -star)] = partial(add, factor << shift)
        self._balanced = (-constant << shift) + (1 << shift) - 1

    def verdict(self, history: int) -> int | None:
        dependent_took_part = history & 1
        return self.empty if history == self._balanced or not dependent_took_part else None


class _Marks:
    """A history as the list of its marks. Equal histories are one object.

    A star with none of the constraint's variables inside has its cycles counted, to keep the list short.
    """

    __slots__ = ("before", "count", "following", "mark", "value")

    def __init__(self, before: _Marks | None, mark: Mark | None, count: int, value: int | None) -> None:
        self.before, self.mark = before, mark
        self.count = count
        """If `mark` opens an instance of a star whose cycles are only counted, that count."""
        self.value = value
        """The value of the dependent variable's earlier instances, where all must have one."""
        self.following: dict[Mark | None, _Marks | None] = {}
        """The history after each mark met so far; under None, the verdict."""


class _InstanceMonitor:
    """For any constraint: it rebuilds the star instances, and has the `Check` judge them."""

    def __init__(self, check: Check, spend: Callable[[int], None]) -> None:
        self._check, self._spend = check, spend
        self.empty = _Marks(None, None, 0, None)
        dependent = check.constraint.dependent
        fathers = {node for path in check.paths.values() for node in path[:-1]}
        leaves = check.paths.keys() - fathers
        steps = {Mark(Event.STAR_OPENS, node): _append for node in fathers | leaves}
        steps |= {Mark(e, -node): _append for node in fathers for e in (Event.STAR_OPENS, Event.STAR_CLOSES)}
        steps |= {Mark(Event.STAR_OPENS, -leaf): _count for leaf in leaves}
        # Against variables that have one value each, the dependent variable can have only one too.
        others = [path for star, path in check.paths.items() if star != dependent]
        if dependent in leaves and not check.tolerance and all(len(path) == 1 for path in others):
            steps[Mark(Event.STAR_CLOSES, dependent)] = _compare
        self.actions: dict[Mark, Action] = {
            mark: partial(self._after, step, mark) for mark, step in steps.items()
        }

    def verdict(self, history: _Marks) -> _Marks | None:
        if None not in history.following:
            history.following[None] = None if self._check.violation_in(self._cycle(history)) else self.empty
        return history.following[None]

    def _after(
        self, step: Callable[[_Marks, Mark], _Marks | None], mark: Mark, history: _Marks
    ) -> _Marks | None:
        if mark not in history.following:
            self._spend(1)
            history.following[mark] = step(history, mark)
        return history.following[mark]

    def _cycle(self, history: _Marks) -> Cycle:
        marks = []
        while history.before and history.mark:
            marks.append((history.mark, history.count))
            history = history.before
        self._spend(_VERDICT_WORK + len(marks))
        return build_cycle(reversed(marks))


def _append(history: _Marks, mark: Mark) -> _Marks | None:
    return _Marks(history, mark, 0, history.value)


def _count(history: _Marks, mark: Mark) -> _Marks | None:
    return _Marks(history.before, history.mark, history.count + 1, history.value)


def _compare(history: _Marks, mark: Mark) -> _Marks | None:
    return _Marks(history, mark, 0, history.count) if history.value in (None, history.count) else None
