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

from penmath.grading.features import Floats, trace
from penmath.grading.groups import Strokes, candidates, membership, partition
from penmath.grading.interface import BOX
from penmath.grading.learned import LearnedGrader, LearnedGrades, Opinion, grades_of, label_groups
from penmath.grading.samples import Sample
from penmath.grammar import Grammar
from penmath.ink.strokes import Points

# What a unit of each difference between two symbols adds to their distance.
_SHAPE, _OUTLINE, _CONTEXT, _STROKE_COUNT = 15.0, 32.0, 5.4, 6.0

_NUDGE = 0.31
_EXPECTED, _SURPRISING = 30.0, 160_000.0
"""The weight of a sample that the network reads rightly, and of one that it gives no chance."""

_STRANGE = -5.0
"""A sample claims ink if the network gives its label less log probability than this."""
_CLAIM = 4.0
"""The distance within which it wins."""
_CLAIM_SLOPE = 3.0
_SURE = 12.0
"""The log odds that strokes which are claimed together are one symbol."""

_GRID = np.linspace(-0.5, 0.5, 6, dtype=np.float32)


class _Looks(NamedTuple):
    """Descriptions of symbols, one a row. All but `counts` are unit vectors."""

    shapes: Floats
    """The strokes, each by itself."""
    outlines: Floats
    """How they lie together."""
    contexts: Floats
    counts: Floats


class _Lesson(NamedTuple):
    """What one sample teaches."""

    looks: _Looks
    log_probability: float
    """Of its label, by the network alone."""


class TaughtGrader:
    """The learned grades, adapted to samples. The network is unchanged, so they take effect at once."""

    def __init__(self, samples: Iterable[Sample] = (), base: LearnedGrader | None = None) -> None:
        self.samples = tuple(samples)
        self._base = base or LearnedGrader()
        self._labels = tuple(dict.fromkeys([*self._base.labels, *(sample.label for sample in self.samples)]))
        self._lessons: dict[Sample, _Lesson] = {}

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
        traces = trace(strokes)
        opinion = self._base.consult(strokes)
        for group in self._claimed_runs(opinion, traces):
            opinion = _joined(opinion, group)
        groups = candidates(opinion.together, partition(opinion.together))
        return grades_of(opinion, groups, self._label(opinion, traces, groups), self._labels)

    @cached_property
    def _studied(self) -> tuple[_Looks, Floats]:
        """The samples' looks, and the log probability that the network gives each one's label."""
        for sample in self.samples:
            if sample not in self._lessons:
                self._lessons[sample] = self._study(sample)
        looks, log_probabilities = zip(*(self._lessons[sample] for sample in self.samples), strict=True)
        return _Looks(*map(np.concatenate, zip(*looks, strict=True))), np.array(log_probabilities, np.float32)

    @cached_property
    def _claims(self) -> NDArray[np.bool_]:
        """Which samples claim ink. A known symbol from the middle of a line may just be badly written."""
        meant = [sample.role is not None or not sample.context for sample in self.samples]
        return np.array(meant) & (self._studied[1] < _STRANGE)

    def _study(self, sample: Sample) -> _Lesson:
        # The sample goes after the strokes that start to its left, which is usually when it was written.
        start = sum(other[:, 0].min() < sample.strokes[0][:, 0].min() for other in sample.context)
        strokes = (*sample.context[:start], *sample.strokes, *sample.context[start:])
        own = [tuple(range(start, start + len(sample.strokes)))]
        opinion = self._base.consult(strokes)
        known = dict(zip(self._base.labels, label_groups(opinion, own)[0].tolist(), strict=True))
        return _Lesson(_describe(opinion, trace(strokes), own), known.get(sample.label, -np.inf))

    def _label(self, opinion: Opinion, traces: Floats, groups: list[Strokes]) -> Floats:
        """(groups, labels): log probabilities."""
        taught, log_probabilities = self._studied
        looks = _describe(opinion, traces, groups)
        distances = _distances(looks, taught)
        has_context = np.array([bool(sample.context) for sample in self.samples])
        unlike_context = np.where(
            has_context, _CONTEXT * (1 - looks.contexts @ taught.contexts.T), distances / 3
        )
        weights = _EXPECTED + _SURPRISING * (1 - np.exp(log_probabilities))
        columns = np.array([self._labels.index(sample.label) for sample in self.samples])

        votes = np.zeros((len(groups), len(self._labels)), np.float32)
        np.add.at(votes.T, columns, (weights * np.exp(-distances - unlike_context)).T)
        before = np.full_like(votes, -np.inf)
        before[:, : len(self._base.labels)] = label_groups(opinion, groups)
        scores = before + _NUDGE * np.log1p(votes)
        # Where a group's strokes disagree about its label, the probabilities sum to less than 1. That stays.
        scores += _total(before) - _total(scores)
        np.maximum.at(scores.T, columns[self._claims], _CLAIM_SLOPE * (_CLAIM - distances[:, self._claims].T))
        return scores - np.maximum(_total(scores), 0)

    def _claimed_runs(self, opinion: Opinion, traces: Floats) -> list[Strokes]:
        """Runs of several consecutive strokes that a sample claims; of overlapping ones, the closest."""
        taught, _ = self._studied
        claimants = _Looks(*(part[self._claims & (taught.counts > 1)] for part in taught))
        lengths = sorted({int(count) for count in claimants.counts})
        runs = [tuple(range(end - n, end)) for n in lengths for end in range(n, len(traces) + 1)]
        if not runs:
            return []
        distances = _distances(_describe(opinion, traces, runs), claimants).min(axis=1)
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


def _describe(opinion: Opinion, traces: Floats, groups: list[Strokes]) -> _Looks:
    members = membership(groups, len(traces))
    outlines = np.array([_outline(traces[list(group)]) for group in groups])
    vectors = (members @ opinion.shapes, outlines, members @ opinion.contexts)
    shapes, outlines, contexts = (rows / np.linalg.norm(rows, axis=1, keepdims=True) for rows in vectors)
    return _Looks(shapes, outlines, contexts, members.sum(axis=1))


def _outline(traces: Floats) -> Floats:
    """A blurred picture of the traces in their own square."""
    points = traces.reshape(-1, 2)
    low, high = points.min(axis=0), points.max(axis=0)
    points = (points - (low + high) / 2) / max((high - low).max(), 1e-6)
    lengths = np.linalg.norm(np.diff(traces, axis=1), axis=2).sum(axis=1)
    ink = np.repeat(lengths + 0.02, traces.shape[1])
    across, down = np.exp(-((points.T[:, :, None] - _GRID) ** 2) / 0.03)
    picture: Floats = np.sqrt((across.T * ink) @ down).ravel()
    return picture


def _distances(looks: _Looks, taught: _Looks) -> Floats:
    """(symbols, samples), leaving the context aside."""
    distances: Floats = (
        _SHAPE * (1 - looks.shapes @ taught.shapes.T)
        + _OUTLINE * (1 - looks.outlines @ taught.outlines.T)
        + np.float32(_STROKE_COUNT) * (looks.counts[:, None] != taught.counts)
    )
    return distances


def _total(scores: Floats) -> Floats:
    total: Floats = np.logaddexp.reduce(scores, axis=1, keepdims=True)
    return total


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
