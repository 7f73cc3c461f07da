"""Grades, read afresh onto the edges of a forest (section 3.6).

A tree's *score* is the sum of its edges' weights. Each stroke adds the log grade of its symbol and
that of the link to its symbol's parent, and each rule takes off its penalty. All trees of a cell
cover the same strokes, so their scores rank them exactly. Context changes the weights and nothing else.

The best reading, its alternatives, a selection's and the margins of doubt all come from these weights.
"""

from collections.abc import Collection
from functools import cached_property
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from penmath.grading.context.features import Choices, Feature, LineContext, LinkChoices, SymbolChoices
from penmath.grading.interface import Pairs
from penmath.grammar.analysis import KIND, Analysis
from penmath.notation.layout import Layout, Link, Symbol
from penmath.parsing.bits import SLOTS
from penmath.parsing.candidates import Candidates, StrokesById
from penmath.parsing.cells import positions
from penmath.parsing.forest import Forest
from penmath.parsing.table import NONE, Edge, Node, Pair

_GRAIN = 2.0**-20
"""Weights are multiples of this, so their sums are exact and equal grades tie in any order of adding."""
_STAGGERED = 1.0
"""The penalty for cells in different columns where a rule asks for one: a diagonal matrix is no binomial."""
_LINKS = tuple(Link)
_STROKE_HASHES = np.random.default_rng(0).integers(2**64, size=SLOTS, dtype=np.uint64)


