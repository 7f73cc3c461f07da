"""The star tree of a pattern and the star instances of a parse (sections 3.1 and 3.2).

The words are the paper's. In `(a*b)*` the outer star is the *father* of the inner, its *son*. An *instance*
is one match of a star, a *cycle* one round of it, and its *value* the number of rounds. On "aabab" the outer
star has one instance of two cycles, and the inner has an instance in each, with the values 2 and 1.

A counted repeat or a `+` with a star inside makes that star occur several times, as a star round it would.
So it is a node of the tree too, numbered after the stars, though no constraint can name it.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeAlias

from penmath.patterns.automaton import Event, Mark
from penmath.patterns.syntax import (
    Alternation,
    Approximate,
    Concatenation,
    Group,
    Node,
    Pattern,
    Repeat,
    walk,
)

ROOT = 0
UNASSIGNED = -1
"""The value of a star in a cycle of its father that did not pass through it."""

Cycle: TypeAlias = dict[int, "Instance"]
"""One match of a star's operand: the instance of each son that took part. A parse is a cycle of the root."""
Instance: TypeAlias = list[Cycle]
"""One match of a star. Its value is its length."""

_BARE: Cycle = {}
"""A cycle with no stars inside. It is shared, so it is never changed."""


class StarTree:
    def __init__(self, pattern: Pattern) -> None:
        self.variables = range(1, pattern.stars + 1)
        self.paths: dict[int, tuple[int, ...]] = {ROOT: ()}
        """For each node, the nodes from a son of the root down to it."""
        self.least: dict[int, int] = {}
        """The cycles that each node must make. Only those may be empty, or parses would be endless."""
        self._last_number = pattern.stars
        self.marked = replace(pattern, tree=self._mark(pattern.tree, ROOT))
        """The pattern with marks numbered n round each instance of node n, and -n round each cycle."""

    def _mark(self, node: Node, father: int) -> Node:
        match node:
            case Concatenation(parts) | Alternation(parts):
                return type(node)(tuple(self._mark(part, father) for part in parts))
            case Repeat(body, least, most, _, star) if star or (most != 1 and _has_star(body)):
                if not star:
                    star = self._last_number = self._last_number + 1
                self.paths[star], self.least[star] = (*self.paths[father], star), least
                return replace(node, body=Repeat(self._mark(body, star), 1, 1, star=-star), star=star)
            case Repeat(body) | Group(body) | Approximate(body):
                return replace(node, body=self._mark(body, father))
        return node

    def father(self, star: int) -> int:
        return (ROOT, *self.paths[star])[-2]

    def by_levels(self) -> list[int]:
        return sorted(self.variables, key=lambda star: len(self.paths[star]))

    def deepest_common_ancestor(self, stars: Iterable[int]) -> int:
        levels = zip(*((ROOT, *self.paths[star][:-1]) for star in stars), strict=False)
        shared: list[int] = [nodes[0] for nodes in levels if len(set(nodes)) == 1]
        return shared[-1]

    def between(self, ancestor: int, star: int) -> tuple[int, ...]:
        """The nodes from a son of `ancestor` down to `star`."""
        return self.paths[star][len(self.paths[ancestor]) :]

    def instances(self, parse: Cycle, star: int) -> list[list[int]]:
        """The paper's SI(v): for each instance of the father that has cycles, the star's value in each."""
        father = self.paths[star][:-1]
        lists = instances_at(parse, father) if father else [[parse]]
        return [
            [len(cycle[star]) if star in cycle else UNASSIGNED for cycle in cycles]
            for cycles in lists
            if cycles
        ]


def _has_star(node: Node) -> bool:
    return any(isinstance(part, Repeat) and part.star for part in walk(node))


def cycles_at(cycle: Cycle, path: Iterable[int]) -> list[Cycle]:
    """Within `cycle`, all cycles of the node that `path` leads down to."""
    cycles = [cycle]
    for node in path:
        cycles = [inner for outer in cycles for inner in outer.get(node, ())]
    return cycles


def instances_at(cycle: Cycle, path: tuple[int, ...]) -> list[Instance]:
    """Within `cycle`, the actual instances of the node that `path` leads down to."""
    return [father[path[-1]] for father in cycles_at(cycle, path[:-1]) if path[-1] in father]


def is_star_mark(mark: Mark) -> bool:
    return mark.event is Event.STAR_OPENS or mark.event is Event.STAR_CLOSES


def build_cycle(marks: Iterable[tuple[Mark, int]]) -> Cycle:
    """The instances that these marks of a `StarTree.marked` pattern record.

    Each mark comes with a count. For one that opens an instance, it says how many of the instance's
    cycles were only counted, and have no marks in the list.
    """
    open_cycles: list[Cycle] = [{}]
    for (event, number), unmarked in marks:
        if event is Event.STAR_OPENS and number > 0:
            open_cycles[-1][number] = [_BARE] * unmarked
        elif event is Event.STAR_OPENS:
            open_cycles.append({})
            open_cycles[-2][-number].append(open_cycles[-1])
        elif event is Event.STAR_CLOSES and number < 0:
            open_cycles.pop()
    return open_cycles[0]
