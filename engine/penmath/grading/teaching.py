"""Grades that know one writer's hand, by nearest neighbours in the network's features.

A sample acts in two ways. It *nudges*: ink that resembles it leans to its label, the more so where the
network misreads the sample itself. And a sample of a shape that the network would never give that label,
a new symbol above all, *claims* ink that matches it closely, even across the network's segmentation.
The constants were fitted on dev-2013; benchmarks/teaching.py measures both effects.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath.grading.features import Floats
from penmath.grading.groups import Strokes, membership
from penmath.grading.interface import BOX
from penmath.grading.learned import (
    LearnedGrader,
    LearnedGrades,
    Opinion,
    grades_of,
    label_groups,
    read_symbols,
)
from penmath.grading.likeness import Looks, leaning, log_total, unit_rows
from penmath.grading.samples import Sample
from penmath.grammar import Grammar
from penmath.ink.strokes import Points

_FADING = 2.3
"""The distance over which a sample's vote fades."""
_CONTEXT, _STROKE_COUNT = 2.2, 2.2
"""What other surroundings, and another number of strokes, add to that distance."""
_EXPECTED, _SURPRISING = 18.0, 150.0
"""The vote of a sample that the network reads rightly, and what is added where it gives it no chance."""
_FOR, _AGAINST = 0.7, 1.66

_STRANGE = -5.0
"""A sample claims ink if the network gives its label less log probability than this."""
_CLAIM = 4.0
"""The distance within which it wins."""
_CLAIM_SLOPE = 3.0
_SURE = 12.0
"""The log odds that strokes which are claimed together are one symbol."""


class _Lessons(NamedTuple):
    """What samples teach, one a row."""

    looks: Looks
    contexts: Floats
    log_probabilities: Floats
    """Of each one's label, by the network alone."""


