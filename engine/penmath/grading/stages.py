"""From the network's outputs to grades, in named stages.

1. `segment` proposes groups of strokes, each with a log probability for every label.
2. `teaching.py` may bias those towards the writer's taught samples.
3. `vote` lets symbols of the line that look alike support each other's labels.
4. `to_grades` keeps each group's best labels, and has `grids.py` correct the links between a grid's cells.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.grading.features import Floats, boxes
from penmath.grading.grids import with_columns
from penmath.grading.groups import StrokeGroup, candidates, evidence, membership, partition
from penmath.grading.interface import Group, Pairs
from penmath.grading.similarity import Embeddings, biased

LABELS_OFFERED = 12

_LEAST_PROBABILITY = 1e-12
_MAY_BE_TOGETHER = -4.0
"""Two strokes with higher log odds than this may end up in one symbol, and so may share their children."""

_VOTE_RANGE = 3.0
"""The distance between two symbols' embeddings over which a vote falls to 1/e. It sets their unit."""
# Fitted by `scripts/fit_stages.py votes`.
_VOTE_SIZE, _VOTE_WEIGHT = 15.0, 0.7
"""A label's log probability rises by weight × log(1 + size × its votes)."""


class NetworkOutputs(NamedTuple):
    """One line of ink, resampled, and what the network says of it."""

    traces: Floats
    labels: Floats
    """(strokes, labels): the log probability of each label for the symbol that the stroke is part of."""
    together: Floats
    """(strokes, strokes): the log odds that both are parts of one symbol."""
    links: Floats
    """(link, parent stroke, child stroke): probabilities. A child's sum to 1 together with its `roots`."""
    roots: Floats
    """(strokes): the probability that the stroke's symbol has no parent, and so begins the line."""
    shapes: Floats
    """(strokes, features): an embedding of each stroke by itself."""
    contexts: Floats
    """(strokes, features): an embedding of each stroke among the others."""


@dataclass(frozen=True, eq=False)
class LabelScores:
    """What passes from stage to stage."""

    outputs: NetworkOutputs
    groups: list[StrokeGroup]
    """The likeliest partition of the strokes into symbols, and then its rivals."""
    symbols: int
    """How many of the groups make that partition."""
    scores: Floats
    """(groups, labels): log probabilities."""


@dataclass(frozen=True, eq=False)
class LearnedGrades:
    """The `Grades` of one line of ink."""

    groups: Sequence[Group]
    links: Floats
    roots: Floats
    outputs: NetworkOutputs

    def relate(self, pairs: Pairs) -> NDArray[np.float64]:
        return relate_by(self.outputs.links, pairs)


def relate_by(links: Floats, pairs: Pairs) -> NDArray[np.float64]:
    """The grade of each pair's relation, given the probabilities of the links between strokes."""
    return _relate(links, pairs.members, pairs.link, pairs.parent, pairs.child)


def segment(outputs: NetworkOutputs) -> LabelScores:
    best = partition(outputs.together)
    groups = candidates(outputs.together, best)
    return LabelScores(outputs, groups, len(best), label_groups(outputs, groups))


def label_groups(outputs: NetworkOutputs, groups: list[StrokeGroup]) -> Floats:
    """(groups, labels): the mean over a group's strokes of each label's log probability."""
    members = membership(groups, len(outputs.labels))
    means: Floats = members @ outputs.labels / members.sum(axis=1, keepdims=True)
    return means


def vote(line: LabelScores) -> LabelScores:
    """A writer's two x's look alike, so a clear x makes x likelier for an unclear one that resembles it."""
    own, rivals = np.split(line.scores, [line.symbols])
    embeddings = Embeddings.of(line.groups[: line.symbols], line.outputs.traces, line.outputs.shapes)
    similarity = np.exp(-embeddings.distances(embeddings) / _VOTE_RANGE)
    np.fill_diagonal(similarity, 0)
    bias = _VOTE_WEIGHT * np.log1p(_VOTE_SIZE * similarity @ np.exp(own))
    return replace(line, scores=np.concatenate([biased(own, bias), rivals]))


def to_grades(line: LabelScores, labels: Sequence[str]) -> LearnedGrades:
    """`labels` name the columns of the scores."""
    outputs = line.outputs
    members = membership(line.groups, len(outputs.labels))
    shares = line.scores + (evidence(outputs.together, members) / members.sum(axis=1))[:, None]
    best = _greatest(shares, min(LABELS_OFFERED, len(labels)))
    ranked = zip(line.groups, best.tolist(), np.take_along_axis(shares, best, axis=1).tolist(), strict=True)
    offered = [
        Group(strokes, dict(zip(map(labels.__getitem__, numbers), grades, strict=True)))
        for strokes, numbers, grades in ranked
    ]
    links = with_columns(outputs.links, boxes(outputs.traces), offered)
    same_symbol = (outputs.together > _MAY_BE_TOGETHER) | np.eye(len(outputs.labels), dtype=np.bool_)
    estimates = log_of(same_symbol.astype(np.float32) @ links)
    return LearnedGrades(offered, estimates, log_of(outputs.roots), outputs._replace(links=links))


def log_of(probabilities: Floats) -> Floats:
    logs: Floats = np.log(np.clip(probabilities, _LEAST_PROBABILITY, 1))
    return logs


@kernel
def _greatest(scores: Floats, count: int) -> NDArray[np.int64]:
    """The columns of each row's greatest scores, in falling order. Sorting whole rows takes far longer."""
    best = np.empty((len(scores), count), np.int64)
    for row in range(len(scores)):
        for column, score in enumerate(scores[row]):
            place = min(column, count)
            while place > 0 and score > scores[row, best[row, place - 1]]:
                if place < count:
                    best[row, place] = best[row, place - 1]
                place -= 1
            if place < count:
                best[row, place] = column
    return best


@kernel
def _relate(
    links: Floats,
    members: NDArray[np.bool_],
    link: NDArray[np.int32],
    parent: NDArray[np.int32],
    child: NDArray[np.int32],
) -> NDArray[np.float64]:
    """For each pair, the mean over the child's strokes of the log probability of that link to the parent."""
    grades = np.empty(len(link))
    strokes = members.shape[1]
    for pair in range(len(link)):
        total, count = 0.0, 0
        for stroke in range(strokes):
            if members[child[pair], stroke]:
                probability = _LEAST_PROBABILITY
                for other in range(strokes):
                    if members[parent[pair], other]:
                        probability += links[link[pair], other, stroke]
                total += np.log(min(probability, 1.0))
                count += 1
        grades[pair] = total / count if count else -np.inf
    return grades
