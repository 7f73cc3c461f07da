"""An approximate regular expression, ready to match."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from penmath.errors import PenmathError
from penmath.patterns.approximate.edit_graph import Costs, EditGraph
from penmath.patterns.approximate.layered import LayeredAutomaton
from penmath.patterns.approximate.matches import Match, describe
from penmath.patterns.compiler import compile_pattern
from penmath.patterns.syntax import Pattern

if TYPE_CHECKING:
    from penmath.patterns.approximate.measuring import Measure

METHODS = ("auto", "layered", "measuring")
MAX_COST = 1_000_000
"""Of one error. The longest line still cannot overflow a sum of them."""
_FEW_LAYERS = 4
"""With more, deterministic states seldom recur and measuring is the faster."""


class Matcher:
    r"""Matches texts that are within some errors of a pattern.

    `errors` bounds the total cost of a text's errors, and `math.inf` lifts the bound. Without it, errors
    stand only in parts with limits, such as `(?:cat){e<=1}`. `costs` are those of an insertion, a deletion
    and a substitution. With `search` the match may be any part of the text: the cheapest, then the leftmost.
    `words[name]` is the list for `\L<name>`.
    """

    def __init__(
        self,
        pattern: str | Pattern,
        errors: float | None = None,
        *,
        costs: Costs = (1, 1, 1),
        search: bool = False,
        words: Mapping[str, Iterable[str]] | None = None,
        method: str = "auto",
    ) -> None:
        if errors is not None and not errors >= 0:
            raise PenmathError(f"the number of errors must be 0 or more, not {errors}")
        if len(costs) != 3 or not all(isinstance(cost, int) and 1 <= cost <= MAX_COST for cost in costs):
            raise PenmathError(f"costs must be three whole numbers from 1 to {MAX_COST:,}")
        if method not in METHODS:
            raise PenmathError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
        automaton = compile_pattern(pattern, words, search=search)
        self.pattern = automaton.pattern
        self.bound = math.inf if errors is None else errors
        self.graph = EditGraph(automaton, costs, errors_anywhere=bool(errors), search=search)
        layered = method == "layered" or (method == "auto" and (errors or 0) <= _FEW_LAYERS * min(costs))
        self._layered = LayeredAutomaton(self.graph, self.bound) if layered else None

    @cached_property
    def measure(self) -> Measure:
        # Merely picking out lines needs no compiled code, and starts sooner without it.
        from penmath.patterns.approximate.measuring import Measure

        return Measure(self.graph)

    def distance(self, text: str) -> int | None:
        """The least cost of errors that makes `text` match; None where that is not allowed."""
        if self._layered:
            return self._layered.distance(text)
        cost = self.measure.distance(text)
        return None if cost is None or cost > self.bound else cost

    def match(self, text: str) -> Match | None:
        """The cheapest match. Among equals it is the one that Python's `re` would try first."""
        if self._layered and self._layered.distance(text) is None:
            return None
        route = self.measure.route(text)
        if route is None:
            return None
        match = describe(route, text, self.pattern)
        return match if match.cost <= self.bound else None