class GradedForest:
    """A forest's edges by what they stand for, with the grades of the candidates that it was parsed from."""

    def __init__(self, forest: Forest, candidates: Candidates, analysis: Analysis) -> None:
        self.forest, self.candidates, self.analysis = forest, candidates, analysis
        edges, grades = forest.edges, candidates.grades
        self.sets = forest.nodes[edges[:, Edge.NODE], Node.SET]
        self.terminal = np.flatnonzero(edges[:, Edge.FIRST] == NONE)
        self.labels = edges[self.terminal, Edge.DETAIL]
        self.binary = np.flatnonzero(edges[:, Edge.SECOND] != NONE)
        self.pairs = edges[self.binary, Edge.DETAIL]
        self.root = np.arange(forest.starts[-2], len(edges))
        self.heads = forest.nodes[edges[self.root, Edge.FIRST], Node.HEAD]
        symbols = self.sets[self.terminal]
        self.groups = {
            group: tuple(np.flatnonzero(forest.members[group]).tolist()) for group in set(symbols.tolist())
        }
        """The strokes of each set that is a symbol."""

        sizes, fixed = forest.members.sum(axis=1), forest.meeting(candidates.fixed)
        offered = {group: candidates.symbols[members] for group, members in self.groups.items()}
        named = zip(symbols.tolist(), self.labels.tolist(), strict=True)
        self._symbol_grades = _rounded(np.array([offered[group][forest.names[n]] for group, n in named]))
        self._link_grades = np.zeros(len(forest.pairs))
        if len(forest.pairs):
            pairs = Pairs(forest.members, *np.ascontiguousarray(forest.pairs.T))
            self._link_grades = _rounded(np.where(fixed[pairs.child], 0.0, grades.relate(pairs)))
        roots = _rounded(np.where(forest.members[self.heads], grades.roots, 0.0).astype(np.float64))
        self._root_grades = np.where(fixed[self.heads], -np.inf, roots.sum(axis=1))
        self._rule_weights = -_rounded(analysis.penalties)[edges[:, Edge.STEP]]
        for edge in self.binary[analysis.one_column[edges[self.binary, Edge.STEP]]]:
            self._rule_weights[edge] -= _STAGGERED * self._is_staggered(edge, candidates.strokes)
        self._rule_weights[self.root] = 0.0
        kinds = analysis.arrays.steps[edges[self.binary, Edge.STEP], KIND]
        self.binomials = self.binary[kinds == analysis.items.get("binomial", NONE)]
        """The edges that complete a binomial, which has the layout of a column vector."""

        self.ink_weights = self._summed(
            1.0,
            self._symbol_grades * sizes[symbols],
            self._link_grades * sizes[forest.pairs[:, Pair.CHILD]],
            self._root_grades,
        )
        """Each edge's weight without context. None is above 0."""

    def weights(self, context: LineContext | None) -> NDArray[np.float64]:
        """Each edge's weight. Every ranking starts here, so this is the one place where context enters."""
        if context is None:
            return self.ink_weights.copy()
        parts = (_rounded(features @ context.weights) for features in self._features(context))
        weights = _rounded(self._summed(context.weights[Feature.RULES], *parts))
        return np.where(self.ink_weights > -np.inf, weights, -np.inf)

    def features(self, context: LineContext) -> NDArray[np.float64]:
        """(edges, features): what `weights` is the weighted sum of. It is for fitting the weights."""
        symbols, links, roots = self._features(context)
        found = np.zeros((len(self.sets), len(Feature)))
        found[self.terminal], found[self.binary], found[self.root] = symbols, links[self.pairs], roots
        found[:, Feature.RULES] = self._rule_weights
        return found

    def _summed(self, rules: float, *parts: NDArray[np.float64]) -> NDArray[np.float64]:
        """Each edge's weight, from a factor on the penalties and weights for symbols, pairs and roots."""
        symbols, links, roots = parts
        weights = rules * self._rule_weights
        weights[self.terminal] += symbols
        weights[self.binary] += links[self.pairs]
        weights[self.root] = roots
        return weights

    def _features(self, context: LineContext) -> tuple[NDArray[np.float64], ...]:
        """The features of each terminal edge, pair and root edge. What is ruled out counts as 0 here."""
        forest, pairs, offered = self.forest, self.forest.pairs, self.candidates.symbols
        positions = np.zeros(len(forest.members), np.intp)
        positions[list(self.groups)] = range(len(self.groups))
        groups, (names, labels) = list(self.groups.values()), self._used_labels
        choices = Choices(
            groups,
            [max(offered[group], key=offered[group].__getitem__) for group in groups],
            names,
            SymbolChoices(positions[self.sets[self.terminal]], labels, _finite(self._symbol_grades)),
            LinkChoices(
                pairs[:, Pair.LINK],
                positions[pairs[:, Pair.PARENT]],
                positions[pairs[:, Pair.CHILD]],
                _finite(self._link_grades),
                forest.members[pairs[:, Pair.SECOND]],
            ),
        )
        roots = np.zeros((len(self.root), len(Feature)))
        roots[:, Feature.LINK_BY_STROKE] = _finite(self._root_grades)
        roots[:, Feature.LINK] = roots[:, Feature.LINK_BY_STROKE] / forest.members[self.heads].sum(axis=1)
        return *context.features(choices), roots

    def layout(self, edges: Collection[int]) -> Layout:
        """The symbols and links of the tree that has these edges, over stroke positions and in no order."""
        chosen, forest = np.array(list(edges)), self.forest
        rows = forest.edges[chosen]
        is_terminal = rows[:, Edge.FIRST] == NONE
        names = [forest.names[n] for n in rows[is_terminal, Edge.DETAIL].tolist()]
        labels = dict(zip(self.sets[chosen[is_terminal]].tolist(), names, strict=True))
        positions = {group: n for n, group in enumerate(labels)}
        pairs = forest.pairs[rows[rows[:, Edge.SECOND] != NONE, Edge.DETAIL], : Pair.CHILD + 1].tolist()
        places = {child: (positions[parent], _LINKS[link]) for link, parent, child in pairs}
        return tuple(
            Symbol(label, frozenset(self.groups[group]), *places.get(group, (None, None)))
            for group, label in labels.items()
        )

    def _is_staggered(self, edge: int, ink: StrokesById) -> bool:
        """Whether an edge's upper and lower part stand in different columns."""
        forest, names = self.forest, np.array(list(ink))
        sets = forest.nodes[forest.edges[edge, [Edge.FIRST, Edge.SECOND]], Node.SET]
        upper, lower = positions([[names[forest.members[part]].tolist()] for part in sets], ink)
        return upper != lower

    def own(self, inside: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """The edges that make up the reading of a selection, given the sets that lie inside it."""
        pairs = self.forest.pairs
        own: NDArray[np.bool_] = inside[self.sets]
        own[self.binary] = (inside[pairs[:, Pair.PARENT]] & inside[pairs[:, Pair.CHILD]])[self.pairs]
        return own

    def entries(self, inside: NDArray[np.bool_]) -> NDArray[np.intp]:
        """The edges that give a selected symbol an unselected parent, or make it the root."""
        pairs = self.forest.pairs
        enters = inside[pairs[:, Pair.CHILD]] & ~inside[pairs[:, Pair.PARENT]]
        return np.concatenate([self.binary[enters[self.pairs]], self.root[inside[self.heads]]])

    def signatures(self, meanings: bool) -> NDArray[np.uint64]:
        """A hash of what each edge adds to a tree's layout and, for `meanings`, to its kinds."""
        marks = self._layout_signatures.copy()
        if meanings:
            kinds = self.analysis.arrays.steps[self.forest.edges[self.binary, Edge.STEP], KIND]
            marks[self.binary] += _hash(3, self.sets[self.binary], kinds)
        return marks

    @cached_property
    def _used_labels(self) -> tuple[list[str], NDArray[np.intp]]:
        """The labels that occur, and each terminal edge's position among them."""
        used = np.flatnonzero(np.bincount(self.labels))
        return [self.forest.names[n] for n in used.tolist()], np.searchsorted(used, self.labels)

    @cached_property
    def _layout_signatures(self) -> NDArray[np.uint64]:
        # Sets and labels are numbered anew in each forest, so they are hashed by their strokes and text.
        forest = self.forest
        sets = forest.members @ _STROKE_HASHES[: forest.members.shape[1]]
        names, labels = self._used_labels
        texts = np.array([crc32(name.encode(errors="replace")) for name in names], np.uint64)
        link, parent, child = forest.pairs.T[: Pair.CHILD + 1]
        marks = np.zeros(len(forest.edges), np.uint64)
        marks[self.terminal] = _hash(1, sets[self.sets[self.terminal]], texts[labels])
        marks[self.binary] = _hash(2, link, sets[parent], sets[child])[self.pairs]
        return marks


def _finite(grades: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.where(grades > -np.inf, grades, 0.0)


def _rounded(grades: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.rint(grades / _GRAIN) * _GRAIN


def _hash(seed: int, *columns: NDArray[np.int32 | np.uint64]) -> NDArray[np.uint64]:
    mixed = np.full(len(columns[0]), seed, np.uint64)
    for column in (*columns, columns[0]):
        mixed = (mixed + column.astype(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(31)
    return mixed
