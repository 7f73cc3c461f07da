"""Correcting ink by editing the text that it was read as."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import takewhile
from typing import TYPE_CHECKING, NamedTuple

from penmath.errors import PenmathError
from penmath.facade.files import printable
from penmath.facade.pages import Region, Word
from penmath.facade.readings import LatexError, Reading
from penmath_app.model.corrections import Corrections
from penmath_app.model.jobs import Jobs
from penmath_app.model.page_result import StrokeIds
from penmath_app.model.passage import Passage
from penmath_app.model.regions import Regions

if TYPE_CHECKING:
    from penmath.facade.recognition import Recognizer

TOO_WIDE = "Change one formula or one run of words at a time, or select the ink first."
_SIGNS_OF_LATEX = frozenset("\\^_$")


@dataclass(frozen=True)
class Mistake:
    message: str
    span: tuple[int, int]
    """The characters of the typed text that are at fault."""


class _Piece(NamedTuple):
    """A formula or a word, and its place in the text of a passage."""

    start: int
    end: int
    strokes: StrokeIds
    region: Region


class Retyping:
    """Each edit is one step of undo, and locks only the lines or the words that it changes."""

    def __init__(self, jobs: Jobs, corrections: Corrections, regions: Regions) -> None:
        self._jobs, self._corrections, self._regions = jobs, corrections, regions

    def submit(
        self, passage: Passage, shown: str, typed: str, done: Callable[[Mistake | None], object]
    ) -> None:
        """Make a passage, whose text was `shown`, read as `typed`."""
        if passage.reading or not passage.writing:
            self._correct_formula(passage.strokes, passage.reading, typed, 0, done)
            return
        start, end, typed_end = _difference(shown, typed)
        pieces = [piece for piece in _pieces(passage, shown) if piece.start <= end and start <= piece.end]
        regions = [region for block in passage.writing for region in block.regions]
        if len(regions) == 1 and not _SIGNS_OF_LATEX.isdisjoint(typed[start:typed_end]):
            self._correct_formula(passage.strokes, None, typed, 0, done)
        elif shown == typed:
            done(None)
        elif len({piece.region for piece in pieces}) != 1 or start < pieces[0].start or end > pieces[-1].end:
            done(Mistake(TOO_WIDE, (start, typed_end)))
        else:
            first, last = pieces[0].start, pieces[-1].end + typed_end - end
            strokes = frozenset[int]().union(*(piece.strokes for piece in pieces))
            if pieces[0].region.reading:
                self._correct_formula(strokes, None, typed[first:last], first, done)
            else:
                self._correct_words(strokes, typed[first:last], first, done)

    def _correct_words(
        self, strokes: StrokeIds, text: str, offset: int, done: Callable[[Mistake | None], object]
    ) -> None:
        if words := printable(" ".join(text.split())):
            self._regions.choose_word(Word(strokes, words))
        done(None if words else Mistake("To take a word away, erase its ink.", (offset, offset)))

    def _correct_formula(
        self,
        strokes: StrokeIds,
        shown: Reading | None,
        latex: str,
        offset: int,
        done: Callable[[Mistake | None], object],
    ) -> None:
        """`offset` is where `latex` begins in all that was typed."""

        def plan(recognizer: Recognizer) -> list[tuple[str, StrokeIds]] | Mistake:
            from penmath.facade.recognition import read_latex

            try:
                typed = read_latex(latex, recognizer.grammar)
            except LatexError as error:
                return Mistake(error.cause, (offset + error.span[0], offset + error.span[1]))
            except PenmathError as error:
                return Mistake(str(error), (offset, offset + len(latex)))
            return _changed_lines(shown, typed) or [(latex, strokes)]

        def correct(lines: list[tuple[str, StrokeIds]] | Mistake) -> None:
            if isinstance(lines, Mistake):
                done(lines)
                return
            self._corrections.change(
                lambda recognizer: [recognizer.correct(*line) for line in lines],
                strokes=strokes,
                done=lambda: done(None),
            )

        self._jobs.ask(None, plan, correct, strokes=strokes)


def _changed_lines(shown: Reading | None, typed: Reading) -> list[tuple[str, StrokeIds]]:
    """The new LaTeX and the strokes of each line that differs. Empty unless the lines can be paired off."""
    if shown is None or len(shown.lines) != len(typed.lines):
        return []
    pairs = zip(shown.lines, typed.lines, strict=True)
    return [(new.latex, old.strokes) for old, new in pairs if new.latex != old.latex]


def _difference(old: str, new: str) -> tuple[int, int, int]:
    """Where two texts begin to differ, and where in each they stop."""
    start = _shared_start(old, new)
    shared = _shared_start(old[start:][::-1], new[start:][::-1])
    return start, len(old) - shared, len(new) - shared


def _shared_start(one: str, other: str) -> int:
    return sum(takewhile(bool, map(operator.eq, one, other)))


def _pieces(passage: Passage, text: str) -> Iterator[_Piece]:
    """In reading order. One that the text spells otherwise, as a word with an escaped sign, is left out."""
    place = 0
    for region in (region for block in passage.writing for region in block.regions):
        formulas = [(region.reading.latex, region.reading.strokes)] if region.reading else []
        for own, strokes in (*formulas, *((word.text, word.strokes) for word in region.words if word.text)):
            if (start := text.find(own, place)) >= 0:
                place = start + len(own)
                yield _Piece(start, place, strokes, region)
