"""The regular case (section 3): the set of automaton states that each vertex can be reached in.

The paper finds a split by running the automaton afresh from every vertex, in n² steps. Letting it return to
its start wherever it accepts merges those runs into one, which is linear in the arcs.
"""

import math
from typing import TypeAlias

from penmath.decoding.lattices.lattice import PIECE_PENALTY, Lattice, Solution
from penmath.errors import PenmathError
from penmath.patterns.automaton import Automaton

MAX_STEPS = 30_000_000
"""Arcs times the states that they are taken in: some tens of seconds."""

_BETWEEN_PIECES = -1
_CUT = -1
_Trail: TypeAlias = "tuple[_Trail, int] | None"
"""The arcs taken so far, last first, with `_CUT` after each piece."""


class RegularLanguage:
    def __init__(self, automaton: Automaton) -> None:
        if automaton.pattern.limits:
            raise PenmathError("limits on errors do not apply to a lattice, whose arcs are the only readings")
        self._automaton = automaton
        self._following: dict[tuple[int, str], tuple[int, ...]] = {}

    def solve(self, lattice: Lattice, split: bool) -> Solution | None:
        reached: list[dict[int, tuple[float, _Trail]]] = [{} for _ in range(lattice.size)]
        reached[0][_BETWEEN_PIECES if split else self._automaton.start] = 0.0, None
        steps = 0
        for vertex, leaving in enumerate(lattice.leaving()):
            states = reached[vertex]
            if split and (piece := self._cheapest_accepted(states)):
                _relax(states, _BETWEEN_PIECES, piece[0] + PIECE_PENALTY, (piece[1], _CUT))
            steps += len(states) * len(leaving)
            if steps > MAX_STEPS:
                raise PenmathError(
                    f"this lattice and pattern need more steps than the limit of {MAX_STEPS:,}"
                )
            for index in leaving:
                _, target, label, penalty, _ = lattice.arcs[index]
                for state, (cost, trail) in states.items():
                    for following in self._read(state, label):
                        _relax(reached[target], following, cost + penalty, (trail, index))
            if vertex != lattice.end:
                states.clear()
        best = reached[-1].get(_BETWEEN_PIECES) if split else self._cheapest_accepted(reached[-1])
        return best and _unwind(*best)

    def _cheapest_accepted(self, states: dict[int, tuple[float, _Trail]]) -> tuple[float, _Trail] | None:
        accepted = (
            found
            for state, found in states.items()
            if state != _BETWEEN_PIECES and self._automaton.closure(state).ending is not None
        )
        return min(accepted, key=lambda found: found[0], default=None)

    def _read(self, state: int, label: str) -> tuple[int, ...]:
        """The states after `label`, which is read letter by letter."""
        if (state, label) not in self._following:
            states = {self._automaton.start if state == _BETWEEN_PIECES and label else state}
            for letter in label:
                steps = (step for source in states for step in self._automaton.closure(source).steps)
                states = {step.target for step in steps if letter in step.characters}
            self._following[state, label] = tuple(states)
        return self._following[state, label]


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
