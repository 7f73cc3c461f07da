"""The sequences of labels that a graph accepts, lazily and in the order of their best paths.

It is an A* search over prefixes, the beginnings of such sequences. The exact decoder, run backwards, tells
how well any prefix can still end, so the search goes nearly straight to each result. A prefix keeps scores
only for the few frames in which a good path can have just spelled it, so the work hardly grows with the
length of the matrix.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.decoding.graph import LABEL_SET, TARGET, Graph, Integers, follow
from penmath.decoding.matrices import LogProbs
from penmath.decoding.viterbi import Suffixes, best_suffixes
from penmath.errors import PenmathError

MAX_STEPS = 350_000_000
"""Scores computed in one search: about two seconds."""
_STEPS_PER_PREFIX = 3_000
"""What Python's share of the work on one prefix is worth."""

_MARGINS = (*(4.0**power for power in range(-2, 6)), np.inf)
"""The search looks only at paths within a margin of the best, and starts again with the next if it must."""
_TIE = 1e-9
"""Sums that differ by less are the same but for rounding."""

_Floats: TypeAlias = NDArray[np.float64]
# The columns of a prefix's scores: that of its best path which ends in its last label, and in a blank.
_IN_LABEL, _IN_BLANK = range(2)
_END = -1
"""In the place of a next label: the sequence ends here."""


class TooManyStepsError(PenmathError):
    """The search gave up. What it gave before is right."""


class _Prefix(NamedTuple):
    parent: "_Prefix | None"
    label: int
    """Its last label; the blank for the empty prefix."""
    states: Integers
    """All that it leads to. Following them together finds a sequence once, however ambiguous the pattern."""
    first_frame: int
    scores: _Floats
    """Row i is for the paths of `first_frame + i` frames. All other paths fall outside the margin."""
    next_labels: Integers
    bounds: _Floats
    """For each of `next_labels`, best first, a score that no path that goes on with it can exceed."""


class RunnersUp:
    """The search in one matrix."""

    def __init__(self, graph: Graph, log_probs: LogProbs) -> None:
        self._graph, self._log_probs = graph, log_probs
        self._suffixes = best_suffixes(graph, log_probs)
        self._steps = 0

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        best = float(self._suffixes.fresh[self._graph.starts[0], 0])
        given: set[tuple[int, ...]] = set()
        for margin in _MARGINS if best > -np.inf else ():
            for labels in self._above(best - margin):
                if labels not in given:
                    given.add(labels)
                    yield labels

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MAX_STEPS:
            raise TooManyStepsError(f"the search for runners-up gave up at its limit of {MAX_STEPS:,} steps")

    def _above(self, floor: float) -> Iterator[tuple[int, ...]]:
        """The sequences whose best paths score more than `floor`."""
        # Each entry is a prefix and the rank of its best next label that is still to be tried.
        queue: list[tuple[float, int, _Prefix, int]] = []
        ticket = count(0, -1)

        def put_off(prefix: _Prefix, rank: int) -> None:
            if rank < len(prefix.bounds):
                heappush(queue, (-prefix.bounds[rank], next(ticket), prefix, rank))

        put_off(self._extended(None, self._graph.blank, floor), 0)
        while queue:
            _, _, prefix, rank = heappop(queue)
            # Going on at once where there is a tie keeps the search from spreading over equal prefixes.
            while True:
                put_off(prefix, rank + 1)
                if prefix.next_labels[rank] == _END:
                    yield _labels(prefix)
                    break
                prefix, rank = self._extended(prefix, int(prefix.next_labels[rank]), floor), 0
                if not len(prefix.bounds) or (queue and prefix.bounds[0] < -queue[0][0] - _TIE):
                    put_off(prefix, 0)
                    break

    def _extended(self, parent: _Prefix | None, label: int, floor: float) -> _Prefix:
        graph, log_probs, suffixes = self._graph, self._log_probs, self._suffixes
        if parent is None:
            states, first, scores = graph.starts, 0, _blanks_only(log_probs[:, graph.blank])
        else:
            states = follow(
                graph.arcs, graph.first_arc, graph.labels, graph.first_label, parent.states, label
            )
            before = parent.scores, parent.first_frame, parent.label
            first, scores = _append(*before, label, graph.blank, log_probs, states, *suffixes, floor)
        labels, bounds, steps = _bound_next(graph, states, label, first, scores, log_probs, suffixes, floor)
        self.spend(steps + len(scores) * len(states) + _STEPS_PER_PREFIX)
        order = (-bounds).argsort(kind="stable")
        return _Prefix(parent, label, states, first, scores, labels[order], bounds[order])


