"""CTC prefix beam search under a pattern: candidates for the texts whose paths together are the most likely.

No quick method is sure to find that text. This one is, wherever the beam has room for every prefix.
"""

import math
from functools import cache
from heapq import nlargest
from typing import NamedTuple, TypeVar

import numpy as np

from penmath.decoding.alphabets import Alphabet
from penmath.decoding.graph import LABEL_SET, TARGET, Graph, Integers, follow
from penmath.decoding.matrices import LogProbs
from penmath.decoding.viterbi import best_suffixes
from penmath.errors import PenmathError

MAX_FRAMES = 10_000
"""Over three minutes of speech, and some seconds of search."""
NARROWEST_BEAM = 32
_PREFIXES = 20_000
"""The prefixes kept over all frames together, so that a short matrix has a wide beam."""
_LABELS = 8
"""How many labels a prefix is extended by in one frame: those with the best ways to the end."""
_THRESHOLD = 20.0
"""A prefix whose prospects are this far below the best one's, in logarithms, is dropped."""

_Key = TypeVar("_Key")


class _Prefix(NamedTuple):
    text: str
    last: int
    """The column of the latest frame."""
    states: tuple[int, ...]


def likely_texts(graph: Graph, alphabet: Alphabet, log_probs: LogProbs) -> list[str]:
    """Matching texts, in the order of the probability that the search has gathered for each."""
    if len(log_probs) > MAX_FRAMES:
        raise PenmathError(f"ranking by total probability has a limit of {MAX_FRAMES:,} frames")
    width = max(NARROWEST_BEAM, _PREFIXES // max(1, len(log_probs)))
    search = _Search(graph, alphabet, log_probs)
    beam = {_Prefix("", graph.blank, tuple(graph.starts.tolist())): 0.0}
    for frame in range(len(log_probs)):
        beam = search.advance(beam, frame, width)
    totals: dict[str, float] = {}
    for (text, _, states), score in beam.items():
        if graph.final[list(states)].any():
            _add(totals, text.strip(" ") if alphabet.trimmed else text, score)
    return sorted(totals, key=totals.__getitem__, reverse=True)


class _Search:
    def __init__(self, graph: Graph, alphabet: Alphabet, log_probs: LogProbs) -> None:
        self._graph, self._labels, self._log_probs = graph, alphabet.labels, log_probs
        self._suffixes = best_suffixes(graph, log_probs)
        self._leaving, self._follow = cache(self._arcs_from), cache(self._states_after)

    def advance(self, beam: dict[_Prefix, float], frame: int, width: int) -> dict[_Prefix, float]:
        """The beam after one more frame.

        A prefix's prospects are its score plus that of the best way from its states to the end. They keep
        the beam on texts that can still match.
        """
        blank, row = self._graph.blank, self._log_probs[frame]
        fresh, continuing = (table[:, frame + 1] for table in self._suffixes)

        @cache
        def ahead(states: tuple[int, ...], in_blank: bool) -> float:
            return max(map((fresh if in_blank else continuing).item, states))

        @cache
        def choices(states: tuple[int, ...]) -> list[tuple[int, float]]:
            labels, targets = self._leaving(states)
            gains = row[labels] + continuing[targets]
            best = np.argpartition(-gains, _LABELS)[:_LABELS] if len(gains) > _LABELS else slice(None)
            # A label that leads to several states counts once, with the best of them.
            ranked = sorted(zip(gains[best].tolist(), labels[best].tolist(), strict=True))
            return list({label: gain for gain, label in ranked}.items())

        extended: dict[_Prefix, float] = {}
        before = self._suffixes.fresh[:, frame]
        best = max(
            (score + max(map(before.item, prefix.states)) for prefix, score in beam.items()), default=0
        )
        for prefix, score in beam.items():
            text, last, states = prefix
            _add(extended, _Prefix(text, blank, states), score + row.item(blank))
            if last != blank:
                _add(extended, prefix, score + row.item(last))
            for label, gain in choices(states):
                if label != last and score + gain > best - _THRESHOLD:
                    longer = _Prefix(text + self._labels[label], label, self._follow(states, label))
                    _add(extended, longer, score + row.item(label))
        prospects = {key: score + ahead(key.states, key.last == blank) for key, score in extended.items()}
        kept = nlargest(width, prospects, key=prospects.__getitem__)
        return {prefix: extended[prefix] for prefix in kept if prospects[prefix] > -math.inf}

    def _arcs_from(self, states: tuple[int, ...]) -> tuple[Integers, Integers]:
        """Each label that can be read from these states, beside the state that it leads to."""
        graph = self._graph
        arcs = np.concatenate([graph.arcs[graph.first_arc[q] : graph.first_arc[q + 1]] for q in states])
        sets = [graph.labels[graph.first_label[s] : graph.first_label[s + 1]] for s in arcs[:, LABEL_SET]]
        return np.concatenate([graph.labels[:0], *sets]), np.repeat(arcs[:, TARGET], list(map(len, sets)))

    def _states_after(self, states: tuple[int, ...], label: int) -> tuple[int, ...]:
        graph = self._graph
        after = follow(graph.arcs, graph.first_arc, graph.labels, graph.first_label, np.array(states), label)
        return tuple(after.tolist())


def _add(totals: dict[_Key, float], key: _Key, score: float) -> None:
    """Add a probability, given as its logarithm, to a key's."""
    if key in totals:
        high, low = max(totals[key], score), min(totals[key], score)
        totals[key] = high + math.log1p(math.exp(low - high))
    elif score > -math.inf:
        totals[key] = score
