"""Decodings against the truth: error rates, the truth's forced path, and the frames where it was lost."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from penmath._support.edits import edit_distance
from penmath.decoding.decoder import force
from penmath.decoding.matrices import Matrix
from penmath.decoding.results import Decoding
from penmath.errors import PenmathError
from penmath.patterns.accents import composed


@dataclass(frozen=True)
class ErrorCounts:
    """Edit distances from the truth, for one text or summed over many."""

    errors: int = 0
    """Characters to insert, delete or replace."""
    characters: int = 0
    """Of the truth."""
    word_errors: int = 0
    words: int = 0
    wrong_texts: int = 0
    texts: int = 0

    @classmethod
    def of(cls, text: str, truth: str) -> "ErrorCounts":
        text, truth = composed(text), composed(truth)
        errors, words = edit_distance(text, truth), truth.split()
        return cls(errors, len(truth), edit_distance(text.split(), words), len(words), int(errors > 0), 1)

    @classmethod
    def total(cls, counts: Iterable["ErrorCounts"]) -> "ErrorCounts":
        return cls(*map(sum, zip(*(vars(each).values() for each in counts), strict=True)))

    @property
    def character_error_rate(self) -> float:
        """Edits for each true character. It exceeds 1 where the texts are much longer than the truth."""
        return self.errors / max(1, self.characters)

    @property
    def word_error_rate(self) -> float:
        return self.word_errors / max(1, self.words)

    def __str__(self) -> str:
        return (
            f"character error rate {self.character_error_rate:.2%} ({self.errors:,} of {self.characters:,}), "
            f"word error rate {self.word_error_rate:.2%} ({self.word_errors:,} of {self.words:,}), "
            f"{self.wrong_texts:,} of {self.texts:,} texts wrong"
        )


@dataclass(frozen=True)
class LostFrames:
    """A stretch of frames, the end excluded, in which the decoded path leaves the truth's."""

    start: int
    end: int
    truth: str
    """What the truth's path reads in these frames."""
    text: str
    """What the decoded path reads in them."""
    margin: float
    """By how much the network prefers the decoded path here, in natural logarithms. It is negative where
    the network prefers the truth, and the pattern or the method lost it."""


@dataclass(frozen=True)
class Comparison:
    truth: str
    counts: ErrorCounts
    forced: Decoding | None
    """The best path that spells the truth, whatever the pattern."""
    lost: tuple[LostFrames, ...] = ()
    problem: str | None = None
    """Why there is no forced path."""


def compare(matrix: Matrix, decoding: Decoding | None, truth: str) -> Comparison:
    """A decoding of `matrix` beside what it should read. Where nothing matched, the text counts as empty."""
    counts = ErrorCounts.of(decoding.text if decoding else "", truth)
    try:
        forced = force(truth, matrix.alphabet, matrix.log_probs)
    except PenmathError as error:
        return Comparison(truth, counts, None, problem=str(error))
    if forced is None:
        problem = f"no path through the {len(matrix.log_probs):,} frames spells it"
        return Comparison(truth, counts, None, problem=problem)
    return Comparison(
        truth, counts, forced, _lost(matrix, decoding, forced) if decoding and counts.errors else ()
    )


def _lost(matrix: Matrix, decoding: Decoding, forced: Decoding) -> tuple[LostFrames, ...]:
    frames, labels = np.arange(len(matrix.log_probs)), matrix.alphabet.labels
    margins = matrix.log_probs[frames, decoding.path] - matrix.log_probs[frames, forced.path]
    differs = np.not_equal(decoding.path, forced.path)
    edges = np.flatnonzero(np.diff(differs, prepend=False, append=False)).tolist()

    def read(path: list[int], start: int, end: int) -> str:
        """The labels that begin within these frames."""
        runs = [label for label, _ in groupby(path[start:end])]
        return "".join(labels[label] for label in runs[start > 0 and path[start - 1] == path[start] :])

    return tuple(
        LostFrames(
            start,
            end,
            read(forced.path, start, end),
            read(decoding.path, start, end),
            float(margins[start:end].sum()),
        )
        for start, end in zip(edges[::2], edges[1::2], strict=True)
    )
