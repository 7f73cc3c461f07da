"""Pen events, free of any toolkit. `input` makes them; `tools` acts on them."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias


class Button(Enum):
    TIP = auto()
    """The pen's tip, the left mouse button or a finger: whichever tool is chosen."""
    ERASER = auto()
    """The pen's other end."""
    BARREL = auto()
    """The pen's side button or the right mouse button, which select."""


@dataclass(frozen=True)
class PenPoint:
    """Where the pen is on the page."""

    x: float
    y: float
    time: float = 0.0
    """Milliseconds."""
    pressure: float | None = None


@dataclass(frozen=True)
class Down:
    sample: PenPoint
    button: Button = Button.TIP


@dataclass(frozen=True)
class Move:
    sample: PenPoint


@dataclass(frozen=True)
class Up:
    """The pen lifts where it last was."""


@dataclass(frozen=True)
class Cancel:
    """What began with the last Down was not meant: a palm, say."""


@dataclass(frozen=True)
class Hover:
    sample: PenPoint | None
    """None when the pointer has left the page."""


PenEvent: TypeAlias = Down | Move | Up | Cancel | Hover
"""Each Down is followed by Moves and then exactly one Up or Cancel."""
