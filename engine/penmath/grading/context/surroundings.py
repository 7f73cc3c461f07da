"""A symbol's surroundings in a layout, as a row of numbers that says nothing of the symbol itself."""

from collections.abc import Iterator, Sequence
from enum import IntEnum

from penmath.notation.latex_names import CLOSING, OPENING
from penmath.notation.layout import Layout, Link

NOTHING = 0
"""In a slot that has no symbol, as to the left of a row's first."""
_OPENING = OPENING - {"|"}


class Slot(IntEnum):
    """What each number tells. A *row* is the symbols of one baseline, such as an exponent's."""

    LEFT = 0
    SECOND_LEFT = 1
    RIGHT = 2
    SECOND_RIGHT = 3
    HOLDER = 4
    """The symbol that its row belongs to: a script's base, or a numerator's bar."""
    SUPERSCRIPT = 5
    """The first symbol of its own superscript."""
    SUBSCRIPT = 6
    UNCLOSED = 7
    """The nearest bracket to its left that is still open."""
    UNOPENED = 8
    """The nearest bracket to its right that closes what was not opened after this symbol."""
    PLACE = 9
    """No label, but the link from the holder to its row, and which scripts its left neighbour has."""
    PARTS = 10
    """No label, but a bit for each kind of part that it holds, and for an odd count of bars on each side."""


LABEL_SLOTS = int(Slot.PLACE)
"""How many slots, from the first, hold labels."""
SLOT_VALUES = 128
"""The other slots hold numbers below this."""
_PART_BITS = {Link.ABOVE: 1, Link.BELOW: 2, Link.INSIDE: 4, Link.COLUMN: 8, Link.ROW: 16}
_BAR_BEFORE, _BAR_AFTER = 32, 64


def surroundings(layout: Layout, numbers: Sequence[int]) -> list[list[int]]:
    """The slots of each symbol. `numbers` stand for the symbols' labels, and are above NOTHING."""
    children: list[dict[Link | None, int]] = [{} for _ in layout]
    for position, symbol in enumerate(layout):
        if symbol.parent is not None:
            children[symbol.parent][symbol.link] = position

    def number(position: int | None) -> int:
        return NOTHING if position is None else numbers[position]

    found: list[list[int]] = [[] for _ in layout]
    for start, first in enumerate(layout):
        if first.link is Link.RIGHT:
            continue
        row = [start]
        while (following := children[row[-1]].get(Link.RIGHT)) is not None:
            row.append(following)
        padded = [NOTHING, NOTHING, *(numbers[position] for position in row), NOTHING, NOTHING]
        before = _open_brackets(layout, row, _OPENING, CLOSING)
        after = reversed(list(_open_brackets(layout, row[::-1], CLOSING, _OPENING)))
        place, scripts_before = 0 if first.link is None else 4 * first.link, 0
        for n, (position, left, right) in enumerate(zip(row, before, after, strict=True)):
            own = children[position]
            parts = sum(_PART_BITS.get(link, 0) for link in own if link is not None)
            found[position] = [
                padded[n + 1],
                padded[n],
                padded[n + 3],
                padded[n + 4],
                number(first.parent),
                number(own.get(Link.SUPERSCRIPT)),
                number(own.get(Link.SUBSCRIPT)),
                number(left[0]),
                number(right[0]),
                place + scripts_before,
                parts + _BAR_BEFORE * left[1] + _BAR_AFTER * right[1],
            ]
            scripts_before = (Link.SUPERSCRIPT in own) + 2 * (Link.SUBSCRIPT in own)
    return found


def _open_brackets(
    layout: Layout, row: list[int], opening: frozenset[str], closing: frozenset[str]
) -> Iterator[tuple[int | None, bool]]:
    """For each symbol of a row, the innermost bracket that is open there, and whether a bar is open."""
    brackets: list[int] = []
    is_bar_open = False
    for position in row:
        yield (brackets[-1] if brackets else None), is_bar_open
        label = layout[position].label
        if label in opening:
            brackets.append(position)
        elif label in closing and brackets:
            brackets.pop()
        elif label == "|":
            is_bar_open = not is_bar_open
