"""The recognition thread's side of the workspace. Everything here runs on that thread."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from penmath.facade.grammars import SHIPPED, Grammar, checked_grammar, load_grammar
from penmath.facade.pages import Block, Page, Region, Stroke, Together, Word, as_points
from penmath_app.model.page_result import PageResult, StrokeIds
from penmath_app.model.passage import Passage
from penmath_app.model.selection import reading_of

if TYPE_CHECKING:
    from penmath.facade.recognition import Grader, Recognizer
    from penmath.facade.teaching import Sample, SampleStore, TaughtGrader
    from penmath.facade.transcription import PageReader

MakeReader: TypeAlias = Callable[[Grammar, "Grader"], "PageReader"]

LONE_SYMBOL = 3
"""The most strokes that a symbol usually has."""

_ONE_PLUS_ONE = ([(0, 0), (0, 40)], [(20, 20), (50, 20)], [(35, 5), (35, 35)], [(70, 0), (70, 40)])
_A_WORD = [(0, 100), (0, 140)]
_UNUSED_ID = 2**40


def default_reader(grammar: Grammar, grader: Grader) -> PageReader:
    from penmath.facade.transcription import PageReader

    return PageReader(grammar, grader, adapt=True)


def _blocks(reader: PageReader, page: Page) -> tuple[Block, ...]:
    """Read a page. A few strokes alone on it are a symbol, such as a minus or π, and never a drawing."""
    blocks = reader.read_page(page)
    is_bare = 0 < len(page.strokes) <= LONE_SYMBOL and not page.region_locks
    if is_bare and all(block.kind == "drawing" for block in blocks):
        return reader.read_page(replace(page, all_math=True))
    return blocks


class Recognition:
    """Keeps a page reader in step with the writer's samples and words, and with the page of each request."""

    def __init__(self, make_reader: MakeReader) -> None:
        self.all_math = False
        """Whether every page on show is taken for mathematics, whatever it says. Any thread may set it."""
        self.words: tuple[str, ...] = ()
        """The writer's own. Any thread may set them."""
        self.variants: frozenset[str] = frozenset()
        """The forms of symbols that the writer prefers. Any thread may set them."""
        self._make_reader = make_reader
        self._store: SampleStore | None = None
        self._grader: TaughtGrader | None = None
        self._readers: dict[bool, tuple[object, PageReader]] = {}
        """For the page on show and for others, each with what it was made for."""
        self._last: tuple[object, PageResult] | None = None
        self._doubts: dict[Region, list[StrokeIds]] = {}
        self._grammar_files: dict[str, Grammar] = {}
        """Those that the writer has agreed to. A page that names any other is read by the default."""

    def read(self, page: Page) -> PageResult:
        """The page on show. Asking again costs nothing."""
        reader, all_math = self._reader(page, on_show=True), self.all_math
        asked = page, reader, reader.words, all_math
        if self._last is None or self._last[0] != asked:
            self._last = None  # If the work is given up, the reader holds neither page.
            blocks = _blocks(reader, replace(page, all_math=True) if all_math else page)
            formulas = [region for block in blocks for region in block.regions if region.reading]
            known = self._doubts
            self._doubts = {r: known[r] if r in known else reader.recognizer(r).doubts() for r in formulas}
            doubts = tuple(doubt for region in formulas for doubt in self._doubts[region])
            self._last = asked, PageResult(page, blocks, self._grammar(page.grammar).aligned_at, doubts)
        return self._last[1]

    def read_other(self, page: Page) -> PageResult:
        """A page that is not on show. What is known of the one on show is kept."""
        blocks = _blocks(self._reader(page, on_show=False), page)
        return PageResult(page, blocks, self._grammar(page.grammar).aligned_at)

    def of(self, page: Page, strokes: Iterable[int]) -> Recognizer:
        """A recogniser with the strokes and locks of the regions that these strokes touch."""
        self.read(page)
        return self._reader(page, on_show=True).recognizer_for(strokes)

    def word_alternatives(self, page: Page, strokes: StrokeIds, count: int) -> list[Word]:
        """Of the words that hold these strokes, if those are in one run of words."""
        regions = self.read(page).touched_by(strokes)
        if [region.kind for region in regions] != ["text"]:
            return []
        return self._reader(page, on_show=True).word_alternatives(regions[0], strokes, count)

    def passage(self, page: Page, selection: StrokeIds, anchor: int | None) -> Passage:
        """The selection, or else the block that is current when the writer is at the stroke `anchor`."""
        result = self.read(page)
        blocks = result.blocks_in_view(selection, anchor)
        if selection:
            blocks = tuple(self._selected_of(block, page, selection) for block in blocks)
        return Passage(blocks, result.aligned_at)

    def warm_up(self, grammar: str) -> None:
        lines = enumerate((*_ONE_PLUS_ONE, _A_WORD), _UNUSED_ID)
        *formula, word = strokes = {id: Stroke(as_points(points)) for id, points in lines}
        kinds = Together(frozenset(formula), "math"), Together(frozenset({word}), "text")
        result = self.read(Page(strokes, grammar=grammar, region_locks=kinds))
        Passage(result.blocks).typeset()

    def change_samples(self, change: Callable[[SampleStore], object]) -> tuple[Sample, ...]:
        from penmath.facade.teaching import SampleStore

        self._store = self._store or SampleStore()
        change(self._store)
        return self._store.samples

    def use_grammar(self, path: str, text: str) -> None:
        self.drop_grammar(path)
        self._grammar_files[path] = checked_grammar(text, path)

    def drop_grammar(self, path: str) -> None:
        self._grammar_files.pop(path, None)

    def _grammar(self, name: str) -> Grammar:
        return self._grammar_files.get(name) or load_grammar(name if name in SHIPPED else Page.grammar)

    def _reader(self, page: Page, *, on_show: bool) -> PageReader:
        from penmath.facade.teaching import TaughtGrader, taught_grammar

        samples = self._store.samples if self._store else ()
        needs = grammar, _, variants = self._grammar(page.grammar), samples, self.variants
        if on_show not in self._readers or self._readers[on_show][0] != needs:
            self._grader = (self._grader or TaughtGrader()).with_samples(samples)
            own = taught_grammar(grammar, samples).with_variants(variants)
            self._readers[on_show] = needs, self._make_reader(own, self._grader)
        reader = self._readers[on_show][1]
        reader.words = self.words
        return reader

    def _selected_of(self, block: Block, page: Page, selection: StrokeIds) -> Block:
        def part(region: Region) -> Region:
            chosen = selection.intersection(region.strokes)
            if len(chosen) == len(region.strokes):
                return region
            if region.reading:
                reading = reading_of(self.of(page, chosen), chosen)
                return replace(region, strokes=tuple(sorted(reading.strokes)), reading=reading)
            words = tuple(word for word in region.words if word.strokes & chosen)
            strokes = tuple(sorted(chosen.union(*(word.strokes for word in words))))
            return replace(region, strokes=strokes, words=words, text=" ".join(word.text for word in words))

        rows = ([part(r) for r in row if not selection.isdisjoint(r.strokes)] for row in block.rows)
        return Block(tuple(tuple(row) for row in rows if row))
