"""Symbol layouts: what an expression looks like, apart from what it means.

A layout is a tree of symbols. Each is attached to its *parent* by one *link*, except the first symbol of
the main baseline: in x² + 1, x is the parent of 2 by SUPERSCRIPT and of + by RIGHT.
Two expressions look the same exactly when their layouts are equal.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import TypeAlias


class Link(IntEnum):
    """Where a symbol stands in relation to its parent. Each comment names the child, then its parent."""

    RIGHT = 0
    """A symbol from the one before it on its baseline."""
    SUPERSCRIPT = 1
    SUBSCRIPT = 2
    ABOVE = 3
    """A numerator from its bar, an upper limit from its sign, an accent from its one symbol."""
    BELOW = 4
    """A denominator from its bar, a lower limit from its sign, several symbols from their overline."""
    INSIDE = 5
    """A radicand from its root sign; a grid from its opening bracket, of which the closing one is RIGHT."""
    INDEX = 6
    """A root's index from its sign, an upper prescript from its base."""
    COLUMN = 7
    """A grid's cell from the last baseline symbol of the cell to its left."""
    ROW = 8
    """A grid's row from the first symbol of the row above."""
    PRESUBSCRIPT = 9
    """A lower prescript from its base, as the 6 of ¹⁴₆C."""


@dataclass(frozen=True)
class Symbol:
    """Strokes read as one symbol, and its place in the layout."""

    label: str
    strokes: frozenset[int] = frozenset()
    parent: int | None = None
    """The position in the layout of its parent."""
    link: Link | None = None


Layout: TypeAlias = tuple[Symbol, ...]
"""Symbols in reading order: a part's symbols are consecutive, with a numerator before its bar."""

BACKWARD = frozenset({Link.ABOVE, Link.INDEX, Link.PRESUBSCRIPT})
"""The links whose child comes before its parent in a production, as a numerator comes before its bar."""
FROM_TAIL = frozenset({Link.RIGHT, Link.SUPERSCRIPT, Link.SUBSCRIPT, Link.COLUMN})
"""The links whose parent is the last symbol on a part's baseline. For the others it is the first."""
