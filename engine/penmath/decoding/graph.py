"""A pattern's automaton over the columns of a matrix, without empty arcs, in flat arrays.

Strauß's algorithm 1 gives each state a twin that is reached by reading the blank. Here the twin is implicit:
a path's place is a state and its last label, and every decoder lets it read the blank or that label again.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath.decoding.alphabets import Alphabet
from penmath.errors import PenmathError
from penmath.patterns.automaton import Automaton
from penmath.patterns.charsets import CharSet

Integers: TypeAlias = NDArray[np.int64]

MAX_ARCS = 1_000_000
"""Ten times those of a full English dictionary."""

# The columns of Graph.arcs.
SOURCE, TARGET, LABEL_SET = range(3)


class Graph(NamedTuple):
    arcs: Integers
    """(arcs, 3), in order of source. One arc reads all the labels that lead from one state to another."""
    first_arc: Integers
    """The arcs from state q are arcs[first_arc[q]:first_arc[q + 1]]."""
    entering: Integers
    first_entering: Integers
    """The same arcs, in order of target."""
    labels: Integers
    first_label: Integers
    """Label set s is labels[first_label[s]:first_label[s + 1]]. It never holds the blank."""
    starts: Integers
    final: NDArray[np.bool_]
    blank: int


def assemble(
    arcs: Iterable[tuple[int, int, tuple[int, ...]]], starts: Sequence[int], final: Sequence[bool], blank: int
) -> Graph:
    """The graph of (source, target, labels) arcs."""
    sets: dict[tuple[int, ...], int] = {}
    rows = [(source, target, sets.setdefault(labels, len(sets))) for source, target, labels in arcs]
    table = np.array(rows, np.int64).reshape(-1, 3)
    return Graph(
        *_in_order(table, SOURCE, len(final)),
        *_in_order(table, TARGET, len(final)),
        labels=np.array([label for labels in sets for label in labels], np.int64),
        first_label=np.cumsum([0, *map(len, sets)], dtype=np.int64),
        starts=np.array(starts, np.int64),
        final=np.array(final, np.bool_),
        blank=blank,
    )


def _in_order(arcs: Integers, column: int, states: int) -> tuple[Integers, Integers]:
    """The arcs by the state in one of their columns, and where each state's begin."""
    arcs = arcs[np.argsort(arcs[:, column], kind="stable")]
    return arcs, np.searchsorted(arcs[:, column], np.arange(states + 1))


def chain(labels: Sequence[int], blank: int) -> Graph:
    """The graph of one sequence of labels."""
    arcs = ((index, index + 1, (label,)) for index, label in enumerate(labels))
    return assemble(arcs, [0], [False] * len(labels) + [True], blank)


def reverse(graph: Graph) -> Graph:
    """The graph of the same texts, backwards."""
    turned = [TARGET, SOURCE, LABEL_SET]
    return graph._replace(
        arcs=graph.entering.take(turned, axis=1),
        first_arc=graph.first_entering,
        entering=graph.arcs.take(turned, axis=1),
        first_entering=graph.first_arc,
        starts=np.flatnonzero(graph.final),
        final=np.isin(np.arange(len(graph.final)), graph.starts),
    )


def build_graph(automaton: Automaton, alphabet: Alphabet) -> Graph:
    """The part of `automaton` that the alphabet can spell. Its start is state 0."""
    speller = _Speller(automaton, alphabet)
    states = [automaton.start]
    numbers = {automaton.start: 0}
    arcs = []
    for source, state in enumerate(states):
        by_target: dict[int, tuple[int, ...]] = {}
        for target, labels in speller.moves(state):
            by_target[target] = by_target[target] + labels if target in by_target else labels
        for target, labels in by_target.items():
            if numbers.setdefault(target, len(states)) == len(states):
                states.append(target)
            arcs.append((source, numbers[target], speller.distinct(labels)))
        if len(arcs) > MAX_ARCS:
            raise PenmathError(f"the pattern needs more arcs than the limit of {MAX_ARCS:,}")

    # With like states side by side, the processor can foresee the lengths of the decoder's inner loops.
    shapes: list[list[int]] = [[] for _ in states]
    for _, target, labels in arcs:
        shapes[target].append(len(labels))
    order = [0, *sorted(range(1, len(states)), key=lambda number: (len(shapes[number]), shapes[number]))]
    place = np.argsort(order).tolist()
    final = [automaton.closure(states[number]).ending is not None for number in order]
    return assemble(((place[p], place[q], labels) for p, q, labels in arcs), [0], final, alphabet.blank)


class _Speller:
    """Finds the labels that can be read from a state. A word piece takes several of the automaton's steps."""

    def __init__(self, automaton: Automaton, alphabet: Alphabet) -> None:
        self.automaton = automaton
        # A trie of the labels: the columns that spell each text, and the characters that go on from it.
        self.columns: dict[str, list[int]] = defaultdict(list)
        self.onward: dict[str, set[str]] = defaultdict(set)
        for column, label in enumerate(alphabet.labels):
            self.columns[label].append(column)
            for length, character in enumerate(label):
                self.onward[label[:length]].add(character)
        self.extend = cache(self._extend)
        self.distinct = cache(lambda labels: tuple(sorted(set(labels))))

    def moves(self, start: int) -> Iterator[tuple[int, tuple[int, ...]]]:
        """The states that one label leads to, each with such labels."""
        pending = [(start, "")]
        seen = set(pending)
        while pending:
            state, prefix = pending.pop()
            for characters, target, _ in self.automaton.closure(state).steps:
                labels, longer = self.extend(prefix, characters)
                if labels:
                    yield target, labels
                for text in longer:
                    if (target, text) not in seen:
                        seen.add((target, text))
                        pending.append((target, text))

    def _extend(self, prefix: str, characters: CharSet) -> tuple[tuple[int, ...], list[str]]:
        """Of the texts that are `prefix` and one of `characters`: the labels, and those that begin labels."""
        onward = self.onward[prefix]
        fewer = characters if len(characters) < len(onward) else onward
        texts = [prefix + character for character in fewer if character in onward and character in characters]
        labels = tuple(column for text in texts for column in self.columns.get(text, ()))
        return labels, [text for text in texts if text in self.onward]
