"""Reads a whole page: finds its regions, reads each in its own way, and sets them in reading order."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import is_
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from penmath._support.cancellation import checkpoint
from penmath.decoding.network import InkMatrix
from penmath.errors import PenmathError
from penmath.grading.context.votes import Voter
from penmath.grading.interface import Grader
from penmath.ink.geometry import BOTTOM, RIGHT, TOP, stroke_boxes
from penmath.ink.strokes import Points, as_points
from penmath.pages.blocks import arrange
from penmath.pages.clustering import Partition, partition
from penmath.pages.page import Page
from penmath.pages.page_model import PageModel
from penmath.pages.regions import KINDS, Block, Box, Kind, Region, RegionLock, Together, Word
from penmath.parsing.locks import Lock, trees_of, within
from penmath.recognizer import GrammarSource, Recognizer
from penmath.transcription.formulas import Formulas
from penmath.transcription.text_lines import TextLine
from penmath.transcription.words import WordReader


class _Read(NamedTuple):
    """A region, and what it was read from."""

    region: Region
    points: list[Points]
    locks: tuple[Lock, ...] | tuple[Word, ...] = ()
    source: Formulas | TextLine | None = None
    voters: tuple[Voter, ...] = ()
    """Of a formula: the lines that vote on the next one."""


class PageReader:
    """Reads one page after another, or one page as it is written.

    It keeps what it found last, so an edit costs only its neighbourhood and the regions that it changes.
    The answer always equals that of a new reader. Use it, and what it gives out, from one thread at a time.
    """

    def __init__(
        self,
        grammar: GrammarSource = "math",
        grades: str | Grader = "learned",
        words: Iterable[str] = (),
        adapt: bool = False,
    ) -> None:
        """With `adapt`, a correction to one formula teaches all of the page's, as it does in a Recognizer."""
        self._blank, self._model = Formulas(grammar, grades, adapt), PageModel()
        self._adapts = adapt
        self._typed: frozenset[Lock] = frozenset()
        """The locks of typed items, whose strokes are not the writer's hand."""
        self._words = tuple(words)
        self._word_reader: WordReader | None = None
        self._given: dict[int, ArrayLike] = {}
        self._strokes: dict[int, Points] = {}
        self._read: dict[tuple[Kind, tuple[int, ...]], _Read] = {}
        self._locks: tuple[Lock, ...] = ()

    @property
    def words(self) -> tuple[str, ...]:
        """The writer's own words. Setting them takes effect at the next `read`."""
        return self._words

    @words.setter
    def words(self, words: Iterable[str]) -> None:
        if (words := tuple(words)) != self._words:
            self._words, self._word_reader = words, None
            self._read = {key: last for key, last in self._read.items() if last.region.kind != "text"}

    def read(
        self,
        strokes: Mapping[int, ArrayLike],
        locks: Iterable[Lock] = (),
        region_locks: Iterable[RegionLock] = (),
    ) -> tuple[Block, ...]:
        """A page's blocks in reading order. Every stroke is in exactly one region.

        Ids give the pen order, and a stroke counts as unchanged if it is the very object that was given
        before. `locks` are corrections to formulas and `region_locks` to regions and words, each oldest
        first. The strokes that a correction links are one formula, unless a region lock says otherwise.
        """
        locks, region_locks = tuple(locks), tuple(region_locks)
        self._take(strokes, (*locks, *region_locks))
        scores = self._model.score(self._strokes)
        formulas = [Together(frozenset(tree), "math") for lock in locks for tree in _ties(lock)]
        found = _members(partition(scores, [*formulas, *region_locks]), scores.ids)
        regions = self._regions(found, locks, [lock for lock in region_locks if isinstance(lock, Word)])
        return arrange(regions, float(np.median(scores.geometry.units))) if regions else ()

    def read_page(self, page: Page) -> tuple[Block, ...]:
        """The same for a page with all that it holds.

        One that is all mathematics is a single derivation, with the lines that a Recognizer finds.
        """
        strokes, locks = {n: stroke.points for n, stroke in page.strokes.items()}, page.all_locks
        self._typed = frozenset(locks[: len(page.typed)])
        if not page.all_math:
            return self.read(strokes, locks, page.region_locks)
        self._take(strokes, locks)
        lines = [tuple(line) for line in self._blank.lines_of(self._strokes, locks)]
        regions = {r.strokes: r for r in self._regions((("math", ids) for ids in sorted(lines)), locks, [])}
        return (Block(tuple((regions[ids],) for ids in lines)),) if lines else ()

    def recognizer(self, region: Region) -> Recognizer:
        """One with the strokes and locks of a math region of the last reading, and already parsed.

        Changing it does not change the page: give `with_locks_of` its locks to the next reading.
        """
        return self._recognizer([self._last(region, "math")])

    def recognizer_for(self, strokes: Iterable[int]) -> Recognizer:
        """The same for all regions, of any kind, that have one of the strokes.

        It also has the regions that share a lock with those, so that it holds each of its locks whole.
        """
        wanted = set(strokes)
        while True:
            found = [last for last in self._read.values() if not wanted.isdisjoint(last.region.strokes)]
            wanted = wanted.union(*(last.region.strokes for last in found))
            tied = wanted.union(*(lock.strokes for lock in self._locks if lock.strokes & wanted))
            if tied == wanted:
                return self._recognizer(found)
            wanted = tied

    def _recognizer(self, regions: Sequence[_Read]) -> Recognizer:
        """`regions` are in the order in which they were begun."""
        parsed = [last.source for last in regions if isinstance(last.source, Formulas)]
        downward = sorted(regions, key=lambda last: last.region.box[TOP] + last.region.box[BOTTOM])
        lines = [dict(zip(last.region.strokes, last.points, strict=True)) for last in downward]
        locks = within(self._locks, {name for line in lines for name in line})
        return self._blank.given(lines, locks, parsed[0].earlier if parsed else (), parsed)

    def matrix(self, region: Region) -> InkMatrix:
        """What the CTC network made of a text region. Its strokes are positions in `region.strokes`."""
        return self._text_line(region).ink

    def word_alternatives(self, region: Region, strokes: Iterable[int], count: int = 8) -> list[Word]:
        """Readings of those words of a text region that have any of the strokes, with the shown one first.

        Each is a region lock that makes the page show it.
        """
        chosen = frozenset(strokes)
        shown = [word for word in region.words if not chosen.isdisjoint(word.strokes)]
        return self._text_line(region).alternatives(shown, count)

    def _last(self, region: Region, kind: Kind) -> _Read:
        if (last := self._read.get((kind, region.strokes))) is None:
            raise PenmathError(f"the page that was read last has no such {kind} region")
        return last

    def _text_line(self, region: Region) -> TextLine:
        line = self._last(region, "text").source
        assert isinstance(line, TextLine)
        return line

    def _take(self, strokes: Mapping[int, ArrayLike], locks: Iterable[Lock | RegionLock]) -> None:
        """Check the locks, and check and copy the strokes that are new."""
        for lock in locks:
            if missing := [stroke for stroke in lock.strokes if stroke not in strokes]:
                raise PenmathError(f"there is no stroke {min(missing)!r} on the page")
        self._blank.forget_unused()
        given, known = self._given, self._strokes
        self._strokes = {
            n: known[n] if n in given and given[n] is points else as_points(points)
            for n, points in strokes.items()
        }
        self._given = dict(strokes)

    def _regions(
        self, found: Iterable[tuple[Kind, tuple[int, ...]]], locks: tuple[Lock, ...], words: Sequence[Word]
    ) -> list[Region]:
        """Read regions in the order in which they were begun, so that a new formula changes no other."""
        if self._adapts:
            self._blank.hand = self._blank.hand_of(self._strokes, (k for k in locks if k not in self._typed))
        read, voters = {}, tuple[Voter, ...]()
        for key in found:
            kind, ids = key
            points, last = list(map(self._strokes.__getitem__, ids)), self._read.get(key)
            if last is not None and not all(map(is_, points, last.points)):
                last = None
            if kind == "math":
                last = self._formula(ids, points, _locks_on(ids, locks), voters, last)
                voters = last.voters
            elif kind == "text":
                last = self._text(ids, points, tuple(w for w in words if w.strokes.issubset(ids)), last)
            # It is kept at once, so that a reading which is cancelled has not worked in vain.
            read[key] = self._read[key] = last or _Read(Region(kind, ids, _box(points)), points)
        self._read, self._locks = read, locks
        return [last.region for last in read.values()]

    def _formula(
        self,
        ids: tuple[int, ...],
        points: list[Points],
        locks: tuple[Lock, ...],
        earlier: tuple[Voter, ...],
        last: _Read | None,
    ) -> _Read:
        parsed = []
        if last is not None and isinstance(last.source, Formulas):
            if (
                last.locks == locks
                and last.source.earlier == earlier
                and last.source.hand is self._blank.hand
            ):
                return last
            parsed.append(last.source)
        checkpoint()
        formula = self._blank.given([dict(zip(ids, points, strict=True))], locks, earlier, parsed)
        region = Region("math", ids, _box(points), reading=formula.best())
        return _Read(region, points, locks, formula, formula.voters())

    def _text(
        self, ids: tuple[int, ...], points: list[Points], locks: tuple[Word, ...], last: _Read | None
    ) -> _Read:
        if last is not None and last.locks == locks:
            return last
        checkpoint()
        self._word_reader = self._word_reader or WordReader(self._words)
        line = TextLine(ids, points, self._word_reader)
        words = line.words(locks)
        text = " ".join(word.text for word in words if word.text)
        return _Read(Region("text", ids, _box(points), text=text, words=words), points, locks, line)


