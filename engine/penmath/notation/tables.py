"""How a grid is written out: its rows, its blank cells, and grids side by side as one table."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest
from xml.etree import ElementTree

BLANK = "BLANK"
"""The tree of a cell that has no ink."""

BAR_BETWEEN = r"\end{matrix}\middle|\begin{matrix}"
"""In a LaTeX template, what divides two blocks of one augmented matrix."""
MATHML_BAR_BETWEEN = "</mtable><mo>|</mo><mtable>"
"""The same in a MathML template."""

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


def is_tabular(latex: str) -> bool:
    """Whether LaTeX has several cells or rows outside any environment, and so needs one round it."""
    return any(len(_split(latex, mark)) > 1 for mark in (_NEW_CELL, _NEW_ROW))


def augmented_latex(template: str, fill: Callable[[str], str]) -> str:
    """Fill a template, with its blocks as one array.

    As separate matrices their rows would drift apart wherever only one of them holds something tall.
    """
    before, blocks, after = _blocks(template, r"\begin{matrix}", BAR_BETWEEN, r"\end{matrix}")
    grids = [[_split(row, _NEW_CELL) for row in _split(fill(block), _NEW_ROW)] for block in blocks]
    rows, widths = _side_by_side(grids, "")
    spec, cells = "|".join("c" * width for width in widths), _NEW_ROW.join(map(_NEW_CELL.join, rows))
    return rf"{fill(before)}\begin{{array}}{{{spec}}}{cells}\end{{array}}{fill(after)}"


def augmented_mathml(template: str, fill: Callable[[str], str]) -> str:
    """Fill a template, with its blocks as one table."""
    before, blocks, after = _blocks(template, "<mtable>", MATHML_BAR_BETWEEN, "</mtable>")
    grids = [list(map(_cells, ElementTree.fromstring(f"<mtable>{fill(block)}</mtable>"))) for block in blocks]
    rows, widths = _side_by_side(grids, "<mtd/>")
    lines = " solid ".join(" ".join(["none"] * (width - 1)) for width in widths).split()
    cells = "".join(f"<mtr>{''.join(row)}</mtr>" for row in rows)
    return f'{fill(before)}<mtable columnlines="{" ".join(lines)}">{cells}</mtable>{fill(after)}'


def _blocks(template: str, begin: str, between: str, end: str) -> tuple[str, list[str], str]:
    """A template as what comes before its blocks, the blocks, and what comes after."""
    first, *middle, last = template.split(between)
    before, _, first = first.rpartition(begin)
    last, _, after = last.partition(end)
    return before, [first, *middle, last], after


def _side_by_side(grids: list[list[list[str]]], blank: str) -> tuple[list[list[str]], list[int]]:
    """The rows of grids that stand side by side, and the number of columns of each."""
    widths = [max(map(len, grid), default=0) for grid in grids]
    rows = [
        [cell for row, width in zip(level, widths, strict=True) for cell in [*row, *[blank] * width][:width]]
        for level in zip_longest(*grids, fillvalue=[blank])
    ]
    return rows, widths


def _cells(row: ElementTree.Element) -> list[str]:
    """A row's cells as text. A row that is one part together with its cell hands the cell its id."""
    inked = [cell for cell in row if len(cell)]
    if len(inked) == 1:
        inked[0].attrib |= row.attrib
    return [ElementTree.tostring(cell, "unicode") for cell in row]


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
