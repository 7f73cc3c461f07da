"""The RegEx-Decoder (Strauß, section 4.2), fast and exact.

Both walk the matrix frame by frame, so stars may stand round anything. Each state keeps its two best prefixes
that end in different labels, which is all that appending a label needs (theorem 6). Each arc keeps a prefix
for every label that it reads; or, in the fast decoder, for the frame's three most likely of them.

The paper keeps only the best two of those three. That can lose the best path although theorem 7's conditions
hold (docs/decoding.md has an example), and the third costs next to nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.decoding.graph import LABEL_SET, SOURCE, Graph, Integers, chain, reverse
from penmath.decoding.matrices import LogProbs
from penmath.errors import PenmathError

FAST_WIDTH = 3

MAX_CELLS = 40_000_000
"""Frames times states, at 16 bytes each. Two labels of a set take as much, and count as a state."""
MAX_UPDATES = 2_000_000_000
"""Frames times the labels of all arcs: some ten seconds."""

# The decoder has three tables.
# `records` holds the two best prefixes of every state after every frame, for tracing the path back. A row has
# the prefix's last label, and the row from which it began to read that label, which is in an earlier frame.
_LABEL, _ORIGIN = range(2)
# `choices` holds the labels that each label set may read in each frame. A row has _LABEL and _MOVED: how
# many rows away the same label stood in the previous frame, or _NEW if it was not among the choices then.
_MOVED = 1
_NEW = 99
# `slots` pairs each arc with each of its set's choices, sorted by the arc's target. A row has the place of
# the arc's source among one frame's records, which is twice its number, and the row in `choices`.
_RECORD, _CHOICE = range(2)
_NO_SCORES = np.empty((2, 0, 0))
_at = np.uint64
"""An unsigned index spares each access Numba's test for a negative one."""


class Suffixes(NamedTuple):
    """Two (states, frames + 1) tables of the best score from a state and a frame to the end."""

    fresh: NDArray[np.float64]
    """For a path that has finished reading the label that led it to the state."""
    continuing: NDArray[np.float64]
    """For one that may go on reading that label, whichever it was. Never less than `fresh`."""


def fast_path(graph: Graph, log_probs: LogProbs) -> Integers | None:
    path = _best_path(graph, log_probs, FAST_WIDTH)
    # Only probabilities of exactly zero can close every path through the most likely labels.
    return exact_path(graph, log_probs) if path is None else path


def exact_path(graph: Graph, log_probs: LogProbs) -> Integers | None:
    return _best_path(graph, log_probs, log_probs.shape[1])


def align(labels: list[int], blank: int, log_probs: LogProbs) -> Integers | None:
    """The best path that collapses to `labels`."""
    return exact_path(chain(labels, blank), log_probs)


def best_suffixes(graph: Graph, log_probs: LogProbs) -> Suffixes:
    """The exact decoder's scores, when it is run from the last frame to the first."""
    _check_work(graph, log_probs, log_probs.shape[1])
    scores = np.full((2, len(log_probs) + 1, len(graph.final)), -np.inf)
    scores[:, 0, graph.final] = 0.0
    _best_path(reverse(graph), np.ascontiguousarray(log_probs[::-1]), log_probs.shape[1], scores)
    return Suffixes(*(np.ascontiguousarray(table[::-1].T) for table in scores))


def _best_path(
    graph: Graph, log_probs: LogProbs, width: int, best: NDArray[np.float64] = _NO_SCORES
) -> Integers | None:
    _check_work(graph, log_probs, width)
    path = np.empty(len(log_probs), np.int64)
    return path if _decode(graph, log_probs, width, best, path) else None


def _check_work(graph: Graph, log_probs: LogProbs, width: int) -> None:
    frames, states = len(log_probs), len(graph.final)
    if frames * (states + len(graph.labels)) <= MAX_CELLS and frames * len(graph.arcs) * width <= MAX_UPDATES:
        return
    chosen = np.minimum(np.diff(graph.first_label), width)
    cells, updates = states + int(chosen.sum()) // 2, int(chosen[graph.arcs[:, LABEL_SET]].sum())
    for count, unit, limit in ((cells, "states", MAX_CELLS), (updates, "labels on arcs", MAX_UPDATES)):
        if frames * count > limit:
            raise PenmathError(f"{frames:,} frames times {count:,} {unit} is past the limit of {limit:,}")


@kernel
def _lay_out(graph: Graph, width: int) -> tuple[Integers, NDArray[np.uint32], NDArray[np.uint32]]:
    """Each label set's first row in `choices`; the table `slots`; and each target state's first row in it."""
    arcs, first_label = graph.entering, graph.first_label
    first = np.empty_like(first_label)
    first[0] = count = 0
    for s in range(len(first) - 1):
        first[s + 1] = first[s] + min(first_label[s + 1] - first_label[s], width)
    for arc in range(len(arcs)):
        count += first[arcs[arc, LABEL_SET] + 1] - first[arcs[arc, LABEL_SET]]

    slots, first_slot = np.empty((count, 2), np.uint32), np.empty(len(graph.final) + 1, np.uint32)
    first_slot[0] = slot = 0
    for state in range(len(graph.final)):
        for arc in range(graph.first_entering[state], graph.first_entering[state + 1]):
            for choice in range(first[arcs[arc, LABEL_SET]], first[arcs[arc, LABEL_SET] + 1]):
                slots[slot, _RECORD], slots[slot, _CHOICE] = 2 * arcs[arc, SOURCE], choice
                slot += 1
        first_slot[state + 1] = slot
    return first, slots, first_slot


