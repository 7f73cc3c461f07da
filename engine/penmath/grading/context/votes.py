"""One writer makes the same shape all day, so the symbols of earlier lines vote on those that look like them.

A symbol votes with the network's probabilities for its labels. Those depend on its line's ink alone, so a
change to one line never passes from line to line down the page.
"""

from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from penmath.grading.groups import StrokeGroup
from penmath.grading.similarity import Embeddings
from penmath.grading.stages import LearnedGrades

EARLIER_LINES = 12
"""How many lines vote. It bounds the work that an edit to an early line causes."""
_RANGE, _SIZE = 3.0, 15.0
"""As for the votes within a line in `stages.py`: a vote is size × exp(−distance / range)."""
_LABELS_VOTED_FOR = 3


class Voter(NamedTuple):
    """An earlier line."""

    grades: LearnedGrades
    silent: frozenset[int] = frozenset()
    """The positions of strokes with a locked label, which overrules what the network took them for."""


class _Symbols(NamedTuple):
    """The symbols of the likeliest partition of one line."""

    groups: list[StrokeGroup]
    embeddings: Embeddings
    ballots: list[tuple[int, str, float]]
    """A symbol's position, one of its likeliest labels, and that label's probability."""


_known: WeakKeyDictionary[LearnedGrades, _Symbols] = WeakKeyDictionary()


def votes(line: LearnedGrades, earlier: Sequence[Voter]) -> dict[StrokeGroup, dict[str, float]]:
    """For each likely symbol of a line, log(1 + the votes) for each of its labels."""
    if not earlier:
        return {}
    own = _symbols(line)
    offered = [group.labels for group in line.groups[: len(own.groups)]]
    columns = {label: n for n, label in enumerate(dict.fromkeys(label for some in offered for label in some))}
    totals = np.zeros((len(own.groups), len(columns)))
    for grades, silent in earlier:
        voters = _symbols(grades)
        ballots = np.zeros((len(voters.groups), len(columns)))
        for symbol, label, probability in voters.ballots:
            if label in columns and silent.isdisjoint(voters.groups[symbol]):
                ballots[symbol, columns[label]] = probability
        totals += np.exp(-own.embeddings.distances(voters.embeddings) / _RANGE) @ ballots
    rows = zip(own.groups, offered, np.log1p(_SIZE * totals).tolist(), strict=True)
    return {group: {label: row[columns[label]] for label in labels} for group, labels, row in rows}


def _symbols(line: LearnedGrades) -> _Symbols:
    if line not in _known:
        # The partition comes first among the groups, and so ends where every stroke is in one.
        count = int(np.searchsorted(np.cumsum([len(g.strokes) for g in line.groups]), len(line.roots))) + 1
        groups = [group.strokes for group in line.groups[:count]]
        ballots = [
            (position, label, float(np.exp(grade)))
            for position, group in enumerate(line.groups[:count])
            for label, grade in list(group.labels.items())[:_LABELS_VOTED_FOR]
        ]
        _known[line] = _Symbols(
            groups, Embeddings.of(groups, line.outputs.traces, line.outputs.shapes), ballots
        )
    return _known[line]
