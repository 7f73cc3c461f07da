"""The parts of a page as plain data: regions, the blocks that they form, and the writer's say in them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Literal, TypeAlias

from penmath.errors import PenmathError
from penmath.notation.reading import Reading

Kind: TypeAlias = Literal["math", "text", "drawing"]
KINDS: tuple[Kind, ...] = ("math", "text", "drawing")

Box: TypeAlias = tuple[float, float, float, float]
"""Left, top, right and bottom, in the ink's own coordinates."""


@dataclass(frozen=True)
class Word:
    """Some strokes and what they say, with any punctuation. As a lock, it is the writer who says so."""

    strokes: frozenset[int]
    text: str
    kind: ClassVar[Kind] = "text"


@dataclass(frozen=True)
class Region:
    """One line of mathematics, a run of words within one line, or a drawing."""

    kind: Kind
    strokes: tuple[int, ...]
    """Their ids, ascending."""
    box: Box
    reading: Reading | None = None
    """Of a math region, over the page's stroke ids."""
    text: str = ""
    """Of a text region."""
    words: tuple[Word, ...] = ()
    """The same text from left to right. Each of the region's strokes is in one word."""


@dataclass(frozen=True)
class Block:
    """One paragraph, one derivation or one drawing."""

    rows: tuple[tuple[Region, ...], ...]
    """The lines of writing from the top down, each from left to right. A drawing is a block of its own."""

    @property
    def regions(self) -> Iterator[Region]:
        """In reading order."""
        return (region for row in self.rows for region in row)

    @property
    def kind(self) -> Literal["paragraph", "derivation", "drawing"]:
        """A paragraph has words, and may have formulas among them. A derivation has only formulas."""
        kinds = {region.kind for region in self.regions}
        return "paragraph" if "text" in kinds else "derivation" if "math" in kinds else "drawing"

    @property
    def box(self) -> Box:
        lefts, tops, rights, bottoms = zip(*(region.box for region in self.regions), strict=True)
        return min(lefts), min(tops), max(rights), max(bottoms)


@dataclass(frozen=True)
class Together:
    """The writer's word that these strokes are in one region, which strokes written later may join."""

    strokes: frozenset[int]
    kind: Kind | None = None
    """None leaves the kind to the page model."""

    def __post_init__(self) -> None:
        if self.kind is not None and self.kind not in KINDS:
            raise PenmathError(f"no region is of the kind {self.kind!r}; there are math, text and drawing")


@dataclass(frozen=True)
class Apart:
    """The writer's word that no region has strokes of both sets."""

    one: frozenset[int]
    other: frozenset[int]

    def __post_init__(self) -> None:
        if shared := self.one & self.other:
            raise PenmathError(f"stroke {min(shared)} cannot be kept apart from itself")

    @property
    def strokes(self) -> frozenset[int]:
        return self.one | self.other


RegionLock: TypeAlias = Together | Apart | Word
"""Of several, oldest first, a newer one wins where they disagree."""
