"""Entries in brackets: matrices, determinants, binomials and vectors."""

import sympy

from penmath.algebra import tables, vectors
from penmath.algebra.expressions.translation import builds_from_parts, quantity
from penmath.algebra.lines import items
from penmath.algebra.questions import MeaningError
from penmath.algebra.scope import Scope
from penmath.notation.templates import Node


@builds_from_parts("MATRIX")
def _matrix(scope: Scope, grid: Node) -> sympy.ImmutableMatrix:
    rows = [[quantity(cell, scope) for cell in row.arguments] for row in grid.arguments]
    if len(set(map(len, rows))) != 1:
        raise MeaningError("the rows differ in length")
    return sympy.ImmutableMatrix(rows)


@builds_from_parts("AUGMENTED")
def _augmented(scope: Scope, *grids: Node) -> sympy.ImmutableMatrix:
    return sympy.ImmutableMatrix.hstack(*(_matrix(scope, grid) for grid in grids))


@builds_from_parts("DETERMINANT")
def _determinant(scope: Scope, grid: Node) -> sympy.Expr:
    return tables.absolute(_matrix(scope, grid))


@builds_from_parts("BINOMIAL")
def _binomial(scope: Scope, grid: Node) -> sympy.Expr:
    return sympy.binomial(*_matrix(scope, grid))


@builds_from_parts("ANGLED")
def _angled(scope: Scope, entries: Node) -> sympy.Expr:
    """⟨1, 2⟩ is a vector, and ⟨u, v⟩ the inner product of two."""
    values = [quantity(entry, scope) for entry in items(entries)]
    if len(values) == 2 and all(map(vectors.is_vector, values)) and not sympy.Tuple(*values).has(sympy.I):
        return vectors.dot(*values)
    if len(values) < 2 or any(value.is_Matrix for value in values):
        raise MeaningError("penmath cannot calculate with these angle brackets")
    return sympy.ImmutableMatrix(values)
