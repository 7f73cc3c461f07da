"""The first method: one copy of the automaton per error, determinised as the text asks for it.

A node in a lower layer can do all that it could in a higher one, so a deterministic state is the lowest
layer of each node. With its states cached, matching costs one dictionary look-up a character.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import reduce
from heapq import heapify, heappop, heappush
from operator import getitem

from penmath.patterns.approximate.edit_graph import CONSUMING, EditGraph, Kind

MAX_CACHE = 1_000_000
"""Nodes and transitions in all cached states together, some tens of megabytes. A full cache starts again."""

_STRIDE = 32
"""Characters between two looks at whether the text is already hopeless."""
_STATE_WEIGHT = 8
"""An empty state takes the memory of about this many entries."""


class _State(dict[str, "_State"]):
    """Maps a character to the next state, working it out at first sight."""

    __slots__ = ("by_class", "distance", "layers", "owner")

    def __init__(self, owner: LayeredAutomaton, layers: dict[int, int]) -> None:
        self.owner, self.layers = owner, layers
        self.distance = layers.get(EditGraph.ACCEPT)
        self.by_class: dict[int, _State] = {}

    def __missing__(self, character: str) -> _State:
        return self.owner.add_transition(self, character)


class LayeredAutomaton:
    def __init__(self, graph: EditGraph, bound: float, cache_limit: int = MAX_CACHE) -> None:
        self._bound, self._cache_limit = bound, cache_limit
        sets = {move.characters for moves in graph.moves for move in moves if move.characters}
        self._bits = {characters: 1 << index for index, characters in enumerate(sets)}
        # A character's class has a bit for each set that holds it. An error takes any character: no bits.
        self._consuming = [
            [
                (self._bits[characters] if characters and kind is Kind.READ else 0, target, cost)
                for kind, target, cost, characters, _, _ in moves
                if kind in CONSUMING
            ]
            for moves in graph.moves
        ]
        self._empty = [
            [(move.target, move.cost) for move in moves if move.kind not in CONSUMING]
            for moves in graph.moves
        ]
        self._states: dict[tuple[int, ...], _State] = {}
        self._classes: dict[str, int] = {}
        self.cache_size = 0
        self._start = self._state([(0, EditGraph.START)])

    def distance(self, text: str) -> int | None:
        """The lowest layer that accepts `text`, if there is one."""
        if len(text) <= _STRIDE:
            return reduce(getitem, text, self._start).distance
        state = self._start
        for offset in range(0, len(text), _STRIDE):
            state = reduce(getitem, text[offset : offset + _STRIDE], state)
            if not state.layers:
                return None
        return state.distance

    def add_transition(self, state: _State, character: str) -> _State:
        if self.cache_size > self._cache_limit:
            self._empty_cache()
        if character not in self._classes:
            self._classes[character] = sum(bit for members, bit in self._bits.items() if character in members)
        bits = self._classes[character]
        if bits not in state.by_class:
            state.by_class[bits] = self._state(
                (layer + cost, target)
                for node, layer in state.layers.items()
                for needed, target, cost in self._consuming[node]
                if needed & bits == needed and layer + cost <= self._bound
            )
        self.cache_size += 2
        state[character] = state.by_class[bits]
        return state[character]

    def _state(self, entries: Iterable[tuple[int, int]]) -> _State:
        """The state of these (layer, node) pairs and of all that they reach without reading."""
        lowest: dict[int, int] = {}
        for layer, node in entries:
            if layer < lowest.get(node, math.inf):
                lowest[node] = layer
        pending = [(layer, node) for node, layer in lowest.items()]
        heapify(pending)
        while pending:
            layer, node = heappop(pending)
            for target, cost in self._empty[node]:
                if layer + cost <= self._bound and layer + cost < lowest.get(target, math.inf):
                    lowest[target] = layer + cost
                    heappush(pending, (layer + cost, target))
        nodes = sorted(lowest)
        key = (*nodes, *map(lowest.__getitem__, nodes))
        if key not in self._states:
            self._states[key] = _State(self, lowest)
            self.cache_size += len(lowest) + _STATE_WEIGHT
        return self._states[key]

    def _empty_cache(self) -> None:
        # States refer to one another in cycles; cutting these frees them at once.
        for state in self._states.values():
            state.clear()
            state.by_class.clear()
        self._states, self._classes, self.cache_size = {}, {}, 0
        self._start = self._state([(0, EditGraph.START)])
