"""What is drawn on the page without being part of the document: coloured glows, and notes beside lines."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from typing import TypeVar

from PySide6.QtCore import QObject, QRectF, Signal
from PySide6.QtGui import QPainterPath

from penmath_app.typesetting.formula import Formula

Mark = TypeVar("Mark")


class Tone(Enum):
    """What a mark means. The theme gives each its colour."""

    ACCENT = auto()
    RIGHT = auto()
    WRONG = auto()


@dataclass(frozen=True)
class Tint:
    """A glow under a stroke, or under its points from `start` up to `stop`."""

    stroke: int
    tone: Tone | int
    """A number stands for the theme's colour for that group, where several must be told apart."""
    start: int = 0
    stop: int | None = None


@dataclass(frozen=True)
class Note:
    """A formula shown to the right of some strokes, such as the answer after an equals sign."""

    strokes: frozenset[int]
    formula: Formula
    tone: Tone = Tone.ACCENT
    latex: str = ""
    """What a tap on the note puts on the page in its place. Empty if it is only a message."""


class Sign(StrEnum):
    """What checking says of a line. Each is the name of its icon."""

    TICK = "tick"
    CROSS = "cross"
    QUERY = "query"
    UNCHECKED = "unchecked"


@dataclass(frozen=True)
class Offer:
    """A button, and what a tap on it does."""

    label: str
    take: Callable[[], object]


@dataclass(frozen=True)
class Remark:
    """A sign and a sentence of plain text after a line, or after its answer."""

    strokes: frozenset[int]
    text: str
    sign: Sign | None = None
    offer: Offer | None = None


@dataclass(frozen=True)
class Figure:
    """A graph that moves with some strokes."""

    strokes: frozenset[int]
    frame: QRectF
    """Its place on the page, from the top left corner of the strokes."""
    view: QRectF
    """The values of x and y that it shows."""
    curve: QPainterPath
    caption: str
    """The variable's name; or, if the curve is empty, why it is."""
    remove: Callable[[], object] = field(compare=False)


class Marks(QObject):
    """Each mark has an owner, such as a panel, which replaces all of its own at once."""

    changed = Signal()
    pointed_out = Signal(QRectF)
    """An area of the page, where a figure has been put, should be brought into sight."""

    def __init__(self) -> None:
        super().__init__()
        self.tints: dict[Hashable, tuple[Tint, ...]] = {}
        self.notes: dict[Hashable, tuple[Note, ...]] = {}
        self.remarks: dict[Hashable, tuple[Remark, ...]] = {}
        self.figures: dict[Hashable, tuple[Figure, ...]] = {}

    def tint(self, owner: Hashable, tints: Iterable[Tint]) -> None:
        self._replace(self.tints, owner, tuple(tints))

    def annotate(self, owner: Hashable, notes: Iterable[Note]) -> None:
        self._replace(self.notes, owner, tuple(notes))

    def remark(self, owner: Hashable, remarks: Iterable[Remark]) -> None:
        self._replace(self.remarks, owner, tuple(remarks))

    def draw(self, owner: Hashable, figures: Iterable[Figure]) -> None:
        self._replace(self.figures, owner, tuple(figures))

    def _replace(
        self, marks: dict[Hashable, tuple[Mark, ...]], owner: Hashable, new: tuple[Mark, ...]
    ) -> None:
        old = marks.pop(owner, ())
        if new:
            marks[owner] = new
        if new != old:
            self.changed.emit()
