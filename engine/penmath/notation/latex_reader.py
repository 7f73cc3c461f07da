"""Typed LaTeX in, symbol layouts out.

Only what a pen could show is kept: fonts, spacing and bracket sizes are dropped, and synonyms
become the vocabulary's labels. `typed_reader.py` keeps the rest.

`read_layouts` takes all that penmath itself writes, such as a matrix without brackets. The other
functions take only what the composer can set as ink.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import count

from penmath.errors import PenmathError
from penmath.notation.latex_descent import NO_BRACKET, Reader, TypedReader
from penmath.notation.layout import Layout
from penmath.notation.rows import Place, Row, cell_places, flatten


def read_layouts(text: str, extra_labels: Collection[str] = ()) -> list[Layout]:
    """The layout of each line. `extra_labels` are commands to accept beside the vocabulary."""
    return [_without_holder(flatten(row)) for row in TypedReader(text, extra_labels).page()]


def placed_layouts(rows: Iterable[Row]) -> list[tuple[Layout, dict[int, Place]]]:
    """The layout of each line, with one stroke for each symbol, and its place among the cells of grids."""
    lines, numbers = [], count()
    for row in rows:
        by_atom = cell_places(row)
        for number, atom in enumerate(by_atom):
            atom.strokes = frozenset({number})
        layout, places = _without_holder(flatten(row)), list(by_atom.values())
        # The strokes are numbered in reading order, through all the lines.
        strokes = {next(numbers): places[min(symbol.strokes)] for symbol in layout}
        numbered = (replace(s, strokes=frozenset({n})) for s, n in zip(layout, strokes, strict=True))
        lines.append((tuple(numbered), strokes))
    return lines


def origins_of(reader: TypedReader) -> list[list[int]]:
    r"""For each stroke of `placed_layouts`, the numbers of the tokens that made its symbol.

    The innermost comes first: the x of \mathbf{x} has its own token, the brace and then \mathbf.
    """
    origins = []
    for row in reader.page():
        by_stroke = list(cell_places(row))
        for number, atom in enumerate(by_stroke):
            atom.strokes = frozenset({number})
        origins += [reader.origins[by_stroke[min(s.strokes)]] for s in _without_holder(flatten(row))]
    return origins


def read_rows(text: str, extra_labels: Collection[str] = ()) -> list[Row]:
    """Each line as nested rows."""
    return Reader(text, extra_labels).page()


def read_row(text: str, extra_labels: Collection[str] = ()) -> Row:
    rows = read_rows(text, extra_labels)
    if len(rows) > 1:
        raise PenmathError(f"the LaTeX has {len(rows)} lines where one is expected")
    return rows[0]


def read_layout(text: str, extra_labels: Collection[str] = ()) -> Layout:
    return flatten(read_row(text, extra_labels))


def _without_holder(layout: Layout) -> Layout:
    if layout[0].label != NO_BRACKET:
        return layout
    return tuple(
        replace(s, parent=s.parent - 1) if s.parent else replace(s, parent=None, link=None)
        for s in layout[1:]
    )
