"""Some of a page's blocks, in the forms in which they are shown and copied.

`penmath.facade.transcription` is slow to load, and has been loaded by the time that there are blocks.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from penmath.facade.pages import Block, Region, Word
from penmath.facade.readings import Reading
from penmath_app.typesetting.formula import Formula
from penmath_app.typesetting.typesetter import typeset_paragraph, typeset_reading, typeset_stack

WRAPPINGS = {"bare": ("", ""), "inline": ("$", "$"), "display": (r"\[", r"\]"), "markdown": ("$$", "$$")}
"""The forms of LaTeX, each with what stands round a formula."""
NOTATIONS = ("typst", "asciimath", "unicode")
"""The other forms that are plain text, as a `Reading` names them."""


def wrapped(latex: str, wrapping: str) -> str:
    before, after = WRAPPINGS.get(wrapping, WRAPPINGS["bare"])
    return before + latex + after


@dataclass(frozen=True)
class Passage:
    """One block of formulas is a formula. Anything more, or anything with words, is prose."""

    blocks: tuple[Block, ...] = ()
    aligned_at: Collection[str] = ()

    @cached_property
    def strokes(self) -> frozenset[int]:
        return frozenset(id for block in self.blocks for region in block.regions for id in region.strokes)

    @cached_property
    def writing(self) -> tuple[Block, ...]:
        """Its blocks but the drawings."""
        return tuple(block for block in self.blocks if block.kind != "drawing")

    @cached_property
    def reading(self) -> Reading | None:
        """If it is a formula."""
        if [block.kind for block in self.writing] != ["derivation"]:
            return None
        from penmath.facade.transcription import derivation_reading

        return derivation_reading(self.writing[0], self.aligned_at)

    @property
    def latex(self) -> str:
        """As one formula, even if it is prose."""
        return self.reading.latex if self.reading else self._as_formula[0]

    @property
    def mathml(self) -> str:
        return self.reading.mathml if self.reading else self._as_formula[1]

    def text(self, form: str) -> str:
        """In one of `WRAPPINGS` or `NOTATIONS`."""
        if self.reading:
            return getattr(self.reading, form) if form in NOTATIONS else wrapped(self.reading.latex, form)
        if not self.writing:
            return ""
        from penmath.facade.transcription import as_prose

        notation = form if form in (*NOTATIONS, "markdown") else "latex"
        return as_prose(self.writing, self.aligned_at, notation)

    def typeset(self) -> Formula | None:
        """It takes long enough to hold up the pen, so it belongs in a job. Drawings have no type."""
        if self.reading:
            return typeset_reading(self.reading)
        formulas = [self._typeset(block) for block in self.writing]
        return typeset_stack(formulas, gap=1.0) if formulas else None

    def with_reading(self, reading: Reading) -> "Passage":
        """As it would be if some of its regions read so."""
        lines = {line.strokes: line for line in reading.lines or [reading]}

        def changed(region: Region) -> Region:
            line = lines.pop(frozenset(region.strokes), None)
            return replace(region, kind="math", reading=line) if line else region

        blocks = tuple(Block(tuple(tuple(map(changed, row)) for row in block.rows)) for block in self.blocks)
        if lines:  # It would have other regions.
            blocks = (Block(((Region("math", tuple(sorted(reading.strokes)), (0, 0, 0, 0), reading),),)),)
        return replace(self, blocks=blocks)

    def _typeset(self, block: Block) -> Formula:
        if block.kind == "derivation":
            alone = Passage((block,), self.aligned_at).reading
            assert alone is not None
            return typeset_reading(alone)
        return typeset_paragraph(map(_pieces, block.rows))

    @cached_property
    def _as_formula(self) -> tuple[str, str]:
        if not self.writing:
            return "", ""
        from penmath.facade.transcription import as_formula

        return as_formula(self.writing, self.aligned_at)


def _pieces(row: Iterable[Region]) -> list[Reading | Word]:
    pieces: list[Reading | Word] = []
    for region in row:
        pieces += [region.reading] if region.reading else region.words
    return pieces
