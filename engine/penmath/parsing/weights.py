"""Grades, read afresh onto the edges of a forest (section 3.6).

A tree's *score* is the sum of its edges' weights. Each stroke adds the log grade of its symbol and
that of the link to its symbol's parent, and each rule takes off its penalty. All trees of a cell
cover the same strokes, so their scores rank them exactly.

The best reading, its alternatives, a selection's and the margins of doubt all come from these weights.
"""

import numpy as np
from numpy.typing import NDArray

from penmath.grading.interface import Pairs
from penmath.grammar.analysis import KIND, Analysis
from penmath.parsing.candidates import Candidates, StrokesById
from penmath.parsing.cells import positions
from penmath.parsing.forest import Forest
from penmath.parsing.table import NONE, Edge, Node, Pair

_GRAIN = 2.0**-20
"""Weights are multiples of this, so their sums are exact and equal grades tie in any order of adding."""
_STAGGERED = 1.0
"""The penalty for cells in different columns where a rule asks for one: a diagonal matrix is no binomial."""


class GradedForest:
    """A forest's edges by what they stand for, with the grades of the candidates that it was parsed from."""

    def __init__(self, forest: Forest, candidates: Candidates, analysis: Analysis) -> None:
        self.forest, self.candidates, self.analysis = forest, candidates, analysis
        edges = forest.edges
        self.sets = forest.nodes[edges[:, Edge.NODE], Node.SET]
        self.terminal = np.flatnonzero(edges[:, Edge.FIRST] == NONE)
        self.labels = edges[self.terminal, Edge.DETAIL]
        self.binary = np.flatnonzero(edges[:, Edge.SECOND] != NONE)
        self.pairs = edges[self.binary, Edge.DETAIL]
        self.root = np.arange(forest.starts[-2], len(edges))
        self.heads = forest.nodes[edges[self.root, Edge.FIRST], Node.HEAD]
        self.groups = {
            group: tuple(np.flatnonzero(forest.members[group]).tolist())
            for group in set(self.sets[self.terminal].tolist())
        }
        """The strokes of each set that is a symbol."""

    def weights(self) -> NDArray[np.float64]:
        forest, candidates, analysis = self.forest, self.candidates, self.analysis
        grades = candidates.grades
        sizes, fixed = forest.members.sum(axis=1), forest.meeting(candidates.fixed)
        weights = -_rounded(analysis.penalties)[forest.edges[:, Edge.STEP]]

        groups = self.sets[self.terminal]
        offered = {group: candidates.symbols[members] for group, members in self.groups.items()}
        named = zip(groups.tolist(), self.labels.tolist(), strict=True)
        shares = np.array([offered[group][forest.names[label]] for group, label in named])
        weights[self.terminal] += _rounded(shares) * sizes[groups]

        if len(forest.pairs):
            pairs = Pairs(forest.members, *np.ascontiguousarray(forest.pairs.T))
            shares = np.where(fixed[pairs.child], 0.0, grades.relate(pairs))
            weights[self.binary] += (_rounded(shares) * sizes[pairs.child])[self.pairs]

        for edge in self.binary[analysis.one_column[forest.edges[self.binary, Edge.STEP]]]:
            weights[edge] -= _STAGGERED * self._is_staggered(edge, candidates.strokes)

        roots = _rounded(np.where(forest.members[self.heads], grades.roots, 0.0).astype(np.float64))
        weights[self.root] = np.where(fixed[self.heads], -np.inf, roots.sum(axis=1))
        return weights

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
        forest = self.forest
        marks = np.zeros(len(forest.edges), np.uint64)
        marks[self.terminal] = _hash(1, self.sets[self.terminal], self.labels)
        marks[self.binary] = _hash(2, *forest.pairs.T[: Pair.CHILD + 1])[self.pairs]
        if meanings:
            kinds = self.analysis.arrays.steps[forest.edges[self.binary, Edge.STEP], KIND]
            marks[self.binary] += _hash(3, self.sets[self.binary], kinds)
        return marks


def _rounded(grades: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.rint(grades / _GRAIN) * _GRAIN


def _hash(seed: int, *columns: NDArray[np.int32]) -> NDArray[np.uint64]:
    mixed = np.full(len(columns[0]), seed, np.uint64)
    for column in (*columns, columns[0]):
        mixed = (mixed + column.astype(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(31)
    return mixed
