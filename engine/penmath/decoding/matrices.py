"""CTC matrices: from whatever a network put out to log-probabilities, one frame a row."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from penmath.decoding.alphabets import Alphabet, Fit, fits
from penmath.errors import PenmathError

LogProbs: TypeAlias = NDArray[np.float64]
"""(frames, labels) natural logarithms; -inf is allowed."""

MAX_VALUES = 20_000_000
"""In one matrix: over an hour of speech in letters, or 4,000 frames of 5,000 word pieces."""
MAX_FRAMES = 500_000
"""Nearly three hours of speech."""

ROUNDING = 1e-3
"""How far float16 can carry a probability above 1, or its logarithm above 0."""
_SUM_TOLERANCE = 0.02
_FEWEST_FRAMES_TO_JUDGE = 8
"""In fewer, an ordinary label may well win most frames, so nothing is said about the blank."""


@dataclass(frozen=True, eq=False)
class Matrix:
    log_probs: LogProbs
    """Each frame's probabilities sum to 1."""
    alphabet: Alphabet
    assumed: str | None = None
    """What a file's values were taken for: "probabilities", "log-probabilities" or "logits"."""
    notes: tuple[str, ...] = ()
    """What else was assumed in reading it, each as a sentence for the user."""

    @classmethod
    def of(cls, values: ArrayLike, tokens: Sequence[str], blank: int | None = None) -> "Matrix":
        """Probabilities, log-probabilities or logits, either way round, with or without a batch of one."""
        oriented, (alphabet, note) = _fit(as_numbers(values), list(fits(tokens, blank)))
        log_probs, assumed = normalise(oriented)
        return cls(log_probs, alphabet, assumed, (note,) if note else ())

    @property
    def best_path(self) -> NDArray[np.int64]:
        """The most likely label of each frame."""
        return np.asarray(self.log_probs.argmax(axis=1), dtype=np.int64)

    @property
    def best_log_prob(self) -> float:
        return float(self.log_probs.max(axis=1).sum())

    def doubt_about_blank(self) -> str | None:
        """A warning, if another column wins most frames as only a blank does."""
        wins = np.bincount(self.best_path, minlength=len(self.alphabet.labels))
        winner, frames = int(wins.argmax()), len(self.log_probs)
        if frames < _FEWEST_FRAMES_TO_JUDGE or wins[winner] < max(
            0.4 * frames, 3 * wins[self.alphabet.blank]
        ):
            return None
        return (
            f"column {winner} behaves as the blank: it is the most likely in {wins[winner]} of {frames} "
            f"frames, and column {self.alphabet.blank}, taken as the blank, in {wins[self.alphabet.blank]}"
        )


def as_numbers(values: ArrayLike) -> NDArray[np.float64]:
    """A copy of `values` as floats."""
    try:
        array = np.asarray(values)
    except (TypeError, ValueError) as error:
        raise PenmathError("a matrix must be rows of numbers, all of one length") from error
    if array.dtype.kind not in "fiu":
        raise PenmathError("a matrix must hold real numbers and nothing else")
    check_size(array.size, max(array.shape, default=0))
    return array.astype(np.float64, order="C")


def check_size(values: int, frames: int = 0) -> None:
    if values > MAX_VALUES:
        raise PenmathError(f"the matrix has more values than the limit of {MAX_VALUES:,}")
    if frames > MAX_FRAMES:
        raise PenmathError(f"the matrix has more rows or columns than the limit of {MAX_FRAMES:,}")


def wrong_size(shape: tuple[int, ...], alphabet: Alphabet) -> PenmathError:
    columns = len(alphabet.labels)
    return PenmathError(
        f"the matrix has shape {shape}, but the alphabet needs {columns} columns: "
        f"{columns - 1} labels and the blank"
    )


