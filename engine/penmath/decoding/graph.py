"""A pattern's automaton over the columns of a matrix, without empty arcs, in flat arrays.

Strauß's algorithm 1 gives each state a copy that is reached by reading the blank. Here no copy is built: a
path's place is a state and its last label, and every decoder lets it read the blank or that label again.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.decoding.alphabets import Alphabet
from penmath.errors import PenmathError
from penmath.patterns.automaton import Automaton
from penmath.patterns.charsets import CharSet
from penmath.patterns.trimming import Trimmed

Integers: TypeAlias = NDArray[np.int64]

MAX_ARCS = 1_000_000
"""Ten times those of a full English dictionary."""

# The columns of Graph.arcs.
SOURCE, TARGET, LABEL_SET = range(3)


class Graph(NamedTuple):
    """An automaton whose arcs read sets of columns. `check` asserts what the kernels rely on."""

    arcs: Integers
    """(arcs, 3), in order of source. One arc reads all the labels that lead from one state to another."""
    first_arc: Integers
    """The arcs from state q are arcs[first_arc[q]:first_arc[q + 1]]."""
    entering: Integers
    first_entering: Integers
    """The same arcs, in order of target."""
    labels: Integers
    first_label: Integers
    """Label set s is labels[first_label[s]:first_label[s + 1]]. It rises, and never holds the blank."""
    starts: Integers
    final: NDArray[np.bool_]
    blank: int

    def check(self) -> None:
        states, sets = len(self.final), len(self.first_label) - 1
        sides = (self.arcs, self.first_arc, SOURCE), (self.entering, self.first_entering, TARGET)
        for arcs, first, column in sides:
            assert np.array_equal(arcs[:, column], np.repeat(np.arange(states), np.diff(first)))
            assert ((arcs >= 0) & (arcs < (states, states, sets))).all()
        assert self.first_label[-1] == len(self.labels) and (np.diff(self.first_label) > 0).all()
        assert self.blank not in self.labels

    def dump(self, labels: Sequence[str]) -> str:
        """The graph for a person to read: a line for each arc, with the alphabet's `labels`."""
        lines = [f"start {self.starts.tolist()}, final {np.flatnonzero(self.final).tolist()}"]
        for source, target, number in self.arcs.tolist():
            columns = self.labels[self.first_label[number] : self.first_label[number + 1]]
            lines.append(f"{source} -> {target}: {' '.join(repr(labels[column]) for column in columns)}")
        return "\n".join(lines)


def assemble(
    arcs: Iterable[tuple[int, int, tuple[int, ...]]], starts: Sequence[int], final: Sequence[bool], blank: int
) -> Graph:
    """The graph of (source, target, labels) arcs."""
    sets: dict[tuple[int, ...], int] = {}
    rows = [(source, target, sets.setdefault(labels, len(sets))) for source, target, labels in arcs]
    table = np.array(rows, np.int64).reshape(-1, 3)
    graph = Graph(
        *_in_order(table, SOURCE, len(final)),
        *_in_order(table, TARGET, len(final)),
        labels=np.array([label for labels in sets for label in labels], np.int64),
        first_label=np.cumsum([0, *map(len, sets)], dtype=np.int64),
        starts=np.array(starts, np.int64),
        final=np.array(final, np.bool_),
        blank=blank,
    )
    graph.check()
    return graph


def _in_order(arcs: Integers, column: int, states: int) -> tuple[Integers, Integers]:
    """The arcs by the state in one of their columns, and where each state's begin."""
    arcs = arcs[np.argsort(arcs[:, column], kind="stable")]
    return arcs, np.searchsorted(arcs[:, column], np.arange(states + 1))


def chain(labels: Sequence[int], blank: int) -> Graph:
    """The graph of one sequence of labels."""
    arcs = ((index, index + 1, (label,)) for index, label in enumerate(labels))
    return assemble(arcs, [0], [False] * len(labels) + [True], blank)


def free_graph(alphabet: Alphabet) -> Graph:
    """The graph of every sequence of labels, which need not be spelled out piece by piece."""
    columns = tuple(column for column in range(len(alphabet.labels)) if column != alphabet.blank)
    return assemble([(0, 0, columns)], [0], [True], alphabet.blank)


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


@kernel
def follow(
    arcs: Integers, first_arc: Integers, labels: Integers, first_label: Integers, states: Integers, label: int
) -> Integers:
    """The states that `label` leads to from any of `states`, each once and in order."""
    reached = np.zeros(len(first_arc) - 1, np.bool_)
    for state in states:
        for arc in range(first_arc[state], first_arc[state + 1]):
            for index in range(first_label[arcs[arc, LABEL_SET]], first_label[arcs[arc, LABEL_SET] + 1]):
                if labels[index] >= label:
                    reached[arcs[arc, TARGET]] |= labels[index] == label
                    break
    return np.flatnonzero(reached)


def build_graph(automaton: Automaton | Trimmed, alphabet: Alphabet) -> Graph:
    """The part of `automaton` that the alphabet can spell. Its start is state 0."""
    speller = _Speller(automaton, alphabet)
    states = [automaton.start]
    numbers = {automaton.start: 0}
    arcs = []
    for source, state in enumerate(states):
        by_target: dict[int, list[int]] = {}
        if "" in alphabet.columns:  # A token that prints nothing can stand anywhere.
            by_target[state] = list(alphabet.columns[""])
        for target, columns in speller.moves(state):
            by_target.setdefault(target, []).extend(columns)
        for target, read in by_target.items():
            if numbers.setdefault(target, len(states)) == len(states):
                states.append(target)
            arcs.append((source, numbers[target], speller.distinct(tuple(read))))
        if len(arcs) > MAX_ARCS:
            raise PenmathError(f"the pattern needs more arcs than the limit of {MAX_ARCS:,}")

    # States are renumbered so that those with equally many arcs and labels are neighbours. The decoder's
    # inner loops then repeat their lengths, which the processor's branch prediction rewards.
    shapes: list[list[int]] = [[] for _ in states]
    for _, target, labels in arcs:
        shapes[target].append(len(labels))
    order = [0, *sorted(range(1, len(states)), key=lambda number: (len(shapes[number]), shapes[number]))]
    place = np.argsort(order).tolist()
    final = [automaton.closure(states[number]).ending is not None for number in order]
    return assemble(((place[p], place[q], labels) for p, q, labels in arcs), [0], final, alphabet.blank)


class _Speller:
    """Finds the labels that can be read from a state. A word piece takes several of the automaton's steps."""

    def __init__(self, automaton: Automaton | Trimmed, alphabet: Alphabet) -> None:
        self.automaton = automaton
        # A trie of the labels: the columns that spell each text, and the characters that go on from it.
        self.columns = alphabet.columns
        self.onward: dict[str, set[str]] = defaultdict(set)
        for label in self.columns:
            for length, character in enumerate(label):
                self.onward[label[:length]].add(character)
        self.extend = cache(self._extend)
        self.distinct = cache(lambda labels: tuple(sorted(set(labels))))

    def moves(self, start: int) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Pairs of a state and the columns whose labels lead to it from `start`. A state may recur."""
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
        """Go one level down the trie from `prefix`, by any of `characters`.

        Gives the columns whose labels end there, and the longer prefixes from which other labels go on.
        """
        onward = self.onward[prefix]
        fewer = characters if len(characters) < len(onward) else onward
        texts = [prefix + character for character in fewer if character in onward and character in characters]
        labels = tuple(column for text in texts for column in self.columns.get(text, ()))
        return labels, [text for text in texts if text in self.onward]
