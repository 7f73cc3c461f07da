"""What a page was read as, and finding one's way among its regions."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from penmath.facade.pages import Block, Page, Region
from penmath.facade.readings import Reading, stacked
from penmath_app.model.passage import Passage

StrokeIds = frozenset[int]


@dataclass(frozen=True)
class PageResult:
    """A page with its blocks in reading order. An empty or unreadable page has none."""

    page: Page
    blocks: tuple[Block, ...] = ()
    aligned_at: Collection[str] = ()
    """The grammar's signs at which lines of working line up."""
    doubts: tuple[StrokeIds, ...] = ()
    """The strokes of each symbol whose runner-up is close."""

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        return tuple(region for block in self.blocks for region in block.regions)

    @cached_property
    def reading(self) -> Reading | None:
        """All the page's mathematics, with a line for each region."""
        lines = [region.reading for region in self.regions if region.reading]
        return stacked(lines, self.aligned_at) if lines else None

    @cached_property
    def latex(self) -> str:
        """The whole page as one formula."""
        return Passage(self.blocks, self.aligned_at).latex

    @cached_property
    def units(self) -> list[StrokeIds]:
        """Each symbol and each word, in reading order."""
        return [unit for region in self.regions for unit in units_of(region)]

    def region_of(self, stroke: int) -> Region | None:
        return self._homes[stroke][0] if stroke in self._homes else None

    def block_of(self, region: Region) -> Block:
        return self._homes[region.strokes[0]][1]

    def touched_by(self, strokes: StrokeIds) -> list[Region]:
        return [region for region in self.regions if not strokes.isdisjoint(region.strokes)]

    def region_near(self, stroke: int | None) -> Region | None:
        """A stroke's region; if it has none yet or any more, that of the stroke written before it.

        With no stroke, the first region that is no drawing.
        """
        if stroke is None or not self.regions:
            return min(self.regions, key=lambda region: region.kind == "drawing", default=None)
        if stroke not in self._homes:
            stroke = max((id for id in self._homes if id < stroke), default=min(self._homes))
        return self.region_of(stroke)

    def marked_by(self, region: Region) -> Region:
        """The latest writing that a drawing frames, underlines or ticks. Anything else stands for itself."""
        if region.kind != "drawing":
            return region
        marked = (other for other in self.regions if other.kind != "drawing" and _adjoins(region, other))
        return min(marked, key=lambda other: (_gap(region, other), -other.strokes[-1]), default=region)

    def blocks_in_view(self, selection: StrokeIds, anchor: int | None) -> tuple[Block, ...]:
        """Those that the selection touches, or else the current one."""
        if selection:
            return tuple(dict.fromkeys(map(self.block_of, self.touched_by(selection))))
        region = self.region_near(anchor)
        return (self.block_of(self.marked_by(region)),) if region else ()

    @cached_property
    def _homes(self) -> dict[int, tuple[Region, Block]]:
        pairs = ((region, block) for block in self.blocks for region in block.regions)
        return {id: pair for pair in pairs for id in pair[0].strokes}


def units_of(region: Region) -> list[StrokeIds]:
    return [unit.strokes for unit in (region.reading.symbols if region.reading else region.words)]


def strokes_of(regions: Collection[Region]) -> StrokeIds:
    return frozenset(id for region in regions for id in region.strokes)


def _gap(one: Region, other: Region) -> float:
    """Between their boxes; 0 if they meet."""
    (left, top, right, bottom), box = one.box, other.box
    return max(left - box[2], box[0] - right, top - box[3], box[1] - bottom, 0)


def _adjoins(drawing: Region, writing: Region) -> bool:
    return _gap(drawing, writing) <= writing.box[3] - writing.box[1]
