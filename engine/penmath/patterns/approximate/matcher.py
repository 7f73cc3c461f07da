"""An approximate regular expression, ready to match."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from penmath.errors import PenmathError
from penmath.patterns.accents import composed
from penmath.patterns.approximate.edit_graph import Costs, EditGraph, Route
from penmath.patterns.approximate.layered import LayeredAutomaton
from penmath.patterns.approximate.matches import Match, Outline, fill, in_original, outline
from penmath.patterns.compiler import compile_pattern
from penmath.patterns.syntax import Pattern

if TYPE_CHECKING:
    from penmath.patterns.approximate.few_errors import FewErrors
    from penmath.patterns.approximate.measuring import Measure

METHODS = ("auto", "layered", "measuring")
MAX_COST = 1_000_000
"""Of one error. The longest line still cannot overflow a sum of them."""
_FEW_LAYERS = 4
"""With more, deterministic states seldom recur and measuring is the faster."""
_SHORT_TEXT = 24
"""Characters. For a longer text it pays to ask the layered automaton for the cost first."""
_MAX_OUTLINES = 100_000
"""The most that a matcher remembers: some tens of megabytes. A full cache starts again."""


class Matcher:
    r"""Matches texts that are within some errors of a pattern.

    `errors` bounds the total cost of a text's errors, and `math.inf` lifts the bound. Without it, errors
    stand only in parts with limits, such as `(?:cat){e<=1}`. `costs` are those of an insertion, a deletion
    and a substitution. With `search` the match may be any part of the text: the cheapest, then the leftmost.
    `words[name]` is the list for `\L<name>`. An accent counts with its letter, however the text spells it.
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
        self._outlines: dict[bytes, Outline | None] = {}
        self._small_budget = int(min(self.bound, _FEW_LAYERS * min(costs)))

    @cached_property
    def measure(self) -> Measure:
        # Merely picking out lines needs no compiled code, and starts sooner without it.
        from penmath.patterns.approximate.measuring import Measure

        return Measure(self.graph)

    @cached_property
    def _few_errors(self) -> FewErrors:
        from penmath.patterns.approximate.few_errors import FewErrors

        return FewErrors(self.graph)

    @cached_property
    def _classes(self) -> bytes:
        """A table for `bytes.translate`. ASCII characters that the pattern cannot tell apart get one code."""
        sets = {move.characters for moves in self.graph.moves for move in moves if move.characters}
        codes: dict[tuple[bool, ...], int] = {}
        memberships = (tuple(chr(code) in members for members in sets) for code in range(128))
        return bytes(codes.setdefault(membership, len(codes)) for membership in memberships).ljust(256)

    def distance(self, text: str) -> int | None:
        """The least cost of errors that makes `text` match; None where that is not allowed."""
        if not text.isascii():
            text = composed(text)
        if self._layered:
            return self._layered.distance(text)
        cost = self.measure.distance(text)
        return None if cost is None or cost > self.bound else cost

    def match(self, text: str) -> Match | None:
        """The cheapest match. Among equals it is the one that Python's `re` would try first."""
        if len(text) <= _SHORT_TEXT and text.isascii():
            # Short lines repeat their shapes: to a pattern of digits, "2O24" and "1x99" are the same.
            shape = text.encode().translate(self._classes)
            if (found := self._outlines.get(shape, False)) is False:
                if len(self._outlines) >= _MAX_OUTLINES:
                    self._outlines.clear()
                found = self._outlines[shape] = self._outline(text)
        elif (normal := composed(text)) is not text:
            match = self.match(normal)
            return match and in_original(match, text)
        else:
            found = self._outline(text)
        return fill(found, text) if isinstance(found, Outline) else None

    def _outline(self, text: str) -> Outline | None:
        route = self._route(text)
        if route is None:
            return None
        found = outline(route, len(text), self.pattern)
        return found if found.cost <= self.bound else None

    def _route(self, text: str) -> Route | None:
        if self._layered:
            least, most = 0, self._small_budget
            if len(text) > _SHORT_TEXT or most < self.bound:
                if (cost := self._layered.distance(text)) is None:
                    return None
                least = most = cost
            if most <= self._small_budget and len(text) <= self._few_errors.longest_text:
                return self._few_errors.route(text, least, most)
        return self.measure.route(text)
