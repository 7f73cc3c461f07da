"""A lattice: the paper's weighted generalised string (definitions 1 and 2)."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple, TypeVar

from penmath.errors import PenmathError

MAX_ARCS = 1_000_000
MAX_PENALTY = 1e15
"""Far above any logarithm of a probability, and no sum of them overflows."""
PIECE_PENALTY = 2.0**-40
"""Added for each piece while solving, so that among equal splits the one with the fewest pieces wins."""

Vertex = TypeVar("Vertex", bound=Hashable)


class Arc(NamedTuple):
    source: int
    target: int
    label: str
    """Empty where the arc reads nothing."""
    penalty: float = 0.0
    evidence: frozenset[int] = frozenset()
    """The strokes or the frames that the label was read from."""


@dataclass(frozen=True, eq=False)
class Lattice:
    """Vertex 0 is the start and the last is the end. Arcs lead to higher vertices, and are sorted by source.

    The arcs into the end read nothing: they stand for the final states and their penalties.
    """

    size: int
    arcs: tuple[Arc, ...]
    spellings: Mapping[str, str] | None = None
    """Where labels are words or word pieces, each one's text with its space: "cat " or " c". A path's text
    then loses the spaces at its ends. Without them, labels are joined as they are."""

    @property
    def end(self) -> int:
        return self.size - 1

    @staticmethod
    def of(
        arcs: Iterable[tuple[Vertex, Vertex, str, float] | tuple[Vertex, Vertex, str, float, frozenset[int]]],
        start: Vertex,
        finals: Mapping[Vertex, float],
        *,
        negative: bool = False,
    ) -> Lattice:
        """The lattice of (from, to, label, penalty) arcs, without those that no whole path takes.

        An infinite penalty rules out its arc or final state. One below 0 is refused as a likely mistake,
        unless `negative` allows it.
        """
        arcs = list(arcs)
        if len(arcs) > MAX_ARCS:
            raise PenmathError(f"the lattice has more arcs than the limit of {MAX_ARCS:,}")
        for penalty in (*(arc[3] for arc in arcs), *finals.values()):
            check_penalty(penalty, negative)
        order = _in_order(start, ((arc[0], arc[1]) for arc in arcs))
        rank = {vertex: index for index, vertex in enumerate(order)}
        arcs = sorted((arc for arc in arcs if arc[3] < math.inf), key=lambda arc: rank[arc[0]])

        reached = {start}
        for arc in arcs:
            if arc[0] in reached:
                reached.add(arc[1])
        useful = {vertex for vertex, penalty in finals.items() if vertex in reached and penalty < math.inf}
        endings = set(useful)
        for arc in reversed(arcs):
            if arc[0] in reached and arc[1] in useful:
                useful.add(arc[0])

        number = {
            vertex: index for index, vertex in enumerate(sorted(useful | {start}, key=rank.__getitem__))
        }
        kept = [Arc(number[arc[0]], number[arc[1]], *arc[2:]) for arc in arcs if {arc[0], arc[1]} <= useful]
        kept += [Arc(number[vertex], len(number), "", finals[vertex]) for vertex in endings]
        return Lattice(len(number) + 1, tuple(sorted(kept, key=lambda arc: arc.source)))

    def leaving(self) -> list[list[int]]:
        """For each vertex, the indices of its arcs."""
        leaving: list[list[int]] = [[] for _ in range(self.size)]
        for index, arc in enumerate(self.arcs):
            leaving[arc.source].append(index)
        return leaving


def check_penalty(penalty: float, negative: bool) -> None:
    if penalty < 0 and not negative:
        raise PenmathError(f"the penalty {penalty:g} is negative; penalties are 0 or more, such as -ln(p)")
    if not (abs(penalty) <= MAX_PENALTY or penalty == math.inf):
        raise PenmathError(f"the penalty {penalty:g} is not a number within the limit of {MAX_PENALTY:g}")


def _in_order(start: Vertex, links: Iterable[tuple[Vertex, Vertex]]) -> list[Vertex]:
    """The vertices, each after those that link to it."""
    sorter: TopologicalSorter[Vertex] = TopologicalSorter({start: ()})
    for source, target in links:
        sorter.add(target, source)
    try:
        return list(sorter.static_order())
    except CycleError as error:
        cycle = [str(vertex) for vertex in error.args[1]]
        shown = cycle if len(cycle) <= 10 else [*cycle[:8], "…", cycle[-1]]
        raise PenmathError(f"the lattice has a cycle: {' → '.join(shown)}") from None


class Solution(NamedTuple):
    """The cheapest path that a language accepts."""

    penalty: float
    arcs: list[int]
    cuts: list[int]
    """For a split, how many of `arcs` come before the end of each piece."""
