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
from penmath.grading.groups import Strokes, candidates, partition
from penmath.grading.interface import BOX
from penmath.grading.learned import (
    LearnedGrader,
    LearnedGrades,
    Opinion,
    agreeing,
    grades_of,
    label_groups,
)
from penmath.grading.likeness import Looks, leaning, log_total
from penmath.grading.nudges import Habits, nudges
from penmath.grading.samples import Sample
from penmath.grammar import Grammar
from penmath.ink.strokes import Points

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
    habits: Habits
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
        best = partition(opinion.together)
        groups = candidates(opinion.together, best)
        scores = self._widened(label_groups(opinion, groups))
        scores = leaning(scores, self._nudges(Habits.of(groups, opinion, strokes)))
        # After the nudges, or one misreading would confirm another that looks like it.
        scores = agreeing(scores, opinion, best)
        if self._claims.any():
            scores = self._claimed(scores, Looks.of(groups, opinion.traces, opinion.shapes))
        return grades_of(opinion, groups, scores, self._labels)

    @cached_property
    def _taught(self) -> _Lessons:
        for sample in self.samples:
            if sample not in self._lessons:
                self._lessons[sample] = self._study(sample)
        looks, habits, logs = zip(*(self._lessons[sample] for sample in self.samples), strict=True)
        return _Lessons(Looks(*_stacked(looks)), Habits(*_stacked(habits)), np.concatenate(logs))

    @cached_property
    def _claims(self) -> NDArray[np.bool_]:
        """Which samples claim ink. A known symbol from the middle of a line may just be badly written."""
        is_new = np.array([sample.role is not None for sample in self.samples])
        is_alone = np.array([not sample.context for sample in self.samples])
        return np.logical_or(is_new, is_alone & (self._taught.log_probabilities < _STRANGE))

    def _study(self, sample: Sample) -> _Lessons:
        # The sample goes after the strokes that start to its left, which is usually when it was written.
        start = sum(other[:, 0].min() < sample.strokes[0][:, 0].min() for other in sample.context)
        strokes = (*sample.context[:start], *sample.strokes, *sample.context[start:])
        opinion = self._base.consult(strokes)
        own = [tuple(range(start, start + len(sample.strokes)))]
        scores = self._widened(label_groups(opinion, own))
        looks = Looks.of(own, opinion.traces, opinion.shapes)
        return _Lessons(looks, Habits.of(own, opinion, strokes), scores[:, self._labels.index(sample.label)])

    def _widened(self, scores: Floats) -> Floats:
        """With a column for each new label, to which the network gives no chance."""
        return np.pad(scores, ((0, 0), (0, len(self._labels) - scores.shape[1])), constant_values=-np.inf)

    def _nudges(self, habits: Habits) -> Floats:
        in_line = np.array([bool(sample.context) for sample in self.samples])
        labels = np.eye(len(self._labels), dtype=np.float32)[self._columns]
        return nudges(habits, self._taught.habits, in_line, labels, np.exp(self._taught.log_probabilities))

    def _claimed(self, scores: Floats, looks: Looks) -> Floats:
        claims = _CLAIM_SLOPE * (_CLAIM - looks.distances(self._taught.looks)[:, self._claims])
        np.maximum.at(scores.T, self._columns[self._claims], claims.T)
        return scores - np.maximum(log_total(scores), 0)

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


def _stacked(tables: Iterable[tuple[Floats, ...]]) -> list[Floats]:
    return [np.concatenate(column) for column in zip(*tables, strict=True)]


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
