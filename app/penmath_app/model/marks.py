"""What is drawn on the page without being part of the document: coloured glows, and notes beside lines."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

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


class Marks(QObject):
    """Each mark has an owner, such as a panel, which replaces all of its own at once."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.tints: dict[Hashable, tuple[Tint, ...]] = {}
        self.notes: dict[Hashable, tuple[Note, ...]] = {}

    def tint(self, owner: Hashable, tints: Iterable[Tint]) -> None:
        self._replace(self.tints, owner, tuple(tints))

    def annotate(self, owner: Hashable, notes: Iterable[Note]) -> None:
        self._replace(self.notes, owner, tuple(notes))

    def _replace(
        self, marks: dict[Hashable, tuple[Mark, ...]], owner: Hashable, new: tuple[Mark, ...]
    ) -> None:
        old = marks.pop(owner, ())
        if new:
            marks[owner] = new
        if new != old:
            self.changed.emit()