def _labels(prefix: _Prefix) -> tuple[int, ...]:
    labels = []
    while prefix.parent is not None:
        labels.append(prefix.label)
        prefix = prefix.parent
    return tuple(reversed(labels))


def _blanks_only(blank_scores: _Floats) -> _Floats:
    """The scores of the empty prefix."""
    scores = np.full((len(blank_scores) + 1, 2), -np.inf)
    scores[:, _IN_BLANK] = np.cumsum(np.append(0.0, blank_scores))
    return scores


@kernel
def _append(
    before: _Floats,
    first: int,
    last: int,
    label: int,
    blank: int,
    log_probs: LogProbs,
    states: Integers,
    fresh: _Floats,
    continuing: _Floats,
    floor: float,
) -> tuple[int, _Floats]:
    """The first frame and the scores of a prefix, from those `before` `label` was appended to it."""
    scores = np.empty((len(log_probs) - first, 2))
    in_label = in_blank = -np.inf
    low, high = len(scores), 0  # The rows that hold any path above the floor.
    for row in range(len(scores)):
        entry = -np.inf
        if row < len(before):
            entry = max(before[row, _IN_BLANK], -np.inf if label == last else before[row, _IN_LABEL])
        elif row > high:
            break
        t = first + row
        in_blank = max(in_label, in_blank) + log_probs[t, blank]
        in_label = max(in_label, entry) + log_probs[t, label]
        scores[row, _IN_LABEL], scores[row, _IN_BLANK] = in_label, in_blank
        for state in states:
            if max(in_label + continuing[state, t + 1], in_blank + fresh[state, t + 1]) > floor:
                low, high = min(low, row), row + 1
                break
    return first + low + 1, scores[low:high].copy()


@kernel
def _bound_next(
    graph: Graph,
    states: Integers,
    last: int,
    first: int,
    scores: _Floats,
    log_probs: LogProbs,
    suffixes: Suffixes,
    floor: float,
) -> tuple[Integers, _Floats, int]:
    """The labels that can follow a prefix above the floor, `_END` first; their bounds; the steps taken."""
    frames, width = log_probs.shape
    fresh, continuing = suffixes
    arcs, labels = graph.arcs, graph.labels
    bounds, steps = np.full(1 + width, -np.inf), width  # Label l is at 1 + l, and _END at 0.
    for state in states:
        if graph.final[state] and len(scores) and first + len(scores) - 1 == frames:
            bounds[0] = max(scores[-1, _IN_LABEL], scores[-1, _IN_BLANK])
        for arc in range(graph.first_arc[state], graph.first_arc[state + 1]):
            target, label_set = arcs[arc, TARGET], arcs[arc, LABEL_SET]
            for index in range(graph.first_label[label_set], graph.first_label[label_set + 1]):
                label, score = labels[index], -np.inf
                other = _IN_BLANK if label == last else _IN_LABEL
                for t in range(first, frames):
                    if t - first < len(scores):
                        score = max(score, max(scores[t - first, _IN_BLANK], scores[t - first, other]))
                    score += log_probs[t, label]
                    steps += 1
                    if score + continuing[target, t + 1] > floor:
                        bounds[1 + label] = max(bounds[1 + label], score + fresh[target, t + 1])
                    elif t - first + 1 >= len(scores):
                        break
    kept = np.flatnonzero(bounds > floor)
    return kept - 1, bounds[kept], steps
