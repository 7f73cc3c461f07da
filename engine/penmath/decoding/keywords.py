"""Reads a few strokes as one of a short list of words, for the words inside a formula."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from penmath.decoding.decoder import Decoder
from penmath.decoding.network import ink_alphabet, read_line
from penmath.ink.strokes import Points

_ONE_SHAPE = "ckmopsuvwxz"
"""The letters whose case a word by itself does not show."""


def read_keyword(strokes: Sequence[Points], words: tuple[str, ...]) -> tuple[str, float] | None:
    """The likeliest of the words, and its log probability. None if the ink is too short for any."""
    return _read(tuple(np.asarray(stroke, np.float64).tobytes() for stroke in strokes), words)


@lru_cache(maxsize=256)
def _read(strokes: tuple[bytes, ...], words: tuple[str, ...]) -> tuple[str, float] | None:
    """Every stroke that is added to a line asks about its earlier words again, so answers are kept."""
    decoder = _decoder(words)
    if decoder is None:
        return None
    log_probs = read_line([np.frombuffer(stroke).reshape(-1, 2) for stroke in strokes]).matrix.log_probs
    found = decoder.decode(np.maximum(log_probs, log_probs[:, _other_case()]))
    return (found.text, found.total_log_prob) if found else None


@lru_cache(maxsize=8)
def _decoder(words: tuple[str, ...]) -> Decoder | None:
    alphabet = ink_alphabet()
    spellable = [word for word in words if set(word) <= set(alphabet.labels)]
    return Decoder(r"\L<words>", alphabet, words={"words": spellable}) if spellable else None


@cache
def _other_case() -> NDArray[np.intp]:
    """For each column, that of the same shape in the other case, or else itself."""
    labels = list(ink_alphabet().labels)
    swapped = {letter: letter.upper() for letter in _ONE_SHAPE}
    return np.array(
        [labels.index(swapped[label]) if label in swapped else n for n, label in enumerate(labels)]
    )
