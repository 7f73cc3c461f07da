"""Decoding string by string, the paper's baseline (Strauß, sections 2.2 and 5.2).

The pattern's strings are tried depth first, sharing the forward variables of their common prefixes. A prefix
is dropped once it cannot beat the best string found, even if the unconstrained best path completed it.
"""

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.decoding.graph import LABEL_SET, TARGET, Graph, Integers
from penmath.decoding.matrices import LogProbs
from penmath.decoding.searches import free_suffixes
from penmath.decoding.viterbi import align
from penmath.errors import PenmathError

MAX_STEPS = 1_000_000_000
"""Forward variables computed in one search: about two seconds."""
MAX_FRAMES = 5_000
"""Time and memory grow with the square of this."""

_MARGINS = (3.0, 6.0, 12.0, 24.0, np.inf)
"""The search first tries only strings within a small margin of the unconstrained best path, then widens."""
_TIE = 1e-9
"""Sums that differ by less are the same but for rounding."""

# The rows of a prefix's forward variables: the best score of t frames that spell it and end in its last
# label, or in a blank.
_IN_LABEL, _IN_BLANK = range(2)


def string_by_string_path(graph: Graph, log_probs: LogProbs) -> Integers | None:
    if len(log_probs) > MAX_FRAMES:
        raise PenmathError(f"string-by-string decoding has a limit of {MAX_FRAMES:,} frames")
    columns, ahead = np.ascontiguousarray(log_probs.T), free_suffixes(log_probs)
    spelling, steps = np.empty(len(log_probs) + 1, np.int64), MAX_STEPS
    for margin in _MARGINS:
        length, steps = _search(graph, columns, ahead, ahead[0] - margin, spelling, steps)
        if steps <= 0:
            raise PenmathError(f"the search among strings gave up at its limit of {MAX_STEPS:,} steps")
        if length >= 0:
            return align(spelling[:length].tolist(), graph.blank, log_probs)
    return None


@kernel
def _append(
    forward: NDArray[np.float64],
    depth: int,
    repeats: bool,
    label: NDArray[np.float64],
    blank: NDArray[np.float64],
) -> None:
    """Fill forward[depth] from the row before, given the scores of its last label and of the blank."""
    shorter, longer = forward[depth - 1], forward[depth]
    longer[_IN_LABEL, 0] = longer[_IN_BLANK, 0] = -np.inf
    for t in range(len(label)):
        entry = shorter[_IN_BLANK, t] if repeats else max(shorter[_IN_BLANK, t], shorter[_IN_LABEL, t])
        longer[_IN_LABEL, t + 1] = max(longer[_IN_LABEL, t], entry) + label[t]
        longer[_IN_BLANK, t + 1] = max(longer[_IN_LABEL, t], longer[_IN_BLANK, t]) + blank[t]


@kernel
def _bound_labels(
    graph: Graph,
    state: int,
    forward: NDArray[np.float64],
    last: int,
    columns: NDArray[np.float64],
    ahead: NDArray[np.float64],
    bounds: NDArray[np.float64],
) -> int:
    """Raise each label's bound to cover the strings that go on with it from `state`. Returns the steps."""
    steps = 0
    for arc in range(graph.first_arc[state], graph.first_arc[state + 1]):
        s = graph.arcs[arc, LABEL_SET]
        for index in range(graph.first_label[s], graph.first_label[s + 1]):
            label = graph.labels[index]
            other = _IN_BLANK if label == last else _IN_LABEL
            score, bound = -np.inf, bounds[label]
            for t in range(columns.shape[1]):
                score = max(score, max(forward[_IN_BLANK, t], forward[other, t])) + columns[label, t]
                bound = max(bound, score + ahead[t + 1])
            bounds[label] = bound
            steps += columns.shape[1] + 1
    return steps


@kernel
def _follow(graph: Graph, states: list[int], low: int, label: int, listed: NDArray[np.bool_]) -> None:
    """Append the states that `label` leads to from states[low:]. `listed` is scratch, left all false.

    Following them all at once tries each string once, however ambiguous the pattern.
    """
    high = len(states)
    for at in range(low, high):
        for arc in range(graph.first_arc[states[at]], graph.first_arc[states[at] + 1]):
            s, target = graph.arcs[arc, LABEL_SET], graph.arcs[arc, TARGET]
            for index in range(graph.first_label[s], graph.first_label[s + 1]):
                if graph.labels[index] == label and not listed[target]:
                    listed[target] = True
                    states.append(target)
    for at in range(high, len(states)):
        listed[states[at]] = False


@kernel
def _search(
    graph: Graph,
    columns: NDArray[np.float64],
    ahead: NDArray[np.float64],
    best: float,
    spelling: Integers,
    steps: int,
) -> tuple[int, int]:
    """Write the best string that scores above `best` into `spelling`.

    Gives its length, or -1, and the steps left.
    `columns` is the matrix, one label a row. ahead[t] bounds the score from frame t to the end.
    """
    labels, frames = columns.shape
    # For each length d of the current prefix: its last label, its forward variables, a bound for each
    # next label that is still to be tried, and where its states start in `states`.
    spelled, lows = np.empty(frames + 1, np.int64), np.empty(frames + 1, np.int64)
    forward = np.empty((frames + 1, 2, frames + 1))
    bounds = np.empty((frames + 1, labels))
    states, listed = [graph.starts[0]], np.zeros(len(graph.final), np.bool_)

    depth, spelled[0], lows[0] = 0, graph.blank, 0
    for t in range(frames + 1):
        forward[0, _IN_LABEL, t] = -np.inf
        forward[0, _IN_BLANK, t] = forward[0, _IN_BLANK, t - 1] + columns[graph.blank, t - 1] if t else 0.0
    length = -1
    while steps > 0:
        final = False
        for label in range(labels):
            bounds[depth, label] = -np.inf
        for at in range(lows[depth], len(states)):
            final |= graph.final[states[at]]
            steps -= _bound_labels(
                graph, states[at], forward[depth], spelled[depth], columns, ahead, bounds[depth]
            )
        steps -= frames + 3 * labels
        score = max(forward[depth, _IN_LABEL, frames], forward[depth, _IN_BLANK, frames])
        if final and score > best:
            for at in range(depth):
                spelling[at] = spelled[at + 1]
            best, length = score, depth

        label = int(bounds[depth].argmax())
        while bounds[depth, label] <= best + _TIE:
            if depth == 0:
                return length, int(steps)
            while len(states) > lows[depth]:
                states.pop()
            depth -= 1
            label = int(bounds[depth].argmax())
        bounds[depth, label] = -np.inf
        depth += 1
        spelled[depth], lows[depth] = label, len(states)
        _append(forward, depth, label == spelled[depth - 1], columns[label], columns[graph.blank])
        _follow(graph, states, lows[depth - 1], label, listed)
    return length, int(steps)
