"""All the ways in which an alphabet spells one given text: its best path, and the sum over all its paths.

With single characters there is one way. With word pieces "cat" may be ▁cat, or ▁c and at, and so on.
"""

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.decoding.alphabets import Alphabet
from penmath.decoding.graph import LABEL_SET, SOURCE, Graph, Integers, assemble
from penmath.decoding.matrices import LogProbs

_NEGLIGIBLE = 40.0
"""A term whose logarithm is this far below another's does not change their sum in double precision."""


def spelling_graph(text: str, alphabet: Alphabet) -> Graph:
    """The graph whose state i has spelled text[:i]. Each arc reads one label, and none leads backwards.

    A sequence of labels has at most one way through it, so a sum over its paths counts each once.
    """
    lengths = alphabet.label_lengths
    # The spaces that a label may hang over either end of a trimmed text.
    margin = max(lengths) if alphabet.trimmed else 0
    padded = " " * margin + text + " " * margin
    arcs = {
        (min(max(start - margin, 0), len(text)), min(max(start + length - margin, 0), len(text)), (column,))
        for start in range(len(padded) + 1)
        for length in lengths
        if start + length <= len(padded)
        for column in alphabet.columns.get(padded[start : start + length], ())
    }
    return assemble(sorted(arcs), [0], [False] * len(text) + [True], alphabet.blank)


def total_log_prob(text: str, alphabet: Alphabet, log_probs: LogProbs, guide: Integers, band: int) -> float:
    """The logarithm of the summed probability of the paths that spell `text`.

    `guide` says how many characters the best path has spelled by each frame. Paths that are more than
    `band` characters ahead of it or behind it are left out, so that the time is linear in the frames.
    """
    graph = spelling_graph(text, alphabet)
    labels = graph.labels[graph.entering[:, LABEL_SET]]
    sources = np.ascontiguousarray(graph.entering[:, SOURCE])
    return _forward(graph.first_entering, sources, labels, alphabet.blank, log_probs, guide, band)


@kernel
def _log_add(first: float, second: float) -> float:
    high, low = max(first, second), min(first, second)
    return high if low <= high - _NEGLIGIBLE else high + float(np.log1p(np.exp(low - high)))


@kernel
def _forward(
    first_entering: Integers,
    sources: Integers,
    labels: Integers,
    blank: int,
    log_probs: LogProbs,
    guide: Integers,
    band: int,
) -> float:
    """CTC's forward algorithm (Strauß, equation 2), over arcs that are sorted by their targets."""
    states = len(first_entering) - 1
    # The paths so far whose last frame read the blank, by state; and whose last frame read a label, by arc.
    in_blank, in_label = np.full(states, -np.inf), np.full(len(labels), -np.inf)
    updated: NDArray[np.float64] = np.empty(len(labels))
    in_blank[0], low = 0.0, 0
    for t in range(len(log_probs)):
        was_low, low, high = low, max(0, guide[t] - band), min(states, guide[t] + band + 1)
        # From the last state down, so that each still sees the previous frame in the states before it.
        for state in range(high - 1, low - 1, -1):
            staying = in_blank[state]
            for arc in range(first_entering[state], first_entering[state + 1]):
                staying = _log_add(staying, in_label[arc])
                total = _log_add(in_label[arc], in_blank[sources[arc]])
                for before in range(first_entering[sources[arc]], first_entering[sources[arc] + 1]):
                    if labels[before] != labels[arc]:  # The same label again needs a blank between.
                        total = _log_add(total, in_label[before])
                updated[arc] = total + log_probs[t, labels[arc]]
            for arc in range(first_entering[state], first_entering[state + 1]):
                in_label[arc] = updated[arc]
            in_blank[state] = staying + log_probs[t, blank]
        in_blank[was_low:low] = -np.inf
        in_label[first_entering[was_low] : first_entering[low]] = -np.inf
    total = in_blank[states - 1]
    for arc in range(first_entering[states - 1], first_entering[states]):
        total = _log_add(total, in_label[arc])
    return float(total)