def normalise(values: NDArray[np.float64]) -> tuple[LogProbs, str]:
    """Rows as log-probabilities that sum to 1, and what they were taken for."""
    if (faulty := np.argwhere(~(values < np.inf))).size:
        frame, column = faulty[0]
        raise PenmathError(f"frame {frame}, column {column} of the matrix is {values[frame, column]}")
    logs, probabilities = _logarithms(values)
    if (empty := np.flatnonzero(logs.max(axis=1) == -np.inf)).size:
        raise PenmathError(f"frame {empty[0]} of the matrix gives every label a probability of zero")
    totals = _log_sums(logs)
    # Logarithms rounded to whole numbers still sum to within a factor of e of 1.
    logarithmic = logs.max() <= ROUNDING and np.abs(totals).max() < 1
    assumed = "probabilities" if probabilities else "log-probabilities" if logarithmic else "logits"
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(logs - totals[:, None]), assumed


def _logarithms(values: NDArray[np.float64]) -> tuple[NDArray[np.float64], bool]:
    """The values on a logarithmic scale, and whether they were probabilities."""
    if values.min() < 0 or not 0 < values.max() <= 1 + ROUNDING:
        return values, False
    with np.errstate(divide="ignore"):
        return np.log(values), True


def _log_sums(logs: NDArray[np.float64]) -> NDArray[np.float64]:
    with np.errstate(all="ignore"):
        peaks = logs.max(axis=1)
        return np.asarray(peaks + np.log(np.exp(logs - peaks[:, None]).sum(axis=1)))


def sum_errors(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """How far each row is from a distribution: |log of its sum|. Rows are probabilities or their logs."""
    return np.nan_to_num(np.abs(_log_sums(_logarithms(values)[0])), nan=np.inf)


def sums_to_one(values: NDArray[np.float64]) -> bool:
    """Whether every row is a distribution, in probabilities or in their logarithms."""
    return bool((sum_errors(values) < _SUM_TOLERANCE).all())


def _fit(array: NDArray[np.float64], candidates: list[Fit]) -> tuple[NDArray[np.float64], Fit]:
    """The values with one frame a row, and the alphabet that has as many labels as they have columns."""
    shape = array.shape
    if not array.size:
        raise PenmathError("the matrix is empty")
    by_width = {len(fit.alphabet.labels): fit for fit in reversed(candidates)}
    if array.ndim == 3 and shape[1] == 1 and shape[2] in by_width:
        return array[:, 0], by_width[shape[2]]
    while array.ndim > 2 and 1 in array.shape:
        array = array.squeeze(array.shape.index(1))
    if array.ndim > 2:
        raise PenmathError(f"shape {shape} is a batch of several matrices; save them one to a file")
    array = np.atleast_2d(array)
    ways = [array] if np.array_equal(array, array.T, equal_nan=True) else [array, array.T]
    ways = [way for way in ways if way.shape[1] in by_width]
    if len(ways) == 2 and len(summing := [way for way in ways if sums_to_one(way)]) == 1:
        ways = summing
    # Frames are usually rows. Where the tokens fit that as they are, nothing need be assumed about them.
    if len(ways) == 2 and array.shape[0] != array.shape[1] and by_width[array.shape[1]] is candidates[0]:
        ways = [array]
    if len(ways) == 2:
        rows, columns = (
            f"{way.shape[0]} frames of {way.shape[1]} labels" + (f" ({note})" if note else "")
            for way in ways
            for note in [by_width[way.shape[1]].note]
        )
        raise PenmathError(
            f"shape {shape} is ambiguous: its rows could be {rows}, or its columns {columns}, "
            "and the sums do not tell; save it with shape (frames, 1, labels)"
        )
    # A number of frames that happens to suit a guess about the tokens is no evidence for that guess.
    if not ways or (ways[0] is not array and by_width[len(array)].note and not sums_to_one(ways[0])):
        error = wrong_size(shape, candidates[0].alphabet)
        if abs(array.shape[1] - len(candidates[0].alphabet.labels)) == 1:
            raise PenmathError(f"{error}; if the alphabet is right, say which column the blank is")
        raise error
    return ways[0], by_width[ways[0].shape[1]]
