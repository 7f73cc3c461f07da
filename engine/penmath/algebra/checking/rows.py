"""Row operations: the rows must span the same space, and be what the labels on the arrow say."""

from collections.abc import Iterator, Sequence
from itertools import product

import sympy

from penmath.algebra.checking.claims import OK, UNKNOWN, wrong
from penmath.algebra.expressions import translate
from penmath.algebra.lines import MISSING, free_names, items, walk
from penmath.algebra.printing import plain
from penmath.algebra.questions import Finding, MeaningError
from penmath.algebra.scope import Scope
from penmath.notation.templates import Node

ARROWS = ("SIMILAR", "TO", "LABELLED_TO", "LABELLED_SIMILAR", "IMPLIES", "EQUIVALENT")
_ROW_LETTERS = ("R", "r", "L", "F", "Z")


def is_operation(tree: Node) -> bool:
    """Whether a line only names a row operation, such as 2R₂ − R₁ → R₂."""
    names = free_names(tree) - set(_ROW_LETTERS)
    if any(part.head == "GRID" for part in walk(tree)):
        return False
    return bool(names) and all(name[0] in _ROW_LETTERS and name[2:].isdecimal() for name in names)


def equivalent(before: sympy.MatrixBase, after: sympy.MatrixBase, labels: Sequence[Node]) -> Finding:
    if before.cols != after.cols or before.free_symbols or after.free_symbols:
        return UNKNOWN
    for label in labels:
        for combination in _combinations(label):
            if (finding := _is_carried_out(combination, before, after)) != OK:
                return finding
    rank = before.rank()
    strangers = [row for row in range(after.rows) if before.col_join(after.row(row)).rank() > rank]
    if not strangers and after.rank() == rank:
        return OK
    if before.is_square and after.is_square and before.charpoly() == after.charpoly():
        return UNKNOWN  # ~ also means that two matrices are similar.
    if not labels and before.T.rref()[0] == after.T.rref()[0] and before.rows > rank:
        return UNKNOWN  # The columns may have been combined instead.
    if strangers:
        return wrong(f"row {strangers[0] + 1} is no combination of the rows before")
    return wrong(f"the rank falls from {rank} to {after.rank()}")


def _combinations(label: Node) -> Iterator[sympy.Expr]:
    """The new rows that a label describes, whichever side of its arrow they stand on."""
    for operation in items(label):
        is_assignment = operation.head in ("TO", "FROM", "EQUAL", "CORRESPONDS")
        for side in operation.arguments if is_assignment else (operation,):
            if side == MISSING or side.head == "SUBSCRIPT" or not is_operation(side):
                continue
            try:
                combination = translate(side, Scope())
            except MeaningError:
                continue
            if isinstance(combination, sympy.Expr) and combination.is_polynomial():
                yield combination


def _is_carried_out(combination: sympy.Expr, before: sympy.MatrixBase, after: sympy.MatrixBase) -> Finding:
    """Of several operations on one arrow, a later one may use a row that an earlier has made."""
    terms = [(combination.coeff(name), int(name.name[2:]) - 1) for name in combination.free_symbols]
    if before.shape != after.shape or not all(k.is_number and 0 <= row < before.rows for k, row in terms):
        return UNKNOWN
    rows = [after.row(row) for row in range(after.rows)]
    made = [
        sum(
            (k * source.row(row) for (k, row), source in zip(terms, sources, strict=True)),
            sympy.zeros(1, before.cols),
        )
        for sources in product((before, after), repeat=len(terms))
    ]
    if any(
        sympy.Matrix.vstack(row, each).rank() < 2 and row.is_zero_matrix == each.is_zero_matrix
        for row in rows
        for each in made
    ):
        return OK
    return wrong(f"{plain(combination)} is {plain(made[0])[1:-1]}, which is no row here")
