"""Glyphs in place, gathered into boxes that move as one."""

from dataclasses import dataclass

from penmath.notation.rows import Atom
from penmath.synthesis.glyphs import Glyph


@dataclass(slots=True)
class Mark:
    """The glyph that writes an atom: stretched, then moved by (x, y)."""

    atom: Atom
    glyph: Glyph
    x_scale: float
    y_scale: float
    x: float = 0.0
    y: float = 0.0


@dataclass(slots=True)
class Box:
    """Marks in pen order and their bounds. Until it is moved, y = 0 is its row's axis."""

    marks: list[Mark]
    left: float
    right: float
    top: float
    bottom: float

    @classmethod
    def of(cls, atom: Atom, glyph: Glyph, x_scale: float, y_scale: float) -> "Box":
        mark = Mark(atom, glyph, x_scale, y_scale)
        return cls([mark], 0.0, glyph.width * x_scale, glyph.top * y_scale, glyph.bottom * y_scale)

    @classmethod
    def joining(cls, boxes: list["Box"]) -> "Box":
        """The boxes where they stand, written one after the other."""
        if len(boxes) == 1:
            return boxes[0]
        return cls(
            [mark for box in boxes for mark in box.marks],
            min(box.left for box in boxes),
            max(box.right for box in boxes),
            min(box.top for box in boxes),
            max(box.bottom for box in boxes),
        )

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2

    def move(self, x: float, y: float) -> "Box":
        for mark in self.marks:
            mark.x += x
            mark.y += y
        self.left += x
        self.right += x
        self.top += y
        self.bottom += y
        return self
