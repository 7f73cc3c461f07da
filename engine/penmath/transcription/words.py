"""Reads a run of words: the CTC network's text, with each word decoded again under the word lists.

The lists only lean. A listed word replaces the freely decoded one if it is nearly as likely, so that a
name or a foreign word which is written clearly comes out as written.
"""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.resources import files
from itertools import groupby, pairwise
from unicodedata import combining, normalize

import numpy as np
from numpy.typing import NDArray

from penmath._support.textfiles import AnyPath
from penmath.decoding.alphabets import Alphabet
from penmath.decoding.decoder import Decoder
from penmath.decoding.matrices import LogProbs
from penmath.decoding.network import InkMatrix, ink_alphabet, read_line
from penmath.decoding.viterbi import align
from penmath.ink.strokes import Points

# Chosen by `benchmarks/words.py --margins`.
COMMON_MARGIN, RARE_MARGIN = 6.0, 3.0
"""How much log probability a common word, or a rare one, may cost beside the free text and still win."""
_FURTHER = 10.0
"""How much more a listed word may cost, and still be offered as an alternative."""
_IMPOSSIBLE = -1e4
"""A log probability that stands for minus infinity, so that sums of costs can be subtracted."""
_STARTS_TRIED = 12
"""How many of the likeliest starts of words are searched for alternatives."""

_BEFORE, _AFTER = "([\"'", ".,:;!?)]\"'"
"""The signs that may stand round a word."""


class _WordList:
    """Words without regard to case. Those that share their first two letters have a decoder of their own.

    One decoder for a whole list would take a second to build, and would weigh every word at every frame.
    """

    def __init__(self, words: Iterable[str], alphabet: Alphabet) -> None:
        known = set(alphabet.labels)
        plain = ((_plain(word).lower(), word) for word in words)
        self.spellings = {key: word for key, word in plain if key and known.issuperset(key)}
        """From how the network would read a word to how the list has it: from "godel" to "Gödel"."""
        self._alphabet = alphabet
        self._by_start = {key: list(run) for key, run in groupby(sorted(self.spellings), lambda w: w[:2])}
        self._decoders: dict[str, Decoder] = {}

    def decoder(self, start: str) -> Decoder | None:
        """The decoder for the words with this start, and the signs round them. It is built when needed."""
        if start in self._by_start and start not in self._decoders:
            pattern = rf"[{re.escape(_BEFORE)}]?\L<words>(?:'s)?[{re.escape(_AFTER)}]{{0,2}}"
            self._decoders[start] = Decoder(pattern, self._alphabet, words={"words": self._by_start[start]})
        return self._decoders.get(start)


