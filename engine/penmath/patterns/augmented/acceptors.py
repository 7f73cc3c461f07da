"""The deterministic automata that regular inference makes and Arden's method reads."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

State = TypeVar("State", bound=Hashable)


@dataclass(frozen=True)
class Acceptor:
    """State 0 is the start, and the rest are numbered breadth first, so equal automata compare equal."""

    arcs: tuple[dict[str, int], ...]
    finals: frozenset[int]

    @staticmethod
    def traced(texts: Iterable[str], start: State, step: Callable[[State, str], State]) -> Acceptor:
        """The part of the automaton `step` that `texts` pass through; it is final where they end."""
        arcs: dict[State, dict[str, State]] = {start: {}}
        finals = set()
        for text in texts:
            state = start
            for letter in text:
                if letter not in arcs[state]:
                    arcs[state][letter] = step(state, letter)
                    arcs.setdefault(arcs[state][letter], {})
                state = arcs[state][letter]
            finals.add(state)
        return _renumbered(start, arcs.__getitem__, finals)

    def visits(self, text: str) -> list[int] | None:
        """The states that `text` passes through; None where it is rejected."""
        states = [0]
        for letter in text:
            if letter not in self.arcs[states[-1]]:
                return None
            states.append(self.arcs[states[-1]][letter])
        return states if states[-1] in self.finals else None

    def minimised(self) -> Acceptor:
        """Moore's refinement. It relies on every state leading to a final one."""
        blocks: Sequence[int] = [state in self.finals for state in range(len(self.arcs))]
        while True:
            numbers: dict[Hashable, int] = {}
            signatures = (
                (block, *((letter, blocks[target]) for letter, target in arcs.items()))
                for block, arcs in zip(blocks, self.arcs, strict=True)
            )
            refined = [numbers.setdefault(signature, len(numbers)) for signature in signatures]
            if len(numbers) == len(set(blocks)):
                break
            blocks = refined
        merged = {
            block: {letter: blocks[target] for letter, target in arcs.items()}
            for block, arcs in zip(blocks, self.arcs, strict=True)
        }
        return _renumbered(blocks[0], merged.__getitem__, {blocks[state] for state in self.finals})


def _renumbered(start: State, arcs_of: Callable[[State], dict[str, State]], finals: set[State]) -> Acceptor:
    order, numbers, arcs = [start], {start: 0}, []
    for state in order:
        leaving = sorted(arcs_of(state).items())
        for _, target in leaving:
            if target not in numbers:
                numbers[target] = len(order)
                order.append(target)
        arcs.append({letter: numbers[target] for letter, target in leaving})
    return Acceptor(tuple(arcs), frozenset(numbers[state] for state in finals))


def prefix_tree(texts: Iterable[str]) -> Acceptor:
    """The automaton that accepts `texts` and nothing else, with a state for each prefix."""
    numbers: dict[tuple[int, str], int] = {}
    return Acceptor.traced(
        texts, 0, lambda state, letter: numbers.setdefault((state, letter), len(numbers) + 1)
    )
