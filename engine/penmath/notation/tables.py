"""How a grid is written out: its rows, its blank cells, and grids side by side as one LaTeX array."""

import re
from collections.abc import Sequence
from itertools import zip_longest

BLANK = "BLANK"
"""The tree of a cell that has no ink."""

BAR_BETWEEN = r"\end{matrix}\middle|\begin{matrix}"
"""In a LaTeX template, what divides two blocks of one augmented matrix."""

_BEGIN, _END = r"\begin{matrix}", r"\end{matrix}"
_NEW_ROW, _NEW_CELL = r" \\ ", " & "
_NESTING = re.compile(r"\\(begin|end)\{")


def row_templates(cells: Sequence[str | None]) -> dict[str, str]:
    """The templates of a row, given a part such as "%1" for each cell, or None for a blank one."""
    return {
        "latex": _NEW_CELL.join(cell or "" for cell in cells),
        "mathml": f"<mtr>{''.join(f'<mtd>{cell}</mtd>' if cell else '<mtd/>' for cell in cells)}</mtr>",
        "tree": f"ROW({', '.join(cell or BLANK for cell in cells)})",
    }


def stack_templates(rows: Sequence[str | None]) -> dict[str, str]:
    """The templates of rows one under another. A part may be a row, or a stack of further rows."""
    blank = row_templates([None])
    return {
        "latex": _NEW_ROW.join(row or blank["latex"] for row in rows),
        "mathml": "".join(row or blank["mathml"] for row in rows),
        "tree": f"GRID({', '.join(f'{row}...' if row else blank['tree'] for row in rows)})",
    }


def as_one_array(blocks: Sequence[str]) -> str:
    """The LaTeX of grids side by side, each given without its environment, with a rule between them.

    As separate matrices their rows would drift apart wherever only one of them holds something tall.
    """
    grids = [[_split(row, _NEW_CELL) for row in _split(block, _NEW_ROW)] for block in blocks]
    widths = [max(map(len, grid)) for grid in grids]
    lines = []
    for rows in zip_longest(*grids, fillvalue=[""]):
        cells = [
            cell for row, width in zip(rows, widths, strict=True) for cell in (row + [""] * width)[:width]
        ]
        lines.append(_NEW_CELL.join(cells))
    spec = "|".join("c" * width for width in widths)
    return rf"\begin{{array}}{{{spec}}}{_NEW_ROW.join(lines)}\end{{array}}"


def around_blocks(template: str) -> tuple[str, list[str], str]:
    """An augmented matrix's template as what comes before its blocks, the blocks, and what comes after."""
    first, *middle, last = template.split(BAR_BETWEEN)
    before, _, first = first.rpartition(_BEGIN)
    last, _, after = last.partition(_END)
    return before, [first, *middle, last], after


def _split(text: str, separator: str) -> list[str]:
    """Split LaTeX at a separator, except within an environment."""
    pieces: list[str] = []
    depth = 0
    for piece in text.split(separator):
        if depth:
            pieces[-1] += separator + piece
        else:
            pieces.append(piece)
        depth += sum(1 if word == "begin" else -1 for word in _NESTING.findall(piece))
    return pieces
