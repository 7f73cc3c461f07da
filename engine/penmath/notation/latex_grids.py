"""The cells of a typed matrix or array, cut down to what ink can show."""

from itertools import pairwise

from penmath.notation.rows import Row


def rules_between_columns(spec: list[str]) -> list[int]:
    """The number of columns before each bar of an array's spec: [2] for {cc|c}."""
    return [
        sum(token in ("l", "c", "r") for token in spec[:n]) for n, token in enumerate(spec) if token == "|"
    ]


def trimmed(grid: list[list[Row]]) -> list[list[Row]]:
    """Without the blank cells that ink cannot show: whole columns, and those that end a row."""
    inked = sorted({column for cells in grid for column, cell in enumerate(cells) if cell})
    grid = [[cells[column] for column in inked if column < len(cells)] for cells in grid]
    for cells in grid:
        while cells and not cells[-1]:
            cells.pop()
    return [cells or [[]] for cells in grid]


def blocks_between(grid: list[list[Row]], rules: list[int]) -> list[list[list[Row]]]:
    """The grids between an array's vertical rules. All have every row, even one that is blank in them."""
    blocks = ([cells[start:stop] for cells in grid] for start, stop in pairwise([0, *rules, None]))
    return [trimmed(block) for block in blocks if any(map(any, block))]
