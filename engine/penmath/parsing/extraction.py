"""Readings, drawn from a forest best first (section 4.3)."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from penmath.grading.context.features import LineContext
from penmath.grammar.analysis import ITEM
from penmath.notation.columns import has_column_vectors
from penmath.notation.foreign_labels import made_harmless
from penmath.notation.labels import describe
from penmath.notation.layout import Link
from penmath.notation.reading import Reading, score_of
from penmath.notation.respelling import as_taught, respelled
from penmath.notation.templates import Form
from penmath.parsing.cells import with_blank_cells
from penmath.parsing.ranking import NOT_YET, Ranks, Tree, best_through, rank_first, rank_next
from penmath.parsing.table import NONE, Edge, Node, Pair
from penmath.parsing.weights import GradedForest

Scalar = TypeVar("Scalar", bound=np.generic)

_IN_GRID = frozenset((Link.ROW, Link.COLUMN))
_SCATTERED = 1e6
"""The cost of each link into a selection. One is needed; a tree with more reads it as several parts."""
_AMONG_VECTORS = 0.25
"""The penalty on a binomial in a line of vectors, which no context-free rule could state."""


class Extraction:
    """The trees of a forest in rank order, one for each layout.

    Where the candidates have a selection, it is one tree for each layout of the selection, with
    the rest of the line read as best suits it.
    """

    def __init__(
        self, edges: GradedForest, meanings: bool = False, context: LineContext | None = None
    ) -> None:
        forest, candidates, analysis = edges.forest, edges.candidates, edges.analysis
        self._forest, self._analysis, self._selected = forest, analysis, candidates.selected
        self._ink, self._ids = candidates.strokes, tuple(candidates.strokes)
        self._has_grid = not _IN_GRID.isdisjoint(forest.pairs[:, Pair.LINK].tolist())
        self._locked = {symbol.strokes for lock in candidates.locks for symbol in lock.labelled}
        self._has_typed = any(describe(s.label) for lock in candidates.locks for s in lock.layout)
        self.graded, self._context = edges, context
        self._readings: dict[int, Reading] = {}
        self._root = len(forest.nodes) - 1
        weights, marks = edges.weights(context), edges.signatures(meanings)
        self._least = -np.inf
        if self._selected is not None:
            inside = ~forest.meeting(~self._selected)
            self._own = edges.own(inside)
            marks[~self._own] = 0
            weights[edges.entries(inside)] -= _SCATTERED
            # Between one such link and two, since context can lift the rest of a score above 0.
            self._least = -1.5 * _SCATTERED

        rows = 2 * len(forest.nodes)
        queues, trees = np.empty((len(forest.nodes), 4), np.int32), np.empty((rows, 5), np.int32)
        store = np.empty(rows), np.empty(rows, np.uint64), np.zeros(1, np.int64)
        self._ranks = Ranks(forest.starts, forest.edges, weights, marks, queues, trees, *store)
        rank_first(self._ranks)
        if len(edges.binomials) and has_column_vectors(edges.layout(self.edges(self._root))):
            weights[edges.binomials] -= _AMONG_VECTORS
            rank_first(self._ranks)
        if self._selected is not None:
            # Nothing beside the selection can give it another reading.
            beside = ~forest.meeting(self._selected)
            trees[np.flatnonzero(beside[forest.nodes[:, Node.SET]]), Tree.NEXT] = NONE

    def __bool__(self) -> bool:
        return self.score(self._root) > self._least

    def __iter__(self) -> Iterator[int]:
        """The trees. Any number of iterations may be under way."""
        tree = self._root
        while tree != NONE and self.score(tree) > self._least:
            yield tree
            while self._ranks.trees[tree, Tree.NEXT] == NOT_YET and not rank_next(self._ranks, self._root):
                ranks = self._ranks
                self._ranks = ranks._replace(
                    trees=_doubled(ranks.trees),
                    scores=_doubled(ranks.scores),
                    signatures=_doubled(ranks.signatures),
                )
            tree = int(self._ranks.trees[tree, Tree.NEXT])

    def score(self, tree: int) -> float:
        return float(self._ranks.scores[tree])

    @cached_property
    def best_score(self) -> float:
        return self.score(self._root)

    def loss(self, tree: int) -> float:
        """How much lower its score is than the best."""
        return self.best_score - self.score(tree)

    def signature(self, tree: int) -> int:
        """A hash of its layout, which is the same in every forest of one line."""
        return int(self._ranks.signatures.item(tree))

    def reading(self, tree: int) -> Reading:
        """A tree as a reading. It and its parts are scored by ink alone, which is the same in any context."""
        waiting = [(tree, self._unfold(tree))]
        while waiting:
            here, (forms, parts, edges) = waiting[-1]
            if unread := [part for part in parts if part not in self._readings]:
                waiting += [(part, self._unfold(part)) for part in unread]
                continue
            waiting.pop()
            children, label = tuple(self._readings[part] for part in parts), None
            score = sum(map(self.graded.ink_weights.item, edges)) + sum(map(score_of, children))
            if children:
                strokes = frozenset[int]().union(*(child.strokes for child in children))
            else:
                terminal = edges[-1]
                strokes = frozenset(self._ids[n] for n in self.graded.groups[self.graded.sets[terminal]])
                label = self._forest.names[self._forest.edges[terminal, Edge.DETAIL]]
                if label not in self._analysis.labels:
                    label, forms = made_harmless(label, forms)
                elif label in self._analysis.grammar.added:
                    forms = as_taught(label, forms)
                if label in self._analysis.grammar.variants and strokes not in self._locked:
                    label = self._analysis.grammar.variants[label]
            if self._has_typed:
                forms = respelled(forms, children, label)
            self._readings[here] = Reading(strokes, children, forms, score, label)
        return with_blank_cells(self._readings[tree], self._ink) if self._has_grid else self._readings[tree]

    def _step(self, tree: int) -> tuple[int, int, int, int]:
        """A tree's edge, its step of the grammar, and its two parts."""
        edge, first, second, _, _ = self._ranks.trees[tree].tolist()
        return edge, self._forest.edges.item(edge, Edge.STEP), first, second

    def _unfold(self, tree: int) -> tuple[tuple[Form, ...], list[int], list[int]]:
        """Follow one-part steps down to a whole production: the forms, its parts, and the edges passed."""
        forms: list[Form] = []
        edges = []
        while True:
            edge, step, first, second = self._step(tree)
            edges.append(edge)
            production = None if step == NONE else self._analysis.productions[step]
            passing = first != NONE and second == NONE
            if production and production.form and not (passing and production.form.idle):
                forms.append(production.form)
            if not passing:
                break
            tree = first
        parts = []
        if production and second != NONE:
            for _ in production.parts[2:]:
                parts.append(first)
                edge, _, first, second = self._step(second)
                edges.append(edge)
            parts += [first, second]
        return tuple(reversed(forms)), parts, edges

    def selected_part(self, tree: int) -> Reading | None:
        """The reading of the selection, if it is a part of this tree."""
        assert self._selected is not None
        members, size = self._forest.members, self._selected.sum()
        while members[self._set(tree)].sum() > size:
            parts = (part for part in self._step(tree)[2:] if part != NONE)
            tree = next((part for part in parts if members[self._set(part), self._selected].all()), NONE)
            if tree == NONE:
                return None
        step, arrays = self._step(tree)[1], self._analysis.arrays
        return None if step != NONE and arrays.rest[arrays.steps[step, ITEM]] else self.reading(tree)

    def _set(self, tree: int) -> int:
        return int(self.graded.sets[self._ranks.trees[tree, Tree.EDGE]])

    def edges(self, tree: int) -> list[int]:
        """All the edges of a tree."""
        edges, waiting, trees = [], [tree], self._ranks.trees
        while waiting:
            edge, first, second, _, _ = trees[waiting.pop()].tolist()
            edges.append(edge)
            if first != NONE:
                waiting.append(first)
            if second != NONE:
                waiting.append(second)
        return edges

    @cached_property
    def best_edges(self) -> list[int]:
        return self.edges(self._root)

    @cached_property
    def ink_score(self) -> float:
        """The best tree's score by ink alone: that of the selection, if there is one."""
        if self._selected is None:
            return score_of(self.reading(self._root))
        return float(self.graded.ink_weights[self.best_edges][self._own[self.best_edges]].sum())

    def best_scores(self, count: int) -> list[float]:
        return [self.score(tree) for tree in islice(self, count)]

    def margins(self) -> dict[frozenset[int], float]:
        """For each symbol of the best tree, what reading it otherwise would cost, in log grades of its label.

        Otherwise means with another label, other strokes, or another link into it.
        """
        forest, edges, through = self._forest, self.graded, best_through(self._ranks)
        in_best = np.zeros(len(through), np.bool_)
        in_best[self.best_edges] = True
        groups, links = edges.sets[edges.terminal], forest.pairs[edges.pairs, : Pair.CHILD + 1]
        margins = {}
        for n in np.flatnonzero(in_best[edges.terminal]):
            group, members = groups[n], edges.groups[groups[n]]
            overlaps = forest.members[groups] @ forest.members[group]
            rivals = [edges.terminal[overlaps & ((groups != group) | (edges.labels != edges.labels[n]))]]
            into = links[:, Pair.CHILD] == group
            link = links[into & in_best[edges.binary]]
            if len(link):
                into &= (links != link).any(axis=1)
                rivals.append(edges.root[edges.heads == group])
            rivals.append(edges.binary[into])
            loss = self.score(self._root) - through[np.concatenate(rivals)].max(initial=-np.inf)
            weight = self._context.label_weight(len(members)) if self._context else len(members)
            margins[frozenset(self._ids[member] for member in members)] = float(loss) / weight
        return margins


def _doubled(array: NDArray[Scalar]) -> NDArray[Scalar]:
    return np.concatenate([array, array])
