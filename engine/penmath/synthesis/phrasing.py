"""What a writer sees in a row before writing it: which brackets pair up, and which letters are a name."""

import re

from penmath.notation import symbols
from penmath.notation.latex_names import CLOSING, OPENING
from penmath.notation.layout import Link
from penmath.notation.rows import Row

_LETTERS = frozenset(symbols.GREEK | symbols.LETTERLIKE)
_MORE_NAMES = "arc csc coth erf lcm sgn rank span diag Hom Tr Pr if for and otherwise"
_NAMES = {*symbols.LIGATURES.values(), *_MORE_NAMES.split()} - {"dx", "dy", "dt"}
_NAME = re.compile("|".join(sorted(_NAMES, key=lambda name: (-len(name), name))))


def bracket_pairs(row: Row) -> list[tuple[int, int]]:
    """The positions of brackets and their partners, inner pairs first. A lone grid reaches the row's end."""
    pairs, opened = [], list[int]()
    for index, atom in enumerate(row):
        if is_divider(row, index):
            continue
        if atom.label in CLOSING and atom.label != r"\rangle":
            # A bar that is still open, as in P(A|B), has no partner.
            while len(opened) > 1 and row[opened[-1]].label == "|" and not row[opened[-1]].grid:
                opened.pop()
        closes_bar = (
            atom.label == "|"
            and bool(opened)
            and row[opened[-1]].label in ("|", r"\langle")
            and not atom.grid
            and (opened[-1] < index - 1 or bool(row[opened[-1]].grid))
        )
        if opened and (atom.label in CLOSING or closes_bar):
            pairs.append((opened.pop(), index))
        elif atom.label in OPENING:
            opened.append(index)
    return pairs + [(index, len(row)) for index in reversed(opened) if row[index].grid]


def is_divider(row: Row, index: int) -> bool:
    """Whether this is the bar of an augmented matrix, which holds the columns to its right."""
    return 0 < index < len(row) and row[index].label == "|" and bool(row[index].grid and row[index - 1].grid)


def names(row: Row) -> list[tuple[int, int]]:
    """The spans that spell a name such as max. Limits belong to its first letter, scripts to its last."""
    letters = "".join(atom.label if len(atom.label) == 1 else " " for atom in row)
    return [
        (start, end)
        for start, end in (found.span() for found in _NAME.finditer(letters))
        if row[start].parts.keys() <= {Link.BELOW}
        and not any(atom.parts for atom in row[start + 1 : end - 1])
    ]


def operands_of_slash(row: Row, slash: int) -> tuple[range, range]:
    """The few letters and digits on either side of a slash, which may be written as a slanting fraction."""

    def is_operand(index: int) -> bool:
        return 0 <= index < len(row) and (row[index].label.isalnum() or row[index].label in _LETTERS)

    start, end = slash, slash + 1
    while slash - start < 3 and is_operand(start - 1):
        start -= 1
    while end - slash <= 3 and is_operand(end):
        end += 1
    return range(start, slash), range(slash + 1, end)
