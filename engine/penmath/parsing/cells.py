"""Blank cells: which column of a grid each cell stands in, going by where its ink lies.

A layout only says that a cell follows another, so the row `1 _ 2` and the row `_ 1 2` have the same
one. The rows are therefore aligned with each other, as sequences are: each cell either joins a column
that earlier rows have opened, or opens a new one. The blocks of an augmented matrix are aligned in the
same way, with the axes exchanged.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from penmath.grammar.productions import ANY_SHAPE
from penmath.ink.strokes import Points
from penmath.notation.layout import Link
from penmath.notation.reading import Reading
from penmath.notation.tables import BAR_BETWEEN, row_templates, stack_templates
from penmath.notation.templates import Form

_Ink: TypeAlias = Mapping[int, Points]
_X, _Y = range(2)

_NEW_COLUMN = 0.7
"""In symbol heights, how far a cell must be from every column to open another."""
_NEW_COLUMN_IN_PITCHES = 0.35
"""Columns that stand far apart may wander further: by this share of the distance between them."""
_FURTHEST = 3.0
"""In symbol heights, a distance that opens a column however far apart the others stand."""
_OFF_CENTRE = 0.25
"""The weight of the distance between two cells' centres, beside that of the gap between them."""


class _Span(NamedTuple):
    start: float
    end: float

    @property
    def centre(self) -> float:
        return (self.start + self.end) / 2

    def distance(self, other: "_Span") -> float:
        """Nothing if one reaches the other's centre: a long entry may be set left, right or centred."""
        if self.start <= other.centre <= self.end or other.start <= self.centre <= other.end:
            return 0.0
        gap = max(self.start - other.end, other.start - self.end, 0.0)
        return gap + _OFF_CENTRE * abs(self.centre - other.centre)