@kernel
def _choose_labels(graph: Graph, log_probs: LogProbs, first: Integers) -> NDArray[np.int32]:
    """The table `choices`: all of a set's labels where there is room, or else its three most likely."""
    labels, first_label = graph.labels, graph.first_label
    choices = np.empty((len(log_probs), first[-1], 2), np.int32)
    for t in range(len(log_probs)):
        for s in range(len(first) - 1):
            at, room = first[s], first[s + 1] - first[s]
            if room == first_label[s + 1] - first_label[s]:
                for rank in range(room):
                    choices[t, at + rank, _LABEL] = labels[first_label[s] + rank]
                    choices[t, at + rank, _MOVED] = 0
                continue
            a = b = c = labels[first_label[s]]
            ya = yb = yc = -np.inf
            for index in range(first_label[s], first_label[s + 1]):
                label = labels[index]
                y = log_probs[t, label]
                if y >= ya:
                    a, b, c, ya, yb, yc = label, a, b, y, ya, yb
                elif y >= yb:
                    b, c, yb, yc = label, b, y, yb
                elif y >= yc:
                    c, yc = label, y
            for rank, label in enumerate((a, b, c)):
                moved = _NEW
                for old in range(FAST_WIDTH if t else 0):
                    if choices[t - 1, at + old, _LABEL] == label:
                        moved = old - rank
                choices[t, at + rank, _LABEL], choices[t, at + rank, _MOVED] = label, moved
    return choices


@kernel
def _decode(graph: Graph, log_probs: LogProbs, width: int, best: NDArray[np.float64], path: Integers) -> bool:
    """Whether there is a path through the `width` most likely labels of each arc. `path` gets the best.

    Unless it is empty, best[0, t, q] gets the best score in state q after t frames, and best[1, t, q] the
    best of that and of the scores on the arcs that leave q.
    """
    frames, states, blank = len(log_probs), len(graph.final), np.int64(graph.blank)
    first, slots, first_slot = _lay_out(graph, width)
    choices = _choose_labels(graph, log_probs, first)
    # The two prefixes of state q after t frames are records 2 * (t * states + q) and the next.
    records = np.empty((2 * (frames + 1) * states, 2), np.int32)
    # For each slot, the score of its best prefix (the paper's α) and the record that it came from; for each
    # state, the scores of its two records. The two rows hold the previous frame and this one, by turns.
    alpha, origins = np.full((2, len(slots)), -np.inf), np.zeros((2, len(slots)), np.int32)
    scores = np.full((2, 2 * states), -np.inf)
    for state in range(states):
        records[2 * state, _LABEL] = blank
    for state in graph.starts:
        scores[0, 2 * state] = 0.0

    for t in range(frames):
        old, new, base = _at(t % 2), _at(1 - t % 2), 2 * t * states
        for slot in range(len(slots)):
            # Append the label to a prefix that ends in another, or go on reading it.
            label, moved = choices[t, slots[slot, _CHOICE], _LABEL], choices[t, slots[slot, _CHOICE], _MOVED]
            prefix = slots[slot, _RECORD] + (records[_at(base + slots[slot, _RECORD]), _LABEL] == label)
            appended = scores[old, _at(prefix)]
            earlier = _at(slot if moved == _NEW else slot + moved)
            continued = -np.inf if moved == _NEW else alpha[old, earlier]
            origin = origins[old, earlier]
            # A product in place of an `if`, which the processor would often mispredict.
            origins[new, slot] = origin + (appended > continued) * (base + prefix - origin)
            alpha[new, slot] = max(appended, continued) + log_probs[t, _at(label)]

        for q in range(states):
            stayed = np.int64(base + 2 * q)
            leader = (scores[old, _at(2 * q)] + log_probs[t, blank], blank, stayed)
            second = (-np.inf, blank, stayed)
            for at in range(first_slot[q], first_slot[_at(q + 1)]):
                label = choices[t, slots[_at(at), _CHOICE], _LABEL]
                rival = (alpha[new, _at(at)], np.int64(label), np.int64(origins[new, _at(at)]))
                if rival[0] > leader[0]:
                    leader, second = rival, second if label == leader[1] else leader
                elif rival[0] > second[0] and label != leader[1]:
                    second = rival
            for rank, kept in enumerate((leader, second)):
                record = _at(base + 2 * (states + q) + rank)
                scores[new, _at(2 * q + rank)], records[record, _LABEL], records[record, _ORIGIN] = kept
        for state in range(best.shape[2]):
            best[0, t + 1, state] = best[1, t + 1, state] = scores[new, 2 * state]
        for slot in range(len(slots) if best.size else 0):
            source = slots[slot, _RECORD] // 2
            best[1, t + 1, source] = max(best[1, t + 1, source], alpha[new, slot])
    return _backtrack(records, scores[frames % 2], graph.final, path)


@kernel
def _backtrack(
    records: NDArray[np.int32], scores: NDArray[np.float64], final: NDArray[np.bool_], path: Integers
) -> bool:
    """Fill `path` from the best final state's record, given the `scores` after the last frame."""
    frames, states = len(path), len(final)
    record, score = 0, -np.inf
    for state in range(states):
        if final[state] and scores[2 * state] > score:
            record, score = 2 * (frames * states + state), scores[2 * state]
    if score == -np.inf:
        return False
    for t in range(frames - 1, -1, -1):
        path[t] = records[record, _LABEL]
        if records[record, _ORIGIN] >= 2 * t * states:
            record = records[record, _ORIGIN]
    return True