def _plain(word: str) -> str:
    """Without accents, which the network does not read."""
    if word.isascii():
        return word
    return "".join(c for c in normalize("NFKD", word.replace("ß", "ss")) if not combining(c))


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
        self._leading = [alphabet.blank, *(self._columns[sign] for sign in _BEFORE if sign in self._columns)]
        """The columns that a path may read before a word's first letter."""

    def matrix(self, strokes: Sequence[Points]) -> InkMatrix:
        return read_line(strokes, self._model)

    def spaces(self, log_probs: LogProbs) -> NDArray[np.bool_]:
        """The frames that part words."""
        is_space: NDArray[np.bool_] = log_probs.argmax(axis=1) == self._columns[" "]
        return is_space

    def decode(self, log_probs: LogProbs) -> str:
        """The text of one of the network's matrices."""
        spaces = np.flatnonzero(self.spaces(log_probs)).tolist()
        words = (self.word(log_probs[a + 1 : b]) for a, b in pairwise([-1, *spaces, len(log_probs)]))
        return " ".join(filter(None, words))

    def word(self, log_probs: LogProbs) -> str:
        """The text of frames that have no space."""
        free = self._free.decode(log_probs) if len(log_probs) else None
        if free is None or not any(map(str.isalpha, free.text)):
            return free.text if free else ""
        core = free.text.strip(_BEFORE + _AFTER).lower()
        listed = max((margin for words, margin in self._lists if core in words.spellings), default=0.0)
        gain, best = listed, free.text.lower() if listed else None
        if gain < COMMON_MARGIN:
            folded = self._folded(log_probs)
            for cost, start in self._starts(folded, COMMON_MARGIN - gain):
                for words, margin in self._lists:
                    decoder = words.decoder(start) if margin - cost > gain else None
                    found = decoder and decoder.decode(folded)
                    if found and found.log_prob - free.log_prob + margin > gain:
                        gain, best = found.log_prob - free.log_prob + margin, found.text
        return free.text if best is None else self._cased(best, log_probs)

    def alternatives(self, log_probs: LogProbs, count: int) -> list[str]:
        """Texts for a word's frames, listed and free, best first. The best free one is always among them."""
        free = self._free.alternatives(log_probs, count)
        scores = {text: each.log_prob for each in reversed(free) if (text := " ".join(each.text.split()))}
        folded = self._folded(log_probs)
        for cost, start in self._starts(folded, COMMON_MARGIN + _FURTHER)[:_STARTS_TRIED]:
            for words, margin in self._lists:
                decoder = words.decoder(start) if cost < margin + _FURTHER else None
                for each in decoder.alternatives(folded, count) if decoder else ():
                    if each.log_prob + margin + _FURTHER > free[0].log_prob:
                        text = self._cased(each.text, log_probs)
                        scores[text] = max(scores.get(text, -np.inf), each.log_prob + margin)
        ranked = sorted(scores, key=scores.__getitem__, reverse=True)
        kept = {self.decode(log_probs), " ".join(free[0].text.split())} - {""}
        kept.update([text for text in ranked if text not in kept][: max(count - len(kept) - 1, 0)])
        return [*sorted(kept.difference(ranked)), *(text for text in ranked if text in kept)]

    def _folded(self, log_probs: LogProbs) -> LogProbs:
        """Each letter gets the better of its two cases, since the lists have only one."""
        return np.maximum(log_probs, log_probs[:, self._capitals]).clip(min=_IMPOSSIBLE)

    def _starts(self, folded: LogProbs, most: float) -> list[tuple[float, str]]:
        """The one or two letters that a word may start with, cheapest first, with what each costs.

        That is the least log probability that a path loses by them, and it is below `most`.
        """
        costs, labels = folded.max(axis=1, keepdims=True) - folded, self._alphabet.labels
        letters = np.flatnonzero(costs.min(axis=0) < most)
        letters = letters[[n != self._alphabet.blank and not labels[n].isupper() for n in letters]]
        own, before = costs[:, letters], costs[:, self._leading].min(axis=1, keepdims=True)
        begun = np.cumsum(before, axis=0) - before + own
        held = np.cumsum(np.minimum(own, costs[:, [self._alphabet.blank]]), axis=0)
        # By frame and letter: the cheapest path that has read this letter, and no other, up to there.
        first = held + np.minimum.accumulate(begun - held)
        pairs = (first[:-1, :, None] + own[1:, None, :]).min(axis=0, initial=np.inf)
        names = [labels[n] for n in letters]
        found = [(pairs.item(a, b), names[a] + names[b]) for a, b in np.argwhere(pairs < most).tolist()]
        found += [
            (cost, name) for cost, name in zip(begun.min(axis=0).tolist(), names, strict=True) if cost < most
        ]
        return sorted(found)

    def _cased(self, text: str, log_probs: LogProbs) -> str:
        """In small letters, with a capital, in capitals, or as the writer's list has it: the likeliest."""
        core = text.strip(_BEFORE + _AFTER).removesuffix("'s")
        own = self._lists[0][0].spellings.get(core, core)
        forms = {own.upper(), own[:1].upper() + own[1:], own}
        if core in self._lists[1][0].spellings:  # Otherwise a word that is listed with a capital is a name.
            forms.add(core)
        frames = np.arange(len(log_probs))

        def log_prob(form: str) -> float:
            spelled = text.replace(core, _plain(form), 1)
            labels = [self._columns[letter] for letter in spelled if letter in self._columns]
            path = align(labels, self._alphabet.blank, log_probs)
            return -np.inf if path is None else float(log_probs[frames, path].sum())

        return text.replace(core, max(sorted(forms, reverse=True), key=log_prob), 1)
