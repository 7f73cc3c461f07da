"""Reads a whole page: finds its regions, reads each in its own way, and sets them in reading order."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from operator import is_
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from penmath._support.cancellation import checkpoint
from penmath.errors import PenmathError
from penmath.grading.interface import Grader
from penmath.ink.geometry import RIGHT, stroke_boxes
from penmath.ink.strokes import Points, as_points
from penmath.pages.blocks import arrange
from penmath.pages.clustering import Partition, partition
from penmath.pages.page_model import PageModel
from penmath.pages.regions import KINDS, Block, Kind, Region, RegionLock, Together
from penmath.parsing.locks import Lock, trees_of, within
from penmath.recognizer import GrammarSource, Recognizer
from penmath.transcription.words import WordReader


class _Read(NamedTuple):
    """A region, and what it was read from."""

    region: Region
    points: list[Points]
    locks: tuple[Lock, ...]


class PageReader:
    """Reads one page after another, or one page as it is written.

    It keeps what it found last, so an edit costs only its neighbourhood and the regions that it changes.
    The answer always equals that of a new reader. Use it from one thread at a time.
    """

    def __init__(
        self, grammar: GrammarSource = "math", grades: str | Grader = "learned", words: Iterable[str] = ()
    ) -> None:
        self._recognizer, self._model = Recognizer(grammar, grades), PageModel()
        self._own_words = tuple(words)
        self._given: dict[int, ArrayLike] = {}
        self._strokes: dict[int, Points] = {}
        self._read: dict[tuple[Kind, tuple[int, ...]], _Read] = {}

    @cached_property
    def _word_reader(self) -> WordReader:
        return WordReader(self._own_words)

    def read(
        self,
        strokes: Mapping[int, ArrayLike],
        locks: Iterable[Lock] = (),
        region_locks: Iterable[RegionLock] = (),
    ) -> tuple[Block, ...]:
        """A page's blocks in reading order. Every stroke is in exactly one region.

        Ids give the pen order, and a stroke counts as unchanged if it is the very object that was given
        before. `locks` are corrections to formulas and `region_locks` to regions, each oldest first.
        The strokes that a correction links are one formula, unless a region lock says otherwise.
        """
        locks, region_locks = tuple(locks), tuple(region_locks)
        for lock in (*locks, *region_locks):
            if missing := [stroke for stroke in lock.strokes if stroke not in strokes]:
                raise PenmathError(f"there is no stroke {min(missing)!r} on the page")
        self._take(strokes)
        scores = self._model.score(self._strokes)
        formulas = [Together(frozenset(tree), "math") for lock in locks for tree in trees_of(lock)]
        found = list(_members(partition(scores, [*formulas, *region_locks]), scores.ids))
        regions = [self._region(kind, ids, locks) for kind, ids in found]
        self._read = {key: self._read[key] for key in found}
        return arrange(regions, float(np.median(scores.geometry.units))) if regions else ()

    def _take(self, strokes: Mapping[int, ArrayLike]) -> None:
        """Check and copy the strokes that are new."""
        given, known = self._given, self._strokes
        self._strokes = {
            n: known[n] if n in given and given[n] is points else as_points(points)
            for n, points in strokes.items()
        }
        self._given = dict(strokes)

    def _region(self, kind: Kind, ids: tuple[int, ...], locks: tuple[Lock, ...]) -> Region:
        points = list(map(self._strokes.__getitem__, ids))
        locks = within(locks, set(ids)) if locks and kind == "math" else ()
        last = self._read.get((kind, ids))
        if last is None or last.locks != locks or not all(map(is_, points, last.points)):
            checkpoint()
            last = self._read[kind, ids] = _Read(self._read_anew(kind, ids, points, locks), points, locks)
        return last.region

    def _read_anew(
        self, kind: Kind, ids: tuple[int, ...], points: Sequence[Points], locks: tuple[Lock, ...]
    ) -> Region:
        boxes = stroke_boxes(points)
        (left, top), (right, bottom) = boxes[:, :RIGHT].min(0).tolist(), boxes[:, RIGHT:].max(0).tolist()
        box = (left, top, right, bottom)
        if kind == "math":
            self._recognizer.strokes = dict(zip(ids, points, strict=True))
            self._recognizer.locks = locks
            return Region(kind, ids, box, reading=self._recognizer.best())
        return Region(kind, ids, box, text=self._word_reader.read(points) if kind == "text" else "")


def _members(found: Partition, ids: list[int]) -> Iterator[tuple[Kind, tuple[int, ...]]]:
    """Each region's kind and strokes, in the order in which the regions were begun."""
    order, sizes = np.argsort(found.firsts, kind="stable"), np.bincount(found.firsts)
    grouped, start = tuple(np.array(ids)[order].tolist()), 0
    for first in np.flatnonzero(sizes).tolist():
        end = start + sizes.item(first)
        yield KINDS[found.kinds.item(first)], grouped[start:end]
        start = end
