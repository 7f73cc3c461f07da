"""What a decoder found: a path, and all that follows from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from penmath._support.compiled import kernel
from penmath.decoding.alphabets import Alphabet
from penmath.decoding.graph import Integers
from penmath.decoding.matrices import LogProbs
from penmath.patterns.automaton import Automaton

BAND = 250
"""`total_log_prob` leaves out paths that stray more labels than this from the best one, to stay linear."""

# The columns of an array of runs.
_LABEL, _START, _END = range(3)


class Run(NamedTuple):
    """The frames, end excluded, in which a path reads one label of its text."""

    label: int
    start: int
    end: int


@dataclass(frozen=True)
class Capture:
    """What a group matched. Its frames run from its first character to its last, with the end excluded."""

    text: str
    start: int
    end: int
    log_prob: float


class Decoding:
    """A path through a matrix. What takes more work than the text is computed when it is first asked for."""

    def __init__(self, path: Integers, log_probs: LogProbs, alphabet: Alphabet, automaton: Automaton) -> None:
        self._path, self._log_probs, self._alphabet, self._automaton = path, log_probs, alphabet, automaton
        runs, log_prob = _collapse(path, log_probs, alphabet.blank)
        self._runs = runs
        self.path: list[int] = path.tolist()
        """One column of the matrix for each frame."""
        self.text = "".join([alphabet.labels[label] for label in runs[:, _LABEL].tolist()])
        self.log_prob = log_prob
        """The natural logarithm of the path's probability."""

    def __repr__(self) -> str:
        return f"Decoding(text={self.text!r}, log_prob={self.log_prob:.6f})"

    @cached_property
    def runs(self) -> list[Run]:
        return [Run(*run) for run in self._runs.tolist()]

    @cached_property
    def total_log_prob(self) -> float:
        """That of all paths with the same sequence of labels."""
        return _forward_sum(self._runs, self._log_probs, self._alphabet.blank, BAND)

    @cached_property
    def groups(self) -> dict[str, Capture]:
        """The groups that took part, by name or else by number, as Python's `re` would fill them."""
        if not self._automaton.pattern.groups:
            return {}
        by_character = [run for run in self.runs for _ in self._alphabet.labels[run.label]]
        scores = self._log_probs[np.arange(len(self._path)), self._path]
        groups = {}
        for key, (first, last) in self._automaton.group_spans(self._automaton.trace(self.text) or []).items():
            end = by_character[last - 1].end if last else 0
            start = by_character[first].start if first < last else end
            groups[key] = Capture(self.text[first:last], start, end, float(scores[start:end].sum()))
        return groups


@kernel
def _collapse(path: Integers, log_probs: LogProbs, blank: int) -> tuple[Integers, float]:
    """The paper's F, as runs, and the path's score."""
    runs = np.empty((len(path), 3), np.int64)
    count, score = 0, 0.0
    for t, label in enumerate(path):
        score += log_probs[t, label]
        if label != blank:
            if t == 0 or label != path[t - 1]:
                runs[count, _LABEL], runs[count, _START] = label, t
                count += 1
            runs[count - 1, _END] = t + 1
    return runs[:count], score


@kernel
def _forward_sum(runs: Integers, log_probs: LogProbs, blank: int, band: int) -> float:
    """Equation 2, in logarithms. Place 2i + 1 of the extended word is label i; the even places are blanks."""
    places = 2 * len(runs) + 1
    alpha = np.full(places, -np.inf)
    alpha[0] = 0.0
    begun = low = 0
    for t in range(len(log_probs)):
        begun += begun < len(runs) and runs[begun, _START] == t
        was_low, low = low, max(0, 2 * (begun - band))
        for place in range(min(places - 1, 2 * (begun + band), 2 * t + 1), low - 1, -1):
            label = runs[place // 2, _LABEL] if place % 2 else blank
            total = np.logaddexp(alpha[place], alpha[place - 1]) if place else alpha[place]
            if place % 2 and place > 1 and label != runs[place // 2 - 1, _LABEL]:
                total = np.logaddexp(total, alpha[place - 2])
            alpha[place] = total + log_probs[t, label]
        alpha[was_low:low] = -np.inf
    return float(np.logaddexp(alpha[-1], alpha[-2]) if len(runs) else alpha[-1])
