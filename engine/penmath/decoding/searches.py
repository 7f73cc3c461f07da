"""Two baselines that search among paths: A* and beam search (Strauß, algorithms 2 and 3)."""

import heapq

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.decoding.graph import LABEL_SET, TARGET, Graph, Integers
from penmath.decoding.matrices import LogProbs
from penmath.errors import PenmathError

MAX_PREFIXES = 1_500_000
"""The most that A* may keep: about 250 MB and two seconds."""
BEAM_WIDTH = 100
"""The paper's."""
MAX_EXTENSIONS = 2_000_000_000
"""The most times that one beam search may extend a prefix by a label."""
_FORECAST_FROM = 1 / 40
"""The share of that from which the work so far forecasts the whole, so that a refusal comes early."""

_FOUND, _NO_PATH, _GAVE_UP = range(3)
# The columns of a move, and of a prefix, which also has the prefix that it extends.
_STATE, _LABEL, _PARENT = range(3)


def astar_path(graph: Graph, log_probs: LogProbs) -> Integers | None:
    outcome, path = _astar(graph, log_probs, free_suffixes(log_probs), MAX_PREFIXES)
    if outcome == _GAVE_UP:
        raise PenmathError(f"A* gave up at its limit of {MAX_PREFIXES:,} prefixes; the exact method has none")
    return path if outcome == _FOUND else None


def beam_path(graph: Graph, log_probs: LogProbs) -> Integers | None:
    """Neither sure to be the best path, nor to find one where there is one."""
    outcome, path = _beam(graph, log_probs, BEAM_WIDTH, MAX_EXTENSIONS)
    if outcome == _GAVE_UP:
        raise PenmathError(f"beam search gave up at its limit of {MAX_EXTENSIONS:,} extensions")
    return path if outcome == _FOUND else None


def free_suffixes(log_probs: LogProbs) -> NDArray[np.float64]:
    """The unconstrained best path's score from each frame to the end: a bound on every other's."""
    return np.append(np.cumsum(log_probs.max(axis=1)[::-1])[::-1], 0.0)


@kernel
def _room_for_moves(graph: Graph) -> Integers:
    """An array with rows enough for `_list_moves` from any state."""
    counts = np.full(len(graph.final), 2)
    for state in range(len(counts)):
        for s in graph.arcs[graph.first_arc[state] : graph.first_arc[state + 1], LABEL_SET]:
            counts[state] += graph.first_label[s + 1] - graph.first_label[s]
    return np.empty((counts.max(), 2), np.int64)


@kernel
def _list_moves(graph: Graph, state: int, last: int, moves: Integers) -> int:
    """Write where a prefix that ends in `last` can go in one frame, and return the number of such moves."""
    moves[0, _STATE], moves[0, _LABEL] = state, graph.blank
    moves[1, _STATE], moves[1, _LABEL] = state, last
    count = 1 if last == graph.blank else 2
    for arc in range(graph.first_arc[state], graph.first_arc[state + 1]):
        s = graph.arcs[arc, LABEL_SET]
        for index in range(graph.first_label[s], graph.first_label[s + 1]):
            if graph.labels[index] != last:
                moves[count, _STATE], moves[count, _LABEL] = graph.arcs[arc, TARGET], graph.labels[index]
                count += 1
    return count


@kernel
def _astar(graph: Graph, log_probs: LogProbs, ahead: NDArray[np.float64], limit: int) -> tuple[int, Integers]:
    """Unlike the paper's, it drops a prefix when a better one has reached the same frame, state and label."""
    frames, labels = log_probs.shape
    path = np.empty(frames, np.int64)
    moves = _room_for_moves(graph)
    prefixes = [(graph.starts[0], graph.blank, 0)]
    # Least first: the bound negated, the frames still to read, the index in `prefixes`, the score.
    queue = [(-ahead[0], frames, 0, 0.0)]
    best_at = {-1: 0.0}
    while queue:
        _, left, index, score = heapq.heappop(queue)
        state, last, _ = prefixes[index]
        t = frames - left
        if not left and graph.final[state]:
            for t in range(frames - 1, -1, -1):
                _, path[t], index = prefixes[index]
            return _FOUND, path
        if not left or (t and score < best_at[((t - 1) * len(graph.final) + state) * labels + last]):
            continue
        for move in range(_list_moves(graph, state, last, moves)):
            target, label = moves[move, _STATE], moves[move, _LABEL]
            place = (t * len(graph.final) + target) * labels + label
            extended = score + log_probs[t, label]
            if extended > best_at.get(place, -np.inf):
                best_at[place] = extended
                heapq.heappush(queue, (-extended - ahead[t + 1], left - 1, len(prefixes), extended))
                prefixes.append((target, label, index))
        if len(prefixes) > limit:
            return _GAVE_UP, path
    return _NO_PATH, path


@kernel
def _beam(graph: Graph, log_probs: LogProbs, width: int, limit: int) -> tuple[int, Integers]:
    frames = len(log_probs)
    path = np.empty(frames, np.int64)
    moves = _room_for_moves(graph)
    # kept[t] holds the beam after t frames, best first, and `scores` those of the latest.
    kept = np.empty((frames + 1, width, 3), np.int32)
    kept[0, 0, _STATE], kept[0, 0, _LABEL] = graph.starts[0], graph.blank
    scores, extensions = [0.0], 0
    for t in range(frames):
        beam = [(-np.inf, 0, 0, 0)] * width  # A heap, worst first, of scores with their prefixes.
        for parent, score in enumerate(scores):
            count = _list_moves(graph, kept[t, parent, _STATE], kept[t, parent, _LABEL], moves)
            for move in range(count):
                extended = score + log_probs[t, moves[move, _LABEL]]
                if extended > beam[0][0]:
                    heapq.heapreplace(beam, (extended, moves[move, _STATE], moves[move, _LABEL], parent))
            extensions += count
        if extensions > _FORECAST_FROM * limit and extensions / (t + 1) * frames > limit:
            return _GAVE_UP, path
        scores.clear()
        ranked = [heapq.heappop(beam) for _ in range(width)]
        for rank, (score, state, label, parent) in enumerate(ranked[::-1]):
            if score > -np.inf:
                scores.append(score)
                kept[t + 1, rank, _STATE], kept[t + 1, rank, _LABEL] = state, label
                kept[t + 1, rank, _PARENT] = parent

    for rank in range(len(scores)):
        if graph.final[kept[frames, rank, _STATE]]:
            at = rank
            for t in range(frames, 0, -1):
                path[t - 1], at = kept[t, at, _LABEL], kept[t, at, _PARENT]
            return _FOUND, path
    return _NO_PATH, path
