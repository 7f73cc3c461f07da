"""Grades that know one writer's hand, by nearest neighbours in the network's features.

A sample acts in two ways. It *biases* ink that resembles it towards its label (`adaptation.py`). And if
the network would never give that label to the sample's shape, as with any new symbol, the sample *claims*
ink that matches it closely: that ink gets its label, even where the network would group it otherwise.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath.grading.adaptation import Examples, StyleFeatures, adapted
from penmath.grading.features import Floats
from penmath.grading.groups import StrokeGroup, partition
from penmath.grading.interface import BOX
from penmath.grading.learned import LearnedGrader
from penmath.grading.samples import Sample
from penmath.grading.similarity import Embeddings, log_total
from penmath.grading.stages import (
    LabelScores,
    LearnedGrades,
    NetworkOutputs,
    label_groups,
    segment,
    to_grades,
    vote,
)
from penmath.grammar import Grammar
from penmath.ink.strokes import Points
from penmath.synthesis.prototypes import shipped_prototypes

# These are set by judgement and not fitted. benchmarks/teaching.py measures a change to them.
_STRANGE = -5.0
"""A sample claims ink if the network gives its label less log probability than this."""
_CLAIM = 4.0
"""The distance between embeddings within which it wins; a writer's own x's are about half as far apart."""
_CLAIM_OF_RUN = 3.0
"""The same for strokes that the network takes for several symbols."""
_CLEAR = -0.2
"""The log probability above which the network's own label is given up only to a better likeness."""
_CLAIM_SLOPE = 3.0
"""How fast its log probability falls beyond that distance."""
_SURE = 12.0
"""The log odds that strokes which are claimed together are one symbol."""
_OTHER_SCALE = 3.0
"""Ink so many times larger or smaller than the samples comes from another zoom or device."""


class _SampleFeatures(NamedTuple):
    """What the network makes of the samples, one a row."""

    embeddings: Embeddings
    style: StyleFeatures
    log_probabilities: Floats
    """Of each one's label, by the network alone."""


