"""What panels draw on the page, and what the page tells them of the pointer."""

from dataclasses import dataclass

from PySide6.QtGui import QColor

from penmath_app.widgets.formula import Formula


@dataclass(frozen=True)
class Tint:
    """A coloured glow under a stroke, or under its points from `start` up to `stop`."""

    stroke: int
    color: QColor
    start: int = 0
    stop: int | None = None


@dataclass(frozen=True)
class Note:
    """A formula shown to the right of some strokes. It is no part of the document."""

    strokes: frozenset[int]
    formula: Formula


@dataclass(frozen=True)
class InkPoint:
    """One point of one stroke."""

    stroke: int
    point: int
