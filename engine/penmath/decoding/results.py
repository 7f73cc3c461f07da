"""What a decoder found: a path, and all that follows from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from penmath._support.compiled import kernel
from penmath.decoding.alphabets import Alphabet
from penmath.decoding.graph import Integers
from penmath.decoding.matrices import LogProbs
from penmath.decoding.spellings import total_log_prob
from penmath.patterns.automaton import Automaton

BAND = 250
"""`total_log_prob` leaves out paths that are over this many labels ahead of the best one, or behind it."""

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
        self.text = alphabet.join(runs[:, _LABEL].tolist())
        self.log_prob = log_prob
        """The natural logarithm of the path's probability."""

    def __repr__(self) -> str:
        return f"Decoding(text={self.text!r}, log_prob={self.log_prob:.6f})"

    @cached_property
    def runs(self) -> list[Run]:
        return [Run(*run) for run in self._runs.tolist()]

    @cached_property
    def character_runs(self) -> list[Run]:
        """For each character of `text`, the run that reads it. A word piece's characters share one."""
        labels = self._alphabet.labels
        runs = [run for run in self.runs for _ in labels[run.label]]
        joined = "".join([labels[run.label] for run in self.runs])
        skipped = len(joined) - len(joined.lstrip(" ")) if self._alphabet.trimmed else 0
        return runs[skipped : skipped + len(self.text)]

    @cached_property
    def total_log_prob(self) -> float:
        """The log probability of all paths with this text, in whichever word pieces they spell it."""
        starts = np.array([run.start for run in self.character_runs], np.int64)
        spelled_by = np.searchsorted(starts, np.arange(len(self._path)), side="right")
        band = BAND * max(1, -(-len(self.text) // max(1, len(self._runs))))
        band = max(band, *self._alphabet.label_lengths)
        return total_log_prob(self.text, self._alphabet, self._log_probs, spelled_by, band)

    @cached_property
    def groups(self) -> dict[str, Capture]:
        """The groups that took part, by name or else by number, as Python's `re` would fill them."""
        if not self._automaton.pattern.groups:
            return {}
        by_character = self.character_runs
        scores = self._log_probs[np.arange(len(self._path)), self._path]
        groups = {}
        for key, (first, last) in self._automaton.group_spans(self._automaton.trace(self.text) or []).items():
            end = by_character[last - 1].end if last else 0
            start = by_character[first].start if first < last else end
            groups[key] = Capture(self.text[first:last], start, end, float(scores[start:end].sum()))
        return groups


@kernel
def _collapse(path: Integers, log_probs: LogProbs, blank: int) -> tuple[Integers, float]:
    """A path's runs, which are left when repeats are merged and blanks dropped, and its score."""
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
