"""Reads a run of words: the CTC network's text, with each word decoded again under the word lists.

The lists only lean. A listed word replaces the freely decoded one if it is nearly as likely, so that a
name or a foreign word which is written clearly comes out as written.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from importlib.resources import files
from itertools import groupby, pairwise

import numpy as np

from penmath._support.textfiles import AnyPath
from penmath.decoding.alphabets import Alphabet
from penmath.decoding.decoder import Decoder
from penmath.decoding.matrices import LogProbs
from penmath.decoding.network import ink_alphabet, read_line
from penmath.ink.strokes import Points

# Chosen by `benchmarks/words.py --margins`.
COMMON_MARGIN, RARE_MARGIN = 7.0, 4.0
"""How much log probability a common word, or a rare one, may cost beside the free text and still win."""

_BEFORE, _AFTER = "([\"'", ".,:;!?)]\"'"
"""The signs that may stand round a word."""


class _WordList:
    """Words without regard to case. There is a decoder for each first letter, built when it is needed."""

    def __init__(self, words: Iterable[str], alphabet: Alphabet) -> None:
        known = set(alphabet.labels)
        self.spellings = {word.lower(): word for word in words if word and known.issuperset(word.lower())}
        self._alphabet = alphabet
        self._by_initial = {key: list(run) for key, run in groupby(sorted(self.spellings), lambda w: w[0])}
        self._decoders: dict[str, Decoder] = {}

    def best(self, log_probs: LogProbs, initials: Iterable[str]) -> Iterator[tuple[float, str]]:
        """For each first letter, the likeliest word with the signs round it, and its log probability."""
        for initial in (initial for initial in initials if initial in self._by_initial):
            if initial not in self._decoders:
                pattern = rf"[{re.escape(_BEFORE)}]?\L<words>(?:'s)?[{re.escape(_AFTER)}]{{0,2}}"
                self._decoders[initial] = Decoder(
                    pattern, self._alphabet, words={"words": self._by_initial[initial]}
                )
            if found := self._decoders[initial].decode(log_probs):
                yield found.log_prob, found.text


@cache
def _shipped(name: str, alphabet: Alphabet) -> _WordList:
    folder = files("penmath.resources") / "words"
    parts = ("common", "mathematics") if name == "common" else (name,)
    return _WordList(
        (w for part in parts for w in (folder / f"{part}.txt").read_text("utf-8").split()), alphabet
    )


class WordReader:
    """`words` are the writer's own, and count as common ones."""

    def __init__(self, words: Iterable[str] = (), model: AnyPath | None = None) -> None:
        self._model = None if model is None else str(model)
        self._alphabet = alphabet = ink_alphabet(self._model)
        self._free = Decoder(None, alphabet)
        self._lists = [
            (_WordList(words, alphabet), COMMON_MARGIN),
            (_shipped("common", alphabet), COMMON_MARGIN),
            (_shipped("rare", alphabet), RARE_MARGIN),
        ]
        self._columns = {label: column for column, label in enumerate(alphabet.labels)}
        self._capitals = [self._columns.get(label.upper(), n) for n, label in enumerate(alphabet.labels)]

    def read(self, strokes: Sequence[Points]) -> str:
        """The text of one line of ink."""
        return self.decode(read_line(strokes, self._model).matrix.log_probs)

    def decode(self, log_probs: LogProbs) -> str:
        """The text of one of the network's matrices."""
        spaces = np.flatnonzero(log_probs.argmax(axis=1) == self._columns[" "]).tolist()
        words = (self._word(log_probs[a + 1 : b]) for a, b in pairwise([-1, *spaces, len(log_probs)]))
        return " ".join(filter(None, words))

    def _word(self, log_probs: LogProbs) -> str:
        free = self._free.decode(log_probs) if len(log_probs) else None
        if free is None or not any(map(str.isalpha, free.text)):
            return free.text if free else ""
        core = free.text.strip(_BEFORE + _AFTER).lower()
        # Each letter gets the better of its two cases, since the lists have only one.
        folded = np.maximum(log_probs, log_probs[:, self._capitals])
        # A listed word's first letter lies no later than the end of the third character that was read.
        start = folded[: free.runs[:3][-1].end]
        costs = (start.max(axis=1, keepdims=True) - start).min(axis=0)

        gain, best = 0.0, None
        for words, margin in self._lists:
            if core in words.spellings:
                found = [(free.log_prob, free.text.lower())]
            else:
                initials = (self._alphabet.labels[n] for n in np.flatnonzero(costs < margin - gain))
                found = list(words.best(folded, initials))
            for log_prob, text in found:
                if log_prob - free.log_prob + margin > gain + 1e-9:
                    gain, best = log_prob - free.log_prob + margin, text
        return free.text if best is None else self._cased(best, log_probs)

    def _cased(self, text: str, log_probs: LogProbs) -> str:
        """In small letters, with a capital, in capitals, or as the writer's list has it: the likeliest."""
        core = text.strip(_BEFORE + _AFTER)
        forms = [core, core.capitalize(), core.upper(), self._lists[0][0].spellings.get(core, core)]
        pattern = "|".join(re.escape(text.replace(core, form, 1)) for form in dict.fromkeys(forms))
        found = Decoder(pattern, self._alphabet).decode(log_probs)
        return found.text if found else text
