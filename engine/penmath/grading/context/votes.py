"""One writer makes the same shape all day, so the symbols of earlier lines vote on those that look like them.

A symbol votes with the network's probabilities for its labels. Those depend on its line's ink alone, so a
change to one line never passes from line to line down the page.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from penmath.grading.features import Floats
from penmath.grading.groups import StrokeGroup, partition_length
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


class _Pool(NamedTuple):
    """The symbols of all the earlier lines."""

    embeddings: Embeddings
    columns: dict[str, int]
    ballots: Floats
    """(symbols, columns): probabilities. A last column of zeros stands for all other labels."""


_known: WeakKeyDictionary[LearnedGrades, _Symbols] = WeakKeyDictionary()


def votes(line: LearnedGrades, earlier: Sequence[Voter]) -> dict[StrokeGroup, dict[str, float]]:
    """For each likely symbol of a line, log(1 + the votes) for each of its labels."""
    if not earlier:
        return {}
    own, pool = _symbols(line), _pooled(tuple(earlier))
    totals = np.exp(-own.embeddings.distances(pool.embeddings) / _RANGE) @ pool.ballots
    rows = zip(line.groups, np.log1p(_SIZE * totals).tolist(), strict=False)
    return {
        group.strokes: {label: row[pool.columns.get(label, -1)] for label in group.labels}
        for group, row in rows
    }


@lru_cache(maxsize=2)
def _pooled(earlier: tuple[Voter, ...]) -> _Pool:
    """The votes of some lines. They are kept, since they stay the same while the next line is written."""
    lines, columns = [_symbols(voter.grades) for voter in earlier], dict[str, int]()
    cast, first = {}, 0
    for line, voter in zip(lines, earlier, strict=True):
        for symbol, label, probability in line.ballots:
            if voter.silent.isdisjoint(line.groups[symbol]):
                cast[first + symbol, columns.setdefault(label, len(columns))] = probability
        first += len(line.groups)
    ballots = np.zeros((first, len(columns) + 1), np.float32)
    for place, probability in cast.items():
        ballots[place] = probability
    parts = zip(*(line.embeddings for line in lines), strict=True)
    return _Pool(Embeddings(*(np.concatenate(part) for part in parts)), columns, ballots)


def _symbols(line: LearnedGrades) -> _Symbols:
    if line not in _known:
        count = partition_length((group.strokes for group in line.groups), len(line.roots))
        groups = [group.strokes for group in line.groups[:count]]
        ballots = [
            (position, label, math.exp(grade))
            for position, group in enumerate(line.groups[:count])
            for label, grade in list(group.labels.items())[:_LABELS_VOTED_FOR]
        ]
        _known[line] = _Symbols(
            groups, Embeddings.of(groups, line.outputs.traces, line.outputs.shapes), ballots
        )
    return _known[line]
