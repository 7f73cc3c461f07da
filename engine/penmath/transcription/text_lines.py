"""A text region's words, each with its strokes, under the writer's locks."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice

import numpy as np
from numpy.typing import NDArray

from penmath.ink.strokes import Points
from penmath.pages.regions import Word
from penmath.transcription.words import WordReader

_GAP = -1
"""As the stroke of a frame that lies between two."""


class TextLine:
    """One run of words, and the matrix that the CTC network gave it."""

    def __init__(self, ids: Sequence[int], points: Sequence[Points], reader: WordReader) -> None:
        self._ids, self._reader = ids, reader
        self.ink = reader.matrix(points)
        self._log_probs = self.ink.matrix.log_probs
        self._positions = np.array([_GAP if piece is None else piece.stroke for piece in self.ink.pieces])
        """Each frame's stroke, as a position in `ids`."""

    def words(self, locks: Sequence[Word] = ()) -> tuple[Word, ...]:
        """From left to right. A lock, of which the last is newest, gives its strokes their text.

        Where words begin is still the network's to say, so a comma can be added to a locked word.
        """
        owners: list[Word | None] = [None] * len(self._positions)
        is_space = self._reader.spaces(self._log_probs)
        for lock in reversed(locks):
            frames = self._frames(lock.strokes)
            if len(frames) and not any(owners[frame] for frame in frames):
                is_space[frames[0] : frames[-1] + 1] = False
                for frame in frames:
                    owners[frame] = lock
        found: list[Word] = []
        taken: set[int] = set()
        for is_between, run in groupby(range(len(owners)), is_space.item):
            frames_of_run = list(run)
            own = {self._ids[n] for n in self._positions[frames_of_run].tolist() if n != _GAP} - taken
            taken |= own
            word = Word(frozenset(own), "" if is_between else "".join(self._texts(frames_of_run, owners)))
            # One stroke may run on through a space, and a stray mark may say nothing.
            if found and not (word.strokes and word.text and found[-1].strokes and found[-1].text):
                word = _joined([found.pop(), word])
            found.append(word)
        return tuple(found)

    def alternatives(self, shown: Sequence[Word], count: int) -> list[Word]:
        """Some of the words as they are shown, and then other texts for the same strokes."""
        if not shown:
            return []
        first = _joined(shown)
        frames = self._frames(first.strokes)
        others = self._reader.alternatives(self._log_probs[max(frames[0] - 1, 0) : frames[-1] + 2], count)
        return [Word(first.strokes, text) for text in islice(dict.fromkeys([first.text, *others]), count)]

    def _frames(self, strokes: frozenset[int]) -> NDArray[np.intp]:
        positions = [position for position, name in enumerate(self._ids) if name in strokes]
        return np.flatnonzero(np.isin(self._positions, positions))

    def _texts(self, frames: list[int], owners: list[Word | None]) -> Iterator[str]:
        """The parts of one word: locked ones, and what is read in the ink beside them."""
        said = set()
        for lock, run in groupby(frames, owners.__getitem__):
            part = list(run)
            if lock is not None and lock not in said:
                said.add(lock)
                yield lock.text
            elif lock is None and (len(part) == len(frames) or (self._positions[part] != _GAP).any()):
                yield self._reader.word(self._log_probs[part[0] : part[-1] + 1])


def _joined(words: Sequence[Word]) -> Word:
    strokes = frozenset[int]().union(*(word.strokes for word in words))
    return Word(strokes, " ".join(word.text for word in words if word.text))
