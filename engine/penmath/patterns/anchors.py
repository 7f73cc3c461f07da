r"""Compiles `^`, `$`, `\b` and the like away, so that no engine needs to know them.

Each state is split by its surroundings: which of the anchors' conditions the previous character meets, and
what the anchors passed since then demand of the next character.
"""

from collections.abc import Mapping
from functools import cache

from penmath.patterns.automaton import Arc, Automaton
from penmath.patterns.charsets import EVERYTHING, CharSet
from penmath.patterns.syntax import ANYTHING, Anchor, Neighbour


class _Surroundings:
    """Numbers the surroundings that occur, and says how passing an anchor or reading changes them.

    After "a" and `\\b`, for example, they are: the previous character is a letter, and the next must not be.
    """

    def __init__(self, conditions: set[Neighbour]) -> None:
        self._kinds = _kinds(conditions)
        self._known: list[tuple[frozenset[Neighbour], Neighbour]] = []
        self._numbers: dict[tuple[frozenset[Neighbour], Neighbour], int] = {}
        self._both = cache(CharSet.__and__)
        self.passing, self.reading = cache(self._passing), cache(self._reading)
        self.at_start = self._number(frozenset(c for c in conditions if c.edge), ANYTHING)

    def may_end(self, number: int) -> bool:
        return self._known[number][1].edge

    def _number(self, met: frozenset[Neighbour], demand: Neighbour) -> int:
        if (met, demand) not in self._numbers:
            self._numbers[met, demand] = len(self._known)
            self._known.append((met, demand))
        return self._numbers[met, demand]

    def _passing(self, number: int, anchor: Anchor) -> list[int]:
        met, demand = self._known[number]
        return [
            self._number(
                met, Neighbour(self._both(demand.characters, after.characters), demand.edge and after.edge)
            )
            for before, after in anchor.cases
            if before in met
        ]

    def _reading(self, number: int, characters: CharSet) -> list[tuple[CharSet, int]]:
        allowed = self._both(characters, self._known[number][1].characters)
        parts = ((self._both(allowed, kind), met) for met, kind in self._kinds.items())
        return [(part, self._number(met, ANYTHING)) for part, met in parts if part]


def resolve_anchors(automaton: Automaton, anchors: Mapping[int, Anchor], limit: int) -> Automaton | None:
    """`automaton`, but leaving each state of `anchors` only where it holds. None past `limit` states."""
    surroundings = _Surroundings({before for anchor in anchors.values() for before, _ in anchor.cases})
    accept, start = 0, 1
    places = [(automaton.start, surroundings.at_start)]
    numbers = {places[0]: start}

    def number(place: tuple[int, int]) -> int:
        if place not in numbers:
            numbers[place] = start + len(places)
            places.append(place)
        return numbers[place]

    arcs: list[tuple[Arc, ...]] = [()]
    for state, around in places:
        leaving = [Arc(accept)] if state == automaton.accept and surroundings.may_end(around) else []
        for target, characters, mark in automaton.arcs[state]:
            if state in anchors:
                for then in surroundings.passing(around, anchors[state]):
                    leaving.append(Arc(number((target, then))))
            elif characters is None:
                leaving.append(Arc(number((target, around)), None, mark))
            else:
                for part, then in surroundings.reading(around, characters):
                    leaving.append(Arc(number((target, then)), part))
        arcs.append(tuple(leaving))
        if len(places) > limit:
            return None
    return Automaton(automaton.pattern, tuple(arcs), start, accept)


def _kinds(conditions: set[Neighbour]) -> dict[frozenset[Neighbour], CharSet]:
    """All characters, divided by which of `conditions` they meet."""
    kinds: dict[frozenset[Neighbour], CharSet] = {frozenset(): EVERYTHING}
    for condition in conditions:
        kinds = {
            key: characters
            for met, kind in kinds.items()
            for key, characters in (
                (met | {condition}, kind & condition.characters),
                (met, kind & ~condition.characters),
            )
            if characters
        }
    return kinds
