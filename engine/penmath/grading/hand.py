"""A writer's hand, as far as the corrections on one page show it, and grades that lean to it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from penmath.grading.adaptation import Examples, StyleFeatures, adapted
from penmath.grading.features import Floats
from penmath.grading.groups import StrokeGroup, membership, partition_length
from penmath.grading.interface import Grades, Group
from penmath.grading.recurrence import Pair, Recurrence
from penmath.grading.stages import LABELS_OFFERED, LearnedGrades
from penmath.ink.strokes import Points
from penmath.notation.labels import written_as
from penmath.notation.symbols import LABELS

_Grading = Callable[[Mapping[int, Points]], Grades]


class KnownSymbol(NamedTuple):
    strokes: StrokeGroup
    label: str


def examples_in(grades: LearnedGrades, strokes: Sequence[Points], known: Sequence[KnownSymbol]) -> Examples:
    """The known symbols of some graded ink. Ink that is one symbol was corrected because it was misread."""
    groups, labels = zip(*known, strict=True)
    offered = {group.strokes: group.labels for group in grades.groups}
    in_line = np.array([len(group) < len(strokes) for group in groups])
    expected = np.exp([offered.get(group, {}).get(_plain(label), -np.inf) for group, label in known])
    style = StyleFeatures.of(list(groups), grades.outputs, strokes)
    return Examples(style, labels, expected * in_line, in_line, np.ones(len(known), np.bool_))


class Hand:
    """It never changes. With no examples it leaves all grades as they are."""

    def __init__(self, examples: Sequence[Examples] = (), pairs: Iterable[Pair] = ()) -> None:
        self._examples = Examples.together(examples) if examples else None
        self._recurrence = Recurrence(pairs)
        self._adapted: WeakKeyDictionary[LearnedGrades, LearnedGrades] = WeakKeyDictionary()

    def grading(self, grade: _Grading) -> _Grading:
        """What `grade` gives, with the labels and links leaning to this hand. Only a network's grades can."""
        return lambda strokes: self._adapt(grade(strokes), list(strokes.values()))

    def _adapt(self, grades: Grades, strokes: Sequence[Points]) -> Grades:
        if self._examples is None or not isinstance(grades, LearnedGrades):
            return grades
        if grades not in self._adapted:
            self._adapted[grades] = _leaning(grades, strokes, self._examples, self._recurrence)
        return self._adapted[grades]


NO_HAND = Hand()


def _leaning(
    grades: LearnedGrades, strokes: Sequence[Points], examples: Examples, recurrence: Recurrence
) -> LearnedGrades:
    groups = [group.strokes for group in grades.groups]
    labels, scores = _offered(grades.groups, examples)
    scores = adapted(scores, labels, StyleFeatures.of(groups, grades.outputs, strokes), examples)

    symbols = partition_length(groups, len(strokes))
    members = membership(groups[:symbols], len(strokes))
    links = members @ grades.outputs.links @ members.T / members.sum(axis=1)
    scores[:symbols], factors = recurrence.weigh(scores[:symbols], labels, links)

    best = np.argsort(-scores, axis=1, kind="stable")[:, :LABELS_OFFERED].tolist()
    relabelled = [
        Group(group, {labels[n]: row[n] for n in numbers if row[n] > -np.inf})
        for group, row, numbers in zip(groups, scores.clip(max=0).tolist(), best, strict=True)
    ]
    return _relinked(replace(grades, groups=relabelled), members.T @ factors @ members)


def _offered(groups: Sequence[Group], examples: Examples) -> tuple[list[str], Floats]:
    """The labels of the groups and of the examples, and (groups, labels): the log grade of each."""
    labels = list(dict.fromkeys([*(label for group in groups for label in group.labels), *examples.labels]))
    columns = {label: column for column, label in enumerate(labels)}
    scores = np.full((len(groups), len(labels)), -np.inf, np.float32)
    for row, group in zip(scores, groups, strict=True):
        row[[columns[label] for label in group.labels]] = list(group.labels.values())
    runners_up = np.array([[*group.labels.values(), -np.inf][1] for group in groups], np.float32)
    for label in set(examples.labels).difference(LABELS):
        plain, own = _plain(label), scores[:, columns[label]]
        if plain not in LABELS:
            # What the network has no label for, such as two joined letters, starts where it has its doubts.
            np.maximum(own, runners_up, out=own)
        elif plain in columns:
            # A variant, such as a bold v, starts with the chances of the plain symbol that it is written as.
            np.maximum(own, scores[:, columns[plain]], out=own)
    return labels, scores


def _relinked(grades: LearnedGrades, factors: Floats) -> LearnedGrades:
    """The grades with each link between strokes so many times likelier. A child's still sum to 1."""
    outputs = grades.outputs
    totals = 1 + (outputs.links * (factors - 1)).sum(axis=(0, 1))
    factors = factors / totals
    return replace(
        grades,
        links=np.minimum(grades.links + np.log(factors), 0),
        roots=grades.roots - np.log(totals),
        outputs=outputs._replace(links=outputs.links * factors, roots=outputs.roots / totals),
    )


def _plain(label: str) -> str:
    first, *others = written_as(label)
    return label if others else first
