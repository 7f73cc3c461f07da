"""The paths of a lattice that a language accepts, lazily and least penalty first.

A language only has to find the cheapest path. The paths not yet given are divided by which earlier path they
follow longest, and each such class is a small lattice of its own: that path, and the ways off it into a copy
of the whole (Lawler's partition). Each further path thus costs two solutions, however ambiguous the grammar.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count, pairwise
from typing import NamedTuple, Protocol

from penmath.decoding.lattices.lattice import PIECE_PENALTY, Arc, Lattice, Solution
from penmath.decoding.lattices.regular import RegularLanguage
from penmath.grammar.rules import Grammar
from penmath.patterns.compiler import compile_pattern

_DECIMALS = 9
"""A path's penalty is rounded to these, so that the order of adding does not show."""
_FREE = -1
"""In the place of a count of steps: the earlier path has been left, and any arc may follow."""


class _Language(Protocol):
    def solve(self, lattice: Lattice, split: bool) -> Solution | None: ...


@dataclass(frozen=True)
class Path:
    penalty: float
    """Of its arcs, its final state and the rules of its cheapest derivation."""
    arcs: tuple[Arc, ...]
    parts: tuple[tuple[Arc, ...], ...]
    """For each piece, its arcs that have a label."""
    spellings: Mapping[str, str] | None = field(default=None, repr=False, compare=False)
    """The lattice's."""

    @property
    def pieces(self) -> list[str]:
        return [self._join(part) for part in self.parts]

    @property
    def text(self) -> str:
        return self._join(arc for part in self.parts for arc in part)

    def _join(self, arcs: Iterable[Arc]) -> str:
        if self.spellings is None:
            return "".join(arc.label for arc in arcs)
        return "".join(self.spellings[arc.label] for arc in arcs).strip(" ")


class _Detours(NamedTuple):
    """A class of paths not yet given: those that follow an earlier path for a while and then turn off.

    `keys` names that path's arcs. They turn off at step `earliest` or later, and not by a (step, key) in
    `spent`, since each of those has become a class of its own.
    """

    keys: tuple[Hashable, ...]
    earliest: int
    spent: frozenset[tuple[int, Hashable]]


class Corrector:
    r"""Finds what a pattern, or the left-to-right rules of a grammar, accept in lattices.

    A pattern reads each label letter by letter, with `words[name]` for `\L<name>`. A grammar's terminal is
    one whole label.
    """

    def __init__(self, language: str | Grammar, words: Mapping[str, Iterable[str]] | None = None) -> None:
        self._language: _Language
        if isinstance(language, str):
            self._language = RegularLanguage(compile_pattern(language, words))
        else:
            from penmath.decoding.lattices.earley import ContextFreeLanguage  # loads the compiler of kernels

            self._language = ContextFreeLanguage(language)

    def best(self, lattice: Lattice, *, split: bool = False) -> Path | None:
        return next(self.paths(lattice, split=split), None)

    def paths(self, lattice: Lattice, *, split: bool = False, distinct: bool = False) -> Iterator[Path]:
        """Each accepted path once. With `split`, a path may be a row of accepted pieces (the paper's task 1).

        With `distinct`, only the cheapest is given of the paths that have the same labels.
        """
        solution = self._language.solve(lattice, split)
        if solution is None:
            return
        yield _path(lattice, solution, split)

        # Two paths count as one if their arcs have the same keys. Arcs whose key is None are skipped.
        keys: Sequence[Hashable] = range(len(lattice.arcs))
        if distinct:
            keys = [arc.label if arc.label or arc.target == lattice.end else None for arc in lattice.arcs]
        leaving, ticket = lattice.leaving(), count()
        queue: list[tuple[float, int, Solution, _Detours]] = []
        classes = [_Detours(_keys_of(solution, keys), 0, frozenset())]
        while True:
            for detours in classes:
                narrowed, originals = _narrowed(lattice, leaving, keys, detours)
                if found := self._language.solve(narrowed, split):
                    found = found._replace(arcs=[originals[index] for index in found.arcs])
                    heappush(queue, (found.penalty, next(ticket), found, detours))
            if not queue:
                return
            _, _, solution, detours = heappop(queue)
            yield _path(lattice, solution, split)
            taken = _keys_of(solution, keys)
            step = next(step for step, key in enumerate(taken) if key != detours.keys[step])
            classes = [
                detours._replace(spent=detours.spent | {(step, taken[step])}),
                _Detours(taken, step + 1, frozenset()),
            ]


def _keys_of(solution: Solution, keys: Sequence[Hashable]) -> tuple[Hashable, ...]:
    return tuple(keys[index] for index in solution.arcs if keys[index] is not None)


def _narrowed(
    lattice: Lattice, leaving: list[list[int]], keys: Sequence[Hashable], detours: _Detours
) -> tuple[Lattice, list[int]]:
    """A lattice of just the paths that follow an earlier result and then turn off it, as `detours` says.

    With it comes each arc's index in `lattice`. Its vertices are (vertex, steps of the earlier result
    followed so far), with `_FREE` for the steps after turning off.
    """
    steps_at: list[set[int]] = [{0}, *(set() for _ in range(lattice.end))]
    steps_at[lattice.end].add(_FREE)
    numbers: dict[tuple[int, int], int] = {}
    links = []
    for vertex, steps in enumerate(steps_at):
        for step in steps:
            source = numbers[vertex, step] = len(numbers)
            for index in leaving[vertex]:
                key, target = keys[index], lattice.arcs[index].target
                if step == _FREE or key is None:
                    following = step
                elif key == detours.keys[step] and target != lattice.end:
                    following = step + 1
                elif (
                    key != detours.keys[step]
                    and step >= detours.earliest
                    and (step, key) not in detours.spent
                ):
                    following = _FREE
                else:
                    continue
                steps_at[target].add(following)
                links.append((source, (target, following), index))
    arcs = tuple(Arc(source, numbers[target], *lattice.arcs[index][2:]) for source, target, index in links)
    return Lattice(len(numbers), arcs, lattice.spellings), [index for _, _, index in links]


def _path(lattice: Lattice, solution: Solution, split: bool) -> Path:
    arcs = tuple(lattice.arcs[index] for index in solution.arcs)
    bounds = pairwise([0, *(solution.cuts if split else [len(arcs)])])
    parts = [tuple(arc for arc in arcs[start:end] if arc.label) for start, end in bounds]
    penalty = round(solution.penalty - len(solution.cuts) * PIECE_PENALTY, _DECIMALS)
    return Path(penalty + 0.0, arcs, tuple(part for part in parts if part or not split), lattice.spellings)
