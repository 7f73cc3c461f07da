"""The default grades: a small network's opinion of each stroke and each pair of strokes.

It gives each stroke a label for its symbol and a pointer to the symbol which that one hangs from, and
each pair the odds of being one symbol. docs/training.md describes it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath._support.models import open_model
from penmath._support.textfiles import AnyPath
from penmath.errors import PenmathError
from penmath.grading.features import Floats, boxes, describe, trace
from penmath.grading.grids import with_columns
from penmath.grading.groups import Strokes, candidates, evidence, membership, partition
from penmath.grading.interface import BOX, Group, Pairs
from penmath.grading.likeness import Looks, leaning
from penmath.ink.strokes import Points
from penmath.notation.layout import Link

MODEL_VERSION = "2"
"""Names the features that a model expects and the outputs that it gives."""
MODEL_VERSIONS = ("1", MODEL_VERSION)
"""Version 1 takes no pictures, and has no link for a lower prescript."""
MAX_STROKES = 1000
"""In one line. Memory grows with the square of this; CROHME's longest expression has 115."""
LABELS_OFFERED = 12

_LEAST_PROBABILITY = 1e-12
_MAY_BE_TOGETHER = -4.0
"""Log odds above which a stroke may speak for another in the relation test."""

# Fitted on dev-2013: the distance over which likeness fades, and the weight of a look-alike's label.
_ALIKE, _VOTE, _AGREEMENT = 3.0, 15.0, 0.7

_shipped_model = cache(partial(open_model, "grades", MODEL_VERSIONS))


class Opinion(NamedTuple):
    """One line of ink, and the network's outputs for it."""

    traces: Floats
    labels: Floats
    """(strokes, labels): log probabilities."""
    together: Floats
    """(strokes, strokes): log odds of being one symbol."""
    links: Floats
    """(link, parent stroke, child stroke): probabilities, which sum to 1 for a child along with its root."""
    roots: Floats
    """(strokes): the probability of hanging from nothing."""
    shapes: Floats
    """(strokes, features): each stroke by itself."""
    contexts: Floats
    """(strokes, features): each stroke among the others."""


OUTPUTS = list(Opinion._fields[1:])


@dataclass(frozen=True, eq=False)
class LearnedGrades:
    """The `Grades` of one line of ink."""

    groups: Sequence[Group]
    links: Floats
    roots: Floats
    opinion: Opinion

    def relate(self, pairs: Pairs) -> NDArray[np.float64]:
        return _relate(self.opinion.links, pairs.members, pairs.link, pairs.parent, pairs.child)


class LearnedGrader:
    """The `Grader` of the shipped network, or of another that `penmath train` exported."""

    def __init__(self, model: AnyPath | None = None) -> None:
        self._session = _shipped_model() if model is None else open_model("grades", MODEL_VERSIONS, model)
        self.labels = tuple(self._session.get_modelmeta().custom_metadata_map["labels"].split())
        self._inputs = [given.name for given in self._session.get_inputs()]

    def shape(self, label: str) -> int:
        return BOX

    def grade(self, strokes: Sequence[Points]) -> LearnedGrades:
        opinion = self.consult(strokes)
        best = partition(opinion.together)
        groups = candidates(opinion.together, best)
        return grades_of(opinion, groups, agreeing(label_groups(opinion, groups), opinion, best), self.labels)

    def consult(self, strokes: Sequence[Points]) -> Opinion:
        """Run the network."""
        if len(strokes) > MAX_STROKES:
            raise PenmathError(f"a line has {len(strokes):,} strokes, over the limit of {MAX_STROKES:,}")
        traces = trace(strokes)
        features = describe(traces)
        inputs = {name: getattr(features, name)[None] for name in self._inputs}
        opinion = Opinion(traces, *(output[0] for output in self._session.run(OUTPUTS, inputs)))
        if missing := len(Link) - len(opinion.links):
            # An older model gives no chance to the links that were added after it.
            opinion = opinion._replace(links=np.pad(opinion.links, ((0, missing), (0, 0), (0, 0))))
        return opinion


def agreeing(scores: Floats, opinion: Opinion, symbols: list[Strokes]) -> Floats:
    """A writer's two x's look alike, so symbols that look alike lean to each other's labels.

    `scores` are log probabilities of (groups, labels), and the first groups are the `symbols`.
    """
    looks, own = Looks.of(symbols, opinion.traces, opinion.shapes), scores[: len(symbols)]
    likeness = np.exp(-looks.distances(looks) / _ALIKE)
    np.fill_diagonal(likeness, 0)
    bonus = _AGREEMENT * np.log1p(_VOTE * likeness @ np.exp(own))
    return np.concatenate([leaning(own, bonus), scores[len(symbols) :]])


def label_groups(opinion: Opinion, groups: list[Strokes]) -> Floats:
    """(groups, labels): the mean over a group's strokes of each label's log probability."""
    members = membership(groups, len(opinion.labels))
    means: Floats = members @ opinion.labels / members.sum(axis=1, keepdims=True)
    return means


def grades_of(
    opinion: Opinion, groups: list[Strokes], scores: Floats, labels: Sequence[str]
) -> LearnedGrades:
    """The grades, given each group's log probability of each label."""
    members = membership(groups, len(opinion.labels))
    shares = scores + (evidence(opinion.together, members) / members.sum(axis=1))[:, None]
    best = np.argsort(-shares, axis=1, kind="stable")[:, :LABELS_OFFERED]
    ranked = zip(groups, best.tolist(), np.take_along_axis(shares, best, axis=1).tolist(), strict=True)
    offered = [
        Group(strokes, {labels[number]: grade for number, grade in zip(numbers, grades, strict=True)})
        for strokes, numbers, grades in ranked
    ]
    links = with_columns(opinion.links, boxes(opinion.traces), offered)
    fellows = (opinion.together > _MAY_BE_TOGETHER) | np.eye(len(opinion.labels), dtype=np.bool_)
    estimates = _log(fellows.astype(np.float32) @ links)
    return LearnedGrades(offered, estimates, _log(opinion.roots), opinion._replace(links=links))


def _log(probabilities: Floats) -> Floats:
    logs: Floats = np.log(np.clip(probabilities, _LEAST_PROBABILITY, 1))
    return logs


@kernel
def _relate(
    links: Floats,
    members: NDArray[np.bool_],
    link: NDArray[np.int32],
    parent: NDArray[np.int32],
    child: NDArray[np.int32],
) -> NDArray[np.float64]:
    """For each pair, the mean over the child's strokes of the log of what they give the parent's."""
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
