"""A sheet of a notebook: a page of ink, and what was typed or pasted among it."""

from dataclasses import dataclass, field, replace
from typing import TypeAlias

from penmath.ink.strokes import Stroke, as_points
from penmath.pages.page import Page
from penmath.pages.regions import Box

WHITE = "#ffffff"


@dataclass(frozen=True)
class TextBox:
    """Typed text, of one line or several."""

    text: str
    box: Box

    @classmethod
    def at(cls, text: str, left: float, top: float, font_size: float) -> "TextBox":
        """Files give only the corner, so the extent is estimated from the usual proportions of type."""
        lines = text.split("\n")
        width, height = 0.5 * font_size * max(map(len, lines)), 1.2 * font_size * len(lines)
        return cls(text, (left, top, left + width, top + height))


@dataclass(frozen=True)
class TexBox:
    """A formula typed in LaTeX. It comes from someone's file, and may hold any command."""

    source: str
    box: Box


@dataclass(frozen=True)
class Image:
    """A pasted picture."""

    data: bytes = field(repr=False)
    """A PNG or JPEG file."""
    box: Box


Insert: TypeAlias = TextBox | TexBox | Image


@dataclass(frozen=True, eq=False)
class Sheet:
    """One page of a file. Most formats have one sheet, with nothing but its ink."""

    page: Page = field(default_factory=Page)
    """As it comes from a file, its strokes have the ids 0, 1, 2…"""
    inserts: tuple[Insert, ...] = ()
    size: tuple[float, float] | None = None
    """The paper's width and height in the unit of the ink, if the paper has edges."""
    paper: str = WHITE
    """The paper's colour."""
    positions: tuple[int, ...] | None = None
    """By id, each stroke's position in the file, where the file is not in the order of writing."""
    left_out: frozenset[str] = frozenset()
    """What the sheet also shows and penmath does not read, in the plural: "PDF backgrounds"."""
    scale: float = 1.0
    """How many times larger it now is than on the paper that it was written on."""

    @property
    def strokes(self) -> tuple[Stroke, ...]:
        """In the order of writing."""
        return tuple(self.page.strokes.values())

    @property
    def is_blank(self) -> bool:
        return not self.page.strokes and not self.inserts

    def scaled(self, factor: float, shift: tuple[float, float] = (0, 0)) -> "Sheet":
        """Everything on it enlarged and then moved, with points to a thousandth of the new unit."""

        def placed(box: Box) -> Box:
            (left, top, right, bottom), (dx, dy) = (side * factor for side in box), shift
            return left + dx, top + dy, right + dx, bottom + dy

        strokes = {
            id: replace(
                stroke,
                points=as_points((stroke.points * factor + shift).round(3)),
                width=stroke.width and stroke.width * factor,
            )
            for id, stroke in self.page.strokes.items()
        }
        return replace(
            self,
            page=replace(self.page, strokes=strokes),
            inserts=tuple(replace(insert, box=placed(insert.box)) for insert in self.inserts),
            size=self.size and (self.size[0] * factor, self.size[1] * factor),
            scale=self.scale * factor,
        )


Sheets: TypeAlias = tuple[Sheet, ...]
"""All that a document holds. There is at least one."""