class TaughtGrader:
    """The learned grades, adapted to samples. The network is unchanged, so they take effect at once."""

    def __init__(self, samples: Iterable[Sample] = (), base: LearnedGrader | None = None) -> None:
        self.samples = tuple(samples)
        self._base = base or LearnedGrader()
        self._labels = tuple(dict.fromkeys([*self._base.labels, *(sample.label for sample in self.samples)]))
        self._columns = np.array([self._labels.index(sample.label) for sample in self.samples])
        self._features: dict[Sample, _SampleFeatures] = {}
        self._usual: dict[str, Embeddings | None] = {}

    def with_samples(self, samples: Iterable[Sample]) -> "TaughtGrader":
        """A grader for other samples, which reuses the features that this one has computed."""
        grader = TaughtGrader(samples, self._base)
        grader._usual = self._usual
        grader._features = {
            sample: self._features[sample] for sample in grader.samples if sample in self._features
        }
        return grader

    def shape(self, label: str) -> int:
        return BOX

    def grade(self, strokes: Sequence[Points]) -> LearnedGrades:
        if not self.samples:
            return self._base.grade(strokes)
        outputs = self._base.run_network(strokes)
        for run in self._claimed_runs(outputs):
            outputs = _joined(outputs, run)
        line = segment(outputs)
        clear = self._clear_labels(line)
        style = StyleFeatures.of(line.groups, outputs, strokes)
        scores = adapted(self._widened(line.scores), self._labels, style, self._examples(style.units[0]))
        # The vote comes after the bias, or one misreading would confirm another that resembles it.
        line = vote(replace(line, scores=scores))
        if self._claims.any():
            embeddings = Embeddings.of(line.groups, outputs.traces, outputs.shapes)
            line = replace(line, scores=self._claimed(line.scores, embeddings, clear))
        return to_grades(line, self._labels)

    @cached_property
    def _taught(self) -> _SampleFeatures:
        for sample in self.samples:
            if sample not in self._features:
                self._features[sample] = self._describe(sample)
        embeddings, style, logs = zip(*(self._features[sample] for sample in self.samples), strict=True)
        return _SampleFeatures(
            Embeddings(*_stacked(embeddings)), StyleFeatures(*_stacked(style)), np.concatenate(logs)
        )

    @cached_property
    def _claims(self) -> NDArray[np.bool_]:
        """Which samples claim ink. A known symbol from the middle of a line may just be badly written."""
        is_new = np.array([sample.role is not None for sample in self.samples])
        is_alone = np.array([not sample.context for sample in self.samples])
        claims: NDArray[np.bool_] = is_new | (is_alone & (self._taught.log_probabilities < _STRANGE))
        return claims

    def _describe(self, sample: Sample) -> _SampleFeatures:
        # The sample goes after the strokes that start to its left, which is usually when it was written.
        start = sum(other[:, 0].min() < sample.strokes[0][:, 0].min() for other in sample.context)
        strokes = (*sample.context[:start], *sample.strokes, *sample.context[start:])
        outputs = self._base.run_network(strokes)
        own = [tuple(range(start, start + len(sample.strokes)))]
        scores = self._widened(label_groups(outputs, own))
        embeddings = Embeddings.of(own, outputs.traces, outputs.shapes)
        return _SampleFeatures(
            embeddings, StyleFeatures.of(own, outputs, strokes), scores[:, self._labels.index(sample.label)]
        )

    def _widened(self, scores: Floats) -> Floats:
        """With a column for each new label, to which the network gives no chance."""
        return np.pad(scores, ((0, 0), (0, len(self._labels) - scores.shape[1])), constant_values=-np.inf)

    def _examples(self, unit: float) -> Examples:
        """The samples, for ink whose typical stroke has this size."""
        in_line = np.array([bool(sample.context) for sample in self.samples])
        style, labels = self._taught.style, tuple(sample.label for sample in self.samples)
        usual = float(np.median(style.units[in_line])) if in_line.any() else 0.0
        if usual and not usual / _OTHER_SCALE < unit < usual * _OTHER_SCALE:
            style = style._replace(sizes=style.sizes * (unit / usual))
        # A sample that was written alone has no surroundings, and its size means nothing.
        return Examples(style, labels, np.exp(self._taught.log_probabilities), in_line, in_line)

    def _claimed(self, scores: Floats, embeddings: Embeddings, clear: Sequence[str | None]) -> Floats:
        distances = embeddings.distances(self._taught.embeddings)[:, self._claims]
        claims = _CLAIM_SLOPE * (_CLAIM - distances)
        # A plus stays a plus, unless it is more like the taught dagger than like anybody's plus.
        for row in np.flatnonzero(distances.min(axis=1) < 2 * _CLAIM).tolist():
            if (label := clear[row]) and (usual := self._usual_shapes(label)):
                nearest = Embeddings(*(part[[row]] for part in embeddings)).distances(usual).min()
                claims[row, distances[row] > nearest] = -np.inf
        np.maximum.at(scores.T, self._columns[self._claims], claims.T)
        return scores - np.maximum(log_total(scores), 0)

    def _clear_labels(self, line: LabelScores) -> list[str | None]:
        """For each group, the label that the network is sure of."""
        best, is_clear = line.scores.argmax(axis=1), line.scores.max(axis=1) > _CLEAR
        return [self._labels[n] if sure else None for n, sure in zip(best, is_clear, strict=True)]

    def _usual_shapes(self, label: str) -> Embeddings | None:
        """Those of the label's prototypes, which are the ways in which most people write it."""
        if label not in self._usual:
            shapes = [p.strokes.astype(np.float64) for p in shipped_prototypes() if p.label == label]
            self._usual[label] = None
            if shapes:
                outputs = self._base.run_network([stroke for shape in shapes for stroke in shape])
                groups = [tuple(range(*span)) for span in pairwise(accumulate(map(len, shapes), initial=0))]
                self._usual[label] = Embeddings.of(groups, outputs.traces, outputs.shapes)
        return self._usual[label]

    def _claimed_runs(self, outputs: NetworkOutputs) -> list[StrokeGroup]:
        """Runs of several consecutive strokes that a sample claims; of overlapping ones, the closest.

        A run may join several of the network's symbols, but takes no part of one.
        """
        embeddings = self._taught.embeddings
        claimants = Embeddings(*(part[self._claims & (embeddings.counts > 1)] for part in embeddings))
        lengths = sorted({int(count) for count in claimants.counts})
        runs = [tuple(range(end - n, end)) for n in lengths for end in range(n, len(outputs.traces) + 1)]
        cuts = partition(outputs.together) if runs else []
        runs = [run for run in runs if all(set(own) <= set(run) or set(own).isdisjoint(run) for own in cuts)]
        if not runs:
            return []
        distances = Embeddings.of(runs, outputs.traces, outputs.shapes).distances(claimants).min(axis=1)
        claimed: list[StrokeGroup] = []
        for distance, run in sorted(zip(distances.tolist(), runs, strict=True)):
            if distance < _CLAIM_OF_RUN and all(set(run).isdisjoint(other) for other in claimed):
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


def _joined(outputs: NetworkOutputs, group: StrokeGroup) -> NetworkOutputs:
    """The outputs, had the network taken these strokes for one symbol."""
    own = list(group)
    together, links, roots = outputs.together.copy(), outputs.links.copy(), outputs.roots.copy()
    together[own] = together[:, own] = -_SURE
    together[np.ix_(own, own)] = _SURE
    # The symbol takes the parents that its strokes had, other than each other.
    parents = links[:, :, own].sum(axis=2, keepdims=True)
    parents[:, own] = 0
    root = roots[own].sum() + np.float32(1e-9)
    links[:, :, own], roots[own] = parents / (parents.sum() + root), root / (parents.sum() + root)
    return outputs._replace(together=together, links=links, roots=roots)