class TaughtGrader:
    """The learned grades, adapted to samples. The network is unchanged, so they take effect at once."""

    def __init__(self, samples: Iterable[Sample] = (), base: LearnedGrader | None = None) -> None:
        self.samples = tuple(samples)
        self._base = base or LearnedGrader()
        self._labels = tuple(dict.fromkeys([*self._base.labels, *(sample.label for sample in self.samples)]))
        self._columns = np.array([self._labels.index(sample.label) for sample in self.samples])
        self._lessons: dict[Sample, _Lessons] = {}

    def with_samples(self, samples: Iterable[Sample]) -> "TaughtGrader":
        """A grader for other samples, which does not study again those that this one has studied."""
        grader = TaughtGrader(samples, self._base)
        grader._lessons = {
            sample: self._lessons[sample] for sample in grader.samples if sample in self._lessons
        }
        return grader

    def shape(self, label: str) -> int:
        return BOX

    def grade(self, strokes: Sequence[Points]) -> LearnedGrades:
        if not self.samples:
            return self._base.grade(strokes)
        opinion = self._base.consult(strokes)
        for run in self._claimed_runs(opinion):
            opinion = _joined(opinion, run)
        groups, scores = read_symbols(opinion)
        return grades_of(opinion, groups, self._adapted(opinion, groups, scores), self._labels)

    @cached_property
    def _taught(self) -> _Lessons:
        for sample in self.samples:
            if sample not in self._lessons:
                self._lessons[sample] = self._study(sample)
        looks, *others = zip(*(self._lessons[sample] for sample in self.samples), strict=True)
        return _Lessons(Looks(*map(np.concatenate, zip(*looks, strict=True))), *map(np.concatenate, others))

    @cached_property
    def _claims(self) -> NDArray[np.bool_]:
        """Which samples claim ink. A known symbol from the middle of a line may just be badly written."""
        meant = [sample.role is not None or not sample.context for sample in self.samples]
        return np.logical_and(meant, self._taught.log_probabilities < _STRANGE)

    def _study(self, sample: Sample) -> _Lessons:
        # The sample goes after the strokes that start to its left, which is usually when it was written.
        start = sum(other[:, 0].min() < sample.strokes[0][:, 0].min() for other in sample.context)
        opinion = self._base.consult((*sample.context[:start], *sample.strokes, *sample.context[start:]))
        own = [tuple(range(start, start + len(sample.strokes)))]
        scores = self._widened(label_groups(opinion, own))
        looks = Looks.of(own, opinion.traces, opinion.shapes)
        return _Lessons(looks, _contexts(opinion, own), scores[:, self._labels.index(sample.label)])

    def _widened(self, scores: Floats) -> Floats:
        """With a column for each new label, to which the network gives no chance."""
        return np.pad(scores, ((0, 0), (0, len(self._labels) - scores.shape[1])), constant_values=-np.inf)

    def _adapted(self, opinion: Opinion, groups: list[Strokes], scores: Floats) -> Floats:
        """The log probabilities of (groups, labels), nudged and claimed."""
        looks = Looks.of(groups, opinion.traces, opinion.shapes)
        scores = leaning(self._widened(scores), self._nudges(looks, _contexts(opinion, groups)))
        claims = _CLAIM_SLOPE * (_CLAIM - looks.distances(self._taught.looks)[:, self._claims])
        np.maximum.at(scores.T, self._columns[self._claims], claims.T)
        return scores - np.maximum(log_total(scores), 0)

    def _nudges(self, looks: Looks, contexts: Floats) -> Floats:
        """(groups, labels): what the samples add to each log probability."""
        taught = self._taught
        distances = looks.distances(taught.looks, _STROKE_COUNT)
        # A sample that was written alone has no surroundings to compare.
        has_context = np.array([bool(sample.context) for sample in self.samples])
        distances += _CONTEXT * (1 - contexts @ taught.contexts.T) * has_context
        expected = np.exp(taught.log_probabilities)
        votes = np.zeros((len(distances), len(self._labels)), np.float32)
        weights = _EXPECTED + _SURPRISING * (1 - expected)
        np.add.at(votes.T, self._columns, (weights * np.exp(-distances / _FADING)).T)
        # Once a writer's usual way with a label is known, ink that is unlike it is probably something else.
        usual = np.bincount(self._columns, expected, len(self._labels))
        return (_FOR * np.log1p(votes) - _AGAINST * np.log1p(usual / 3)).astype(np.float32)

    def _claimed_runs(self, opinion: Opinion) -> list[Strokes]:
        """Runs of several consecutive strokes that a sample claims; of overlapping ones, the closest."""
        looks = self._taught.looks
        claimants = Looks(*(part[self._claims & (looks.counts > 1)] for part in looks))
        lengths = sorted({int(count) for count in claimants.counts})
        runs = [tuple(range(end - n, end)) for n in lengths for end in range(n, len(opinion.traces) + 1)]
        if not runs:
            return []
        distances = Looks.of(runs, opinion.traces, opinion.shapes).distances(claimants).min(axis=1)
        claimed: list[Strokes] = []
        for distance, run in sorted(zip(distances.tolist(), runs, strict=True)):
            if distance < _CLAIM and all(set(run).isdisjoint(other) for other in claimed):
                claimed.append(run)
        return claimed


def taught_grammar(grammar: Grammar, samples: Iterable[Sample]) -> Grammar:
    """The grammar with each new symbol in its role. A grammar that has no such role stays without it."""
    rules = {rule.name for rule in grammar.rules}
    for label, role in dict.fromkeys((sample.label, sample.role) for sample in samples):
        if role is not None and role in rules:
            grammar = grammar.with_symbol(label, role)
    return grammar


def _contexts(opinion: Opinion, groups: list[Strokes]) -> Floats:
    return unit_rows(membership(groups, len(opinion.traces)) @ opinion.contexts)


def _joined(opinion: Opinion, group: Strokes) -> Opinion:
    """The opinion, had the network taken these strokes for one symbol."""
    own = list(group)
    together, links, roots = opinion.together.copy(), opinion.links.copy(), opinion.roots.copy()
    together[own] = together[:, own] = -_SURE
    together[np.ix_(own, own)] = _SURE
    # The symbol hangs from whatever its strokes hung from, other than from each other.
    hangs = links[:, :, own].sum(axis=2, keepdims=True)
    hangs[:, own] = 0
    root = roots[own].sum() + np.float32(1e-9)
    links[:, :, own], roots[own] = hangs / (hangs.sum() + root), root / (hangs.sum() + root)
    return opinion._replace(together=together, links=links, roots=roots)