def with_locks_of(
    locks: Iterable[Lock], region: Region | Recognizer, own: Iterable[Lock]
) -> tuple[Lock, ...]:
    """A page's corrections, with those on the strokes of a region or a recogniser replaced by `own`."""
    locks = tuple(locks)
    elsewhere = frozenset[int]().union(*(lock.strokes for lock in locks)).difference(region.strokes)
    return (*within(locks, elsewhere), *own)


def _locks_on(ids: tuple[int, ...], locks: tuple[Lock, ...]) -> tuple[Lock, ...]:
    """What the locks say of a region. Most are elsewhere on the page, and are passed over quickly."""
    strokes = set(ids) if locks else set()
    return within((lock for lock in locks if not strokes.isdisjoint(lock.strokes)), strokes)


def _ties(lock: Lock) -> list[set[int]]:
    """The sets of strokes that a lock makes one formula. One that only records a copy makes none."""
    return [] if lock.confirms else trees_of(lock)


def _box(points: Sequence[Points]) -> Box:
    boxes = stroke_boxes(points)
    (left, top), (right, bottom) = boxes[:, :RIGHT].min(0).tolist(), boxes[:, RIGHT:].max(0).tolist()
    return left, top, right, bottom


def _members(found: Partition, ids: list[int]) -> Iterator[tuple[Kind, tuple[int, ...]]]:
    """Each region's kind and strokes, in the order in which the regions were begun."""
    order, sizes = np.argsort(found.firsts, kind="stable"), np.bincount(found.firsts)
    grouped, start = tuple(np.array(ids)[order].tolist()), 0
    for first in np.flatnonzero(sizes).tolist():
        end = start + sizes.item(first)
        yield KINDS[found.kinds.item(first)], grouped[start:end]
        start = end
