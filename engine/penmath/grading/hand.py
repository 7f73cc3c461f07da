"""A writer's hand, as far as the corrections on one page show it, and grades that lean to it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from penmath.grading.adaptation import Examples, StyleFeatures, adapted
from penmath.grading.groups import StrokeGroup
from penmath.grading.interface import Grades, Group
from penmath.grading.stages import LABELS_OFFERED, LearnedGrades
from penmath.ink.strokes import Points
from penmath.notation.labels import written_as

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

    def __init__(self, examples: Sequence[Examples] = ()) -> None:
        self._examples = Examples.together(examples) if examples else None
        self._adapted: WeakKeyDictionary[LearnedGrades, LearnedGrades] = WeakKeyDictionary()

    def grading(self, grade: _Grading) -> _Grading:
        """What `grade` gives, with the labels leaning to this hand. Only a network's grades can."""
        return lambda strokes: self._adapt(grade(strokes), list(strokes.values()))

    def _adapt(self, grades: Grades, strokes: Sequence[Points]) -> Grades:
        if self._examples is None or not isinstance(grades, LearnedGrades):
            return grades
        if grades not in self._adapted:
            self._adapted[grades] = replace(grades, groups=_relabelled(grades, strokes, self._examples))
        return self._adapted[grades]


NO_HAND = Hand()


def _relabelled(grades: LearnedGrades, strokes: Sequence[Points], examples: Examples) -> list[Group]:
    groups = grades.groups
    labels = list(dict.fromkeys([*(label for group in groups for label in group.labels), *examples.labels]))
    columns = {label: column for column, label in enumerate(labels)}
    scores = np.full((len(groups), len(labels)), -np.inf, np.float32)
    for row, group in zip(scores, groups, strict=True):
        row[[columns[label] for label in group.labels]] = list(group.labels.values())
    # A variant, such as a bold v, starts with the chances of the plain symbol that it is written as.
    for label in set(examples.labels):
        if (plain := _plain(label)) != label and plain in columns:
            scores[:, columns[label]] = np.maximum(scores[:, columns[label]], scores[:, columns[plain]])

    ink = StyleFeatures.of([group.strokes for group in groups], grades.outputs, strokes)
    scores = adapted(scores, labels, ink, examples).clip(max=0)
    best = np.argsort(-scores, axis=1, kind="stable")[:, :LABELS_OFFERED].tolist()
    return [
        Group(group.strokes, {labels[n]: row[n] for n in numbers if row[n] > -np.inf})
        for group, row, numbers in zip(groups, scores.tolist(), best, strict=True)
    ]


def _plain(label: str) -> str:
    first, *others = written_as(label)
    return label if others else first
