"""The first method: one copy of the automaton per error, determinised as the text asks for it.

A node in a lower layer can do all that it could in a higher one, so a deterministic state is the lowest
layer of each node. With its states cached, matching costs one dictionary look-up a character.
"""

import math
from collections.abc import Iterable
from functools import reduce
from heapq import heapify, heappop, heappush
from operator import getitem, or_
from typing import Any, NamedTuple, TypeAlias

from penmath.patterns.approximate.edit_graph import CONSUMING, EditGraph, Kind

MAX_CACHE = 1_000_000
"""Nodes and transitions in all cached states together, some tens of megabytes. A full cache starts again."""

_CHUNK = 32
"""Characters that are read at a time, before checking whether any match is still possible."""
_STATE_WEIGHT = 8
"""An empty state takes the memory of about this many entries."""


_Transitions: TypeAlias = dict[str, Any]
"""A state as matching sees it: the next one for each character met so far, and its `_State` at `_OWN`.

It is a plain dictionary, since any subclass makes a look-up several times slower.
"""
_OWN = ""


class _State(NamedTuple):
    layers: dict[int, int]
    """For each node that the text can have reached, the least cost of errors on the way: its layer."""
    distance: int | None
    asked: int
    """The bits of the sets that its nodes read. Characters that agree in these lead to the same state."""
    by_class: dict[int, _Transitions]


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
        self._states: dict[tuple[int, ...], _Transitions] = {}
        self._classes: dict[str, int] = {}
        self.cache_size = 0
        self._start = self._state([(0, EditGraph.START)])

    def distance(self, text: str) -> int | None:
        """The lowest layer that accepts `text`, if there is one."""
        transitions, offset = self._start, 0
        while True:
            stretch = text[offset : offset + _CHUNK]
            try:
                transitions = reduce(getitem, stretch, transitions)
            except KeyError:
                for character in stretch:
                    transitions = transitions.get(character) or self._add_transition(transitions, character)
            state: _State = transitions[_OWN]
            offset += _CHUNK
            if offset >= len(text) or not state.layers:
                return state.distance

    def _add_transition(self, transitions: _Transitions, character: str) -> _Transitions:
        state: _State = transitions[_OWN]
        if self.cache_size > self._cache_limit:
            self._empty_cache()
        if character not in self._classes:
            self._classes[character] = sum(bit for members, bit in self._bits.items() if character in members)
        bits = self._classes[character] & state.asked
        if bits not in state.by_class:
            state.by_class[bits] = self._state(
                (layer + cost, target)
                for node, layer in state.layers.items()
                for needed, target, cost in self._consuming[node]
                if needed & bits == needed and layer + cost <= self._bound
            )
        self.cache_size += 2
        transitions[character] = state.by_class[bits]
        return state.by_class[bits]

    def _state(self, entries: Iterable[tuple[int, int]]) -> _Transitions:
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
            asked = reduce(or_, (needed for node in nodes for needed, _, _ in self._consuming[node]), 0)
            self._states[key] = {_OWN: _State(lowest, lowest.get(EditGraph.ACCEPT), asked, {})}
            self.cache_size += len(lowest) + _STATE_WEIGHT
        return self._states[key]

    def _empty_cache(self) -> None:
        # States refer to one another in cycles; cutting these frees them at once.
        for transitions in self._states.values():
            transitions[_OWN].by_class.clear()
            transitions.clear()
        self._states, self._classes, self.cache_size = {}, {}, 0
        self._start = self._state([(0, EditGraph.START)])
