r"""Compiles `^`, `$`, `\b` and the like away, so that no engine needs to know them.

A state is split by what an anchor could ask there: which of the anchors' conditions the character before
meets, and what the anchors passed since then demand of the character after.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from penmath.patterns.automaton import Arc, Automaton
from penmath.patterns.charsets import EVERYTHING, CharSet
from penmath.patterns.syntax import Anchor, Neighbour

_ANYTHING = Neighbour(EVERYTHING, edge=True)


class _Place(NamedTuple):
    state: int
    before: frozenset[Neighbour]
    after: Neighbour


def resolve_anchors(automaton: Automaton, anchors: Mapping[int, Anchor], limit: int) -> Automaton | None:
    """`automaton`, but leaving each state of `anchors` only where it holds. None past `limit` states."""
    conditions = {before for anchor in anchors.values() for before, _ in anchor.cases}
    kinds = _kinds(conditions)
    both = cache(CharSet.__and__)

    def moves(place: _Place) -> Iterator[tuple[Arc, _Place]]:
        state, before, after = place
        for arc in automaton.arcs[state]:
            if state in anchors:
                for condition, demand in anchors[state].cases:
                    if condition in before:
                        allowed = Neighbour(
                            both(after.characters, demand.characters), after.edge and demand.edge
                        )
                        yield arc, _Place(arc.target, before, allowed)
            elif arc.characters is None:
                yield arc, _Place(arc.target, before, after)
            else:
                for met, kind in kinds.items():
                    if characters := both(both(arc.characters, after.characters), kind):
                        yield Arc(arc.target, characters), _Place(arc.target, met, _ANYTHING)

    accept, start = 0, 1
    places = [_Place(automaton.start, frozenset(c for c in conditions if c.edge), _ANYTHING)]
    numbers = {places[0]: start}
    arcs: list[tuple[Arc, ...]] = [()]
    for place in places:
        leaving = [Arc(accept)] if place.state == automaton.accept and place.after.edge else []
        for arc, target in moves(place):
            if target not in numbers:
                numbers[target] = start + len(places)
                places.append(target)
            leaving.append(arc._replace(target=numbers[target]))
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
