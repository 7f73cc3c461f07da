"""The regular case (section 3): the set of automaton states that each vertex can be reached in.

The paper finds a split by running the automaton afresh from every vertex, in n² steps. Letting it return to
its start wherever it accepts merges those runs into one, which is linear in the arcs.
"""

import math
from collections import defaultdict
from itertools import chain
from typing import TypeAlias

from penmath.decoding.lattices.lattice import PIECE_PENALTY, Lattice, Solution
from penmath.errors import PenmathError
from penmath.patterns.automaton import Automaton
from penmath.patterns.trimming import Trimmed

MAX_STEPS = 30_000_000
"""Arcs times the states that they are taken in: some tens of seconds. They are counted first."""
_STEPS_PER_NEW_SET = 7
"""Added for each state of a set that meets a label for the first time, which is slower to count."""
_STEPS_PER_TRANSITION = 100
"""What it is worth to work out where a label leads from a state, which is done once for each such pair."""

_BETWEEN_PIECES = -1
"""For a split, one more state: a piece has ended, and the next has not begun."""
_CUT = -1
_Trail: TypeAlias = "tuple[_Trail, int] | None"
"""The arcs taken so far, last first, with `_CUT` after each piece."""


class RegularLanguage:
    def __init__(self, automaton: Automaton) -> None:
        if automaton.pattern.limits:
            raise PenmathError("limits on errors do not apply to a lattice, whose arcs are the only readings")
        self._plain, self._trimmed = _Solver(automaton), _Solver(Trimmed(automaton))

    def solve(self, lattice: Lattice, split: bool) -> Solution | None:
        return (self._plain if lattice.spellings is None else self._trimmed).solve(lattice, split)


class _Solver:
    def __init__(self, automaton: Automaton | Trimmed) -> None:
        self._automaton = automaton
        self._following: dict[str, dict[int, tuple[int, ...]]] = defaultdict(dict)
        """For each label, the states that it leads to from each state that has met it."""
        self._transitions = 0

    def solve(self, lattice: Lattice, split: bool) -> Solution | None:
        spellings = lattice.spellings or {}
        texts = [spellings.get(arc.label, arc.label) for arc in lattice.arcs]
        self._check_work(lattice, texts, split)
        reached: list[dict[int, tuple[float, _Trail]]] = [{} for _ in range(lattice.size)]
        reached[0][_BETWEEN_PIECES if split else self._automaton.start] = 0.0, None
        for vertex, leaving in enumerate(lattice.leaving()):
            states = reached[vertex]
            if split and (piece := self._cheapest_accepted(states)):
                _relax(states, _BETWEEN_PIECES, piece[0] + PIECE_PENALTY, (piece[1], _CUT))
            for index in leaving:
                (_, target, _, penalty, _), label = lattice.arcs[index], texts[index]
                for state, (cost, trail) in states.items():
                    for following in self._read(state, label):
                        _relax(reached[target], following, cost + penalty, (trail, index))
            if vertex != lattice.end:
                states.clear()
        best = reached[-1].get(_BETWEEN_PIECES) if split else self._cheapest_accepted(reached[-1])
        return best and _unwind(*best)

    def _check_work(self, lattice: Lattice, texts: list[str], split: bool) -> None:
        """Refuse at once what would take too long. States are far quicker to follow without penalties."""
        reached: list[set[int]] = [set() for _ in range(lattice.size)]
        reached[0].add(_BETWEEN_PIECES if split else self._automaton.start)
        after: dict[tuple[frozenset[int], str], frozenset[int]] = {}
        steps, known = 0, self._transitions
        for vertex, leaving in enumerate(lattice.leaving()):
            if split and any(map(self._accepts, reached[vertex])):
                reached[vertex].add(_BETWEEN_PIECES)
            states = frozenset(reached[vertex])
            reached[vertex].clear()
            for index in leaving:
                if (key := (states, texts[index])) not in after:
                    after[key] = self._read_all(*key)
                    steps += _STEPS_PER_NEW_SET * len(states)
                reached[lattice.arcs[index].target] |= after[key]
                steps += len(states)
                if steps + _STEPS_PER_TRANSITION * (self._transitions - known) > MAX_STEPS:
                    raise PenmathError(
                        f"this lattice and pattern need more steps than the limit of {MAX_STEPS:,}"
                    )

    def _read_all(self, states: frozenset[int], label: str) -> frozenset[int]:
        following = self._following[label]
        for state in states.difference(following):
            self._read(state, label)
        return frozenset(chain.from_iterable(map(following.__getitem__, states)))

    def _accepts(self, state: int) -> bool:
        return state != _BETWEEN_PIECES and self._automaton.closure(state).ending is not None

    def _cheapest_accepted(self, states: dict[int, tuple[float, _Trail]]) -> tuple[float, _Trail] | None:
        accepted = (found for state, found in states.items() if self._accepts(state))
        return min(accepted, key=lambda found: found[0], default=None)

    def _read(self, state: int, label: str) -> tuple[int, ...]:
        """The states after `label`, which is read letter by letter."""
        following = self._following[label]
        if state not in following:
            states = {self._automaton.start if state == _BETWEEN_PIECES and label else state}
            for letter in label:
                steps = (step for source in states for step in self._automaton.closure(source).steps)
                states = {step.target for step in steps if letter in step.characters}
            following[state] = tuple(states)
            self._transitions += 1
        return following[state]


def _relax(states: dict[int, tuple[float, _Trail]], state: int, cost: float, trail: _Trail) -> None:
    if cost < states.get(state, (math.inf,))[0]:
        states[state] = cost, trail


def _unwind(penalty: float, trail: _Trail) -> Solution:
    steps = []
    while trail:
        trail, step = trail
        steps.append(step)
    solution = Solution(penalty, [], [])
    for step in reversed(steps):
        if step == _CUT:
            solution.cuts.append(len(solution.arcs))
        else:
            solution.arcs.append(step)
    return solution
