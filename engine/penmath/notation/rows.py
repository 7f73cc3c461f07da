"""Layouts as nested rows: the form in which they are easy to build, edit and set."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from penmath.notation.layout import Layout, Link, Symbol

Row: TypeAlias = "list[Atom]"
"""The symbols of one baseline, from left to right."""
Span: TypeAlias = tuple[float, float]
Place: TypeAlias = tuple[tuple[float, float], tuple[float, float]]
"""Two points."""

_PART_ORDER = (
    Link.BELOW,
    Link.ABOVE,
    Link.INDEX,
    Link.PRESUBSCRIPT,
    Link.INSIDE,
    Link.SUBSCRIPT,
    Link.SUPERSCRIPT,
)


@dataclass(eq=False)
class Atom:
    """A baseline symbol with its scripts, limits and other parts: all children but its right neighbour."""

    label: str
    parts: dict[Link, Row] = field(default_factory=dict)
    grid: list[list[Row]] = field(default_factory=list)
    """The cells that an opening bracket holds, row by row. A blank cell is an empty row."""
    strokes: frozenset[int] = frozenset()

    @property
    def is_fraction(self) -> bool:
        return self.label == "-" and Link.ABOVE in self.parts and Link.BELOW in self.parts

    def rows(self) -> Iterator[Row]:
        """Its parts and cells."""
        yield from self.parts.values()
        for cells in self.grid:
            yield from cells


def atoms(row: Row) -> Iterator[Atom]:
    """Every atom of a row, at any depth."""
    for atom in row:
        yield atom
        for part in atom.rows():
            yield from atoms(part)


def rows_of(row: Row) -> Iterator[Row]:
    """A row and all the rows within it."""
    yield row
    for atom in atoms(row):
        yield from atom.rows()


def cell_places(row: Row, across: Span = (0.0, 1.0), down: Span = (0.0, 1.0)) -> dict[Atom, Place]:
    """A level dash for each atom, as wide as its cell, to stand in for the ink that shows blank cells."""

    def share(span: Span, index: int, count: int) -> Span:
        step = (span[1] - span[0]) / count
        return span[0] + (index + 0.25) * step, span[0] + (index + 0.75) * step

    level = sum(down) / 2
    places: dict[Atom, Place] = dict.fromkeys(row, ((across[0], level), (across[1], level)))
    for atom in row:
        for link, part in atom.parts.items():
            # A limit under a name of several letters belongs to the first, and only its place sets it apart.
            places |= cell_places(part, across, share(down, 1, 2) if link is Link.BELOW else down)
        width = max(map(len, atom.grid), default=0)
        for y, cells in enumerate(atom.grid):
            for x, cell in enumerate(cells):
                places |= cell_places(cell, share(across, x, width), share(down, y, len(atom.grid)))
    return places


def flatten(row: Row) -> Layout:
    """The layout of a row. It passes over blank cells: only the ink shows where they are."""
    order: list[Atom] = []
    parents: dict[Atom, tuple[Atom, Link]] = {}

    def visit(row: Row, hook: tuple[Atom, Link] | None) -> None:
        for atom in row:
            if hook:
                parents[atom] = hook
            hook = (atom, Link.RIGHT)
            leading = Link.ABOVE if atom.is_fraction else None
            if leading is not None:
                visit(atom.parts[leading], (atom, leading))
            order.append(atom)
            row_hook = (atom, Link.INSIDE)
            for cells in filter(None, ([cell for cell in cells if cell] for cells in atom.grid)):
                cell_hook = row_hook
                for cell in cells:
                    visit(cell, cell_hook)
                    cell_hook = (cell[-1], Link.COLUMN)
                row_hook = (cells[0][0], Link.ROW)
            if atom.parts:
                for link in _PART_ORDER:
                    if link in atom.parts and link is not leading:
                        visit(atom.parts[link], (atom, link))

    visit(row, None)
    position = {atom: index for index, atom in enumerate(order)}
    return tuple(
        Symbol(atom.label, atom.strokes, position[parents[atom][0]], parents[atom][1])
        if atom in parents
        else Symbol(atom.label, atom.strokes)
        for atom in order
    )


def nest(layout: Layout) -> Row:
    """The main row of a layout: the inverse of `flatten`."""
    children: list[dict[Link, int]] = [{} for _ in layout]
    root = None
    for index, symbol in enumerate(layout):
        if symbol.parent is not None and symbol.link is not None:
            children[symbol.parent][symbol.link] = index
        elif root is None:
            root = index

    def baseline(index: int | None) -> list[int]:
        indexes = []
        while index is not None:
            indexes.append(index)
            index = children[index].get(Link.RIGHT)
        return indexes

    def grid(first: int | None) -> list[list[Row]]:
        rows = []
        while first is not None:
            cells = [baseline(first)]
            while cell := baseline(children[cells[-1][-1]].get(Link.COLUMN)):
                cells.append(cell)
            rows.append([[build(index) for index in cell] for cell in cells])
            first = children[first].get(Link.ROW)
        return rows

    def build(index: int) -> Atom:
        atom = Atom(layout[index].label, strokes=layout[index].strokes)
        for link, child in children[index].items():
            if link is Link.INSIDE and atom.label != r"\sqrt":
                atom.grid = grid(child)
            elif link in _PART_ORDER:
                atom.parts[link] = [build(member) for member in baseline(child)]
        return atom

    return [build(index) for index in baseline(root)]