def positions(lines: Sequence[Sequence[Collection[int]]], ink: _Ink, axis: int = _X) -> list[list[int]]:
    """The column of each cell, given the strokes of each cell of each row."""

    def span(cell: Collection[int]) -> _Span:
        values = np.concatenate([ink[stroke][:, axis] for stroke in cell])
        return _Span(float(values.min()), float(values.max()))

    spans = [list(map(span, line)) for line in lines]
    heights = sorted(float(np.ptp(ink[n][:, _Y])) for line in lines for cell in line for n in cell)
    # Dots and dashes are many, so the median would be too low.
    height = heights[3 * len(heights) // 4]
    pitch = min((b.centre - a.centre for line in spans for a, b in pairwise(line)), default=0.0)
    opening = min(max(_NEW_COLUMN * height, _NEW_COLUMN_IN_PITCHES * pitch), _FURTHEST * height)

    # A column holds its cells by row. The fullest row goes first, and then the rows outward from it.
    columns: list[dict[int, _Span]] = []
    fullest = max(range(len(spans)), key=lambda row: len(spans[row]))
    for row in sorted(range(len(spans)), key=lambda row: abs(row - fullest)):
        # Columns slant, so a cell is compared with the one in the nearest row.
        nearest = [column[min(column, key=lambda other: abs(other - row))] for column in columns]
        opened = 0
        for cell, (place, is_new) in zip(spans[row], _align(spans[row], nearest, opening), strict=True):
            if is_new:
                columns.insert(place + opened, {})
            columns[place + opened][row] = cell
            opened += is_new
    return [[n for n, column in enumerate(columns) if row in column] for row in range(len(spans))]


def _align(cells: list[_Span], columns: list[_Span], opening: float) -> list[tuple[int, bool]]:
    """For each cell a column, and whether the cell opens a new one before it instead of joining it."""

    @cache
    def best(cell: int, column: int) -> tuple[float, int, float, list[tuple[int, bool]]]:
        """The least cost from here on; to settle ties, the columns opened and the offsets; and the moves."""
        if cell == len(cells):
            return 0.0, 0, 0.0, []
        ways = []
        if column < len(columns):
            cost, opened, offset, moves = best(cell + 1, column + 1)
            cost += cells[cell].distance(columns[column])
            offset += abs(cells[cell].centre - columns[column].centre)
            ways += [(cost, opened, offset, [(column, False), *moves]), best(cell, column + 1)]
        is_after = column == 0 or columns[column - 1].centre <= cells[cell].centre
        if column == len(columns) or (is_after and cells[cell].centre < columns[column].centre):
            cost, opened, offset, moves = best(cell + 1, column)
            ways.append(
                (cost + (opening if is_after else np.inf), opened + 1, offset, [(column, True), *moves])
            )
        return min(ways)

    return best(0, 0)[-1]


def with_blank_cells(reading: Reading, ink: _Ink) -> Reading:
    """A reading whose grids have every cell in its own column, and every block's rows level."""
    done: dict[Reading, Reading] = {}
    rests = {part.children[-1] for part in reading.walk() if _is_stack(part)}
    for part in reading.walk():
        children = tuple(done[child] for child in part.children)
        new = part if children == part.children else replace(part, children=children)
        if _is_stack(part) and part not in rests and part._forms[0].text == ANY_SHAPE:
            rows = _rows(new)
            columns = positions([_cells(row) for row in rows], ink)
            new = _with_rows(new, list(map(_in_columns, rows, columns)))
        elif children and BAR_BETWEEN in part._forms[0].latex:
            new = _levelled(new, ink)
        done[part] = new
    return done[reading]


def _is_stack(reading: Reading) -> bool:
    return bool(reading.children) and reading._forms[0].links[:1] == (Link.ROW,)


def _rows(grid: Reading) -> list[Reading]:
    """The last part of a stack is the stack of the remaining rows."""
    return [*grid.children[:-1], *_rows(grid.children[-1])] if _is_stack(grid) else [grid]


def _with_rows(grid: Reading, rows: list[Reading]) -> Reading:
    if not _is_stack(grid):
        return rows[0]
    own = len(grid.children) - 1
    return replace(grid, children=(*rows[:own], _with_rows(grid.children[-1], rows[own:])))


def _cells(row: Reading) -> list[frozenset[int]]:
    """A row of one cell is that cell's own reading."""
    has_several = row.children and row._forms[0].links[:1] == (Link.COLUMN,)
    return [cell.strokes for cell in row.children] if has_several else [row.strokes]


def _last(reading: Reading, kind: str) -> int:
    """The position of the outermost of a reading's forms that makes it a row, or a grid."""
    return max(n for n, form in enumerate(reading._forms) if form.kind == kind and form.alone)


def _spread(parts: Sequence[str], places: list[int]) -> list[str | None]:
    at = dict(zip(places, parts, strict=True))
    return [at.get(place) for place in range(places[-1] + 1)]


def _in_columns(row: Reading, columns: list[int]) -> Reading:
    if columns[-1] == len(columns) - 1:
        return row
    forms, own = list(row._forms), _last(row, "row")
    cells = _spread([f"%{n + 1}" for n in range(len(columns))], columns)
    forms[own] = _rewritten(forms[own], row_templates(cells))
    return replace(row, _forms=tuple(forms))


def _levelled(matrix: Reading, ink: _Ink) -> Reading:
    """An augmented matrix with a blank row in each block that has no ink beside a row of another."""
    holders = [part for part in matrix.children if part.relation == "inside"]
    levels = positions([[row.strokes for row in _rows(part.children[-1])] for part in holders], ink, _Y)
    changed = {}
    for holder, places in zip(holders, levels, strict=True):
        if places[-1] >= len(places):
            grid = holder.children[-1]
            forms, own = list(grid._forms), _last(grid, "grid")
            rows = _spread(_row_paths(grid, "%1"), places)
            forms.insert(own + 1, replace(_rewritten(forms[own], stack_templates(rows)), links=()))
            changed[holder] = replace(
                holder, children=(*holder.children[:-1], replace(grid, _forms=tuple(forms)))
            )
    return replace(matrix, children=tuple(changed.get(part, part) for part in matrix.children))


def _row_paths(grid: Reading, path: str) -> list[str]:
    if not _is_stack(grid):
        return [path]
    *own, last = (f"{path}.{n + 1}" for n in range(len(grid.children)))
    return [*own, *_row_paths(grid.children[-1], last)]


def _rewritten(form: Form, templates: Mapping[str, str]) -> Form:
    return replace(form, latex=templates["latex"], mathml=templates["mathml"], tree=templates["tree"])
