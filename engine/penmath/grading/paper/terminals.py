"""The terminal symbol relation r_Σ (section 5.1), as logarithms of scores."""

from collections.abc import Sequence

import numpy as np

from penmath.grading.features import Floats
from penmath.grading.groups import membership
from penmath.grading.interface import Group
from penmath.grading.paper.grouping import DOT_SIZE, Candidate, candidates, merged
from penmath.grading.paper.matching import Matcher
from penmath.notation import symbols
from penmath.synthesis.glyphs import metrics
from penmath.synthesis.prototypes import Prototype

LABELS_OFFERED = 5
_LABEL_SLACK = 1.8
_GROUP_SLACK = 1.0
"""Labels and groups that are this far behind the best are not offered."""

_LAST_RESORT = -8.0
"""Added for such a group of one stroke, which must be offered all the same."""

_STACKED = (
    *"=ij!:;",
    r"\equiv",
    r"\approx",
    r"\leq",
    r"\geq",
    r"\subseteq",
    r"\Rightarrow",
    r"\pm",
    r"\mp",
    r"\div",
    r"\Xi",
    r"\Theta",
    "?",
    r"\simeq",
    r"\cong",
    r"\doteq",
    r"\triangleq",
    r"\not\equiv",
    r"\subsetneq",
    r"\supseteq",
    r"\Leftarrow",
    r"\rightleftharpoons",
    r"\vdots",
)
_DOT_PATTERNS = (r"\ldots", r"\cdots", r"\ddots", r"\therefore", r"\because")
_SPREAD = (*symbols.FUNCTIONS, *_DOT_PATTERNS, r"\ll", r"\gg", r"\iint", r"\%")
_DOTS = (".", r"\cdot")
_STRETCHED = ("-", r"\sqrt", r"\int", r"\sum", *symbols.BRACKETS)

_NOISE = 0.05
"""Added to a distance before it is inverted, or any straight line would be a perfect minus."""
_SHARPNESS = 3.0
"""The power of the inverted distance."""
_COMMONNESS = 0.2
"""The power of a label's number of samples."""
_AUGMENTATION = 4.0
"""The weight of the scores of the smaller symbols within a symbol."""
_SIZE_WEIGHT = 1.5
"""The power by which an unusual size lowers a score."""
_X_HEIGHT = 0.8
"""In typical stroke sizes."""


class Terminals:
    """Scores groups of strokes against a set of prototypes."""

    def __init__(self, prototypes: Sequence[Prototype]) -> None:
        self._matcher = Matcher(prototypes)
        self._labels = labels = self._matcher.labels
        samples = dict.fromkeys(labels, 0)
        for prototype in prototypes:
            samples[prototype.label] += prototype.members
        self._prior = _COMMONNESS * np.log(list(samples.values()))
        self._kinds = np.array([2 if label in _SPREAD else int(label in _STACKED) for label in labels])
        self._sizes = np.log([_X_HEIGHT * metrics(label).size for label in labels])
        self._stretches, self._is_dot = np.isin(labels, _STRETCHED), np.isin(labels, _DOTS)
        self._upright = np.array([metrics(label).upright for label in labels])
        self._contains = self._containment(prototypes)

    def _likeness(self, strokes: Sequence[Floats]) -> Floats:
        """For each label, the inverted distance: 1 for a perfect match and 0 for none."""
        likeness: Floats = _NOISE / (_NOISE + self._matcher.distances(strokes))
        return likeness

    def _containment(self, prototypes: Sequence[Prototype]) -> Floats:
        """(label, smaller label): how much some strokes of the first look like the second, as in E and F."""
        contains = np.zeros((len(self._labels), len(self._labels)), np.float32)
        clearest = {p.label: p.strokes for p in reversed(prototypes) if len(p.strokes) > 1}
        for label, strokes in clearest.items():
            parts = [[stroke] for stroke in strokes]
            if len(strokes) > 2:
                parts += [list(strokes[:-1]), list(strokes[1:])]
            row = np.max([self._likeness(part) for part in parts], axis=0) ** _SHARPNESS
            contains[self._labels.index(label)] = row / (row.sum() or 1.0)
        return contains

    def groups(self, traces: Floats) -> list[Group]:
        found = list(candidates(traces))
        likeness = np.array([self._group_likeness([traces[n] for n in group.strokes]) for group in found])
        members = membership([group.strokes for group in found], len(traces)).astype(np.bool_)

        scores = np.empty(likeness.shape)
        for number, group in enumerate(found):
            parts = (members <= members[number]).all(axis=1) & (np.arange(len(found)) != number)
            support = self._contains @ likeness[parts].max(axis=0, initial=0.0)
            augmented = likeness[number] * (1 + _AUGMENTATION * support)
            scores[number] = self._log_scores(group, traces[members[number]], augmented)

        # Every reading holds each stroke once, so scaling a stroke's best score to 1 changes no ranking.
        tops = scores.max(axis=1)
        best = np.where(members, tops[:, None], -np.inf).max(axis=0)
        scores -= (members @ best / members.sum(axis=1))[:, None]
        offered = []
        for group, row in zip(found, scores, strict=True):
            if row.max() >= -_GROUP_SLACK:
                offered.append(Group(group.strokes, self._offered(row)))
            elif len(group.strokes) == 1:
                offered.append(Group(group.strokes, self._offered(row + _LAST_RESORT)))
        return offered

    def _group_likeness(self, strokes: list[Floats]) -> Floats:
        if len(strokes) == 1:
            size = float(np.ptp(strokes[0], axis=0).max())
            # A dot has no shape to match: it is known by its size.
            as_dot = 0.6 * min(0.6 * DOT_SIZE / max(size, 1e-6), 1.0)
            return np.where(self._is_dot, as_dot, self._likeness(strokes)).astype(np.float32)
        joined = merged(strokes)
        if len(joined) == len(strokes):
            return self._likeness(strokes)
        return np.maximum(self._likeness(strokes), self._likeness(joined))

    def _log_scores(self, group: Candidate, traces: Floats, likeness: Floats) -> Floats:
        width, height = np.ptp(traces.reshape(-1, 2), axis=0) + 0.02
        excess = np.log(np.where(self._upright, height, max(width, height))) - self._sizes
        # Scripts are small, and bars and brackets grow.
        misfit = np.where(excess < 0, -excess - 0.5, np.where(self._stretches, 0.0, excess - 0.3))
        misfit = np.where(self._is_dot, 0.0, np.maximum(misfit, 0.0))
        weights = np.array([group.proximity, group.stacked, group.spread])[self._kinds]
        logs: Floats = _SHARPNESS * np.log(likeness + 1e-6) + np.log(weights + 1e-6)
        logs += self._prior - _SIZE_WEIGHT * misfit
        return logs

    def _offered(self, scores: Floats) -> dict[str, float]:
        best = np.argsort(-scores, kind="stable")[:LABELS_OFFERED]
        least = scores[best[0]] - _LABEL_SLACK
        return {self._labels[n]: min(float(scores[n]), 0.0) for n in best if scores[n] >= least}
