"""Arithmetic in which an operand may be a vector or a matrix."""

from collections.abc import Sequence

import sympy

from penmath.algebra.questions import MeaningError

_IDENTITY = sympy.Symbol("I")
_AXES = sympy.symbols("x y z")


def is_vector(value: sympy.Basic) -> bool:
    return bool(value.is_Matrix) and 1 in value.shape


def add(first: sympy.Expr, second: sympy.Expr) -> sympy.Expr:
    """Beside a matrix, I is the identity, as in A − λI."""
    if first.is_Matrix == second.is_Matrix:
        return first + second
    matrix, other = (first, second) if first.is_Matrix else (second, first)
    other = other.subs(sympy.Symbol(f"I_{matrix.rows}"), _IDENTITY)
    if not matrix.is_square or other.subs(_IDENTITY, 0) != 0:
        raise MeaningError("a number cannot be added to a matrix")
    return matrix + other.subs(_IDENTITY, 1) * sympy.ImmutableMatrix.eye(matrix.rows)


def multiply(first: sympy.Expr, second: sympy.Expr) -> sympy.Expr:
    if first.is_Matrix != second.is_Matrix:
        if _has_vector_name(second if first.is_Matrix else first):
            raise MeaningError("a product of vectors needs their components")
        identities = {_IDENTITY: 1, sympy.Symbol(f"I_{(first if first.is_Matrix else second).rows}"): 1}
        first, second = (each if each.is_Matrix else each.subs(identities) for each in (first, second))
    return first * second


def _has_vector_name(value: sympy.Expr) -> bool:
    return any(symbol.name.endswith("vec") for symbol in value.atoms(sympy.Symbol))


def capitals_taken_as_numbers(operands: Sequence[sympy.Expr]) -> list[str]:
    """The B of AB, where only A is known as a matrix. It commutes with A, which a matrix need not."""
    if not any(each.is_Matrix for each in operands):
        return []
    names = {symbol.name for each in operands if not each.is_Matrix for symbol in each.atoms(sympy.Symbol)}
    return sorted(name for name in names if name[0].isupper() and name[0] != "I" and name.isascii())


def _require_components(first: sympy.Expr, second: sympy.Expr) -> None:
    if _has_vector_name(first) and _has_vector_name(second):
        raise MeaningError("a product of vectors needs their components")


def dot(first: sympy.Expr, second: sympy.Expr) -> sympy.Expr:
    _require_components(first, second)
    if is_vector(first) and is_vector(second) and first.shape == second.shape:
        return first.dot(second)
    return multiply(first, second)


def cross(first: sympy.Expr, second: sympy.Expr) -> sympy.Expr:
    _require_components(first, second)
    if not (is_vector(first) and is_vector(second) and first.shape == second.shape):
        return multiply(first, second)
    if len(first) != 3:
        raise MeaningError("a cross product needs vectors of three entries")
    return first.cross(second)


def entry(matrix: sympy.MatrixBase, indices: list[sympy.Expr]) -> sympy.Expr:
    """A₁₂ or v₃, counted from 1; or vₓ."""
    if is_vector(matrix) and len(indices) == 1 and indices[0] in _AXES:
        indices = [sympy.Integer(_AXES.index(indices[0]) + 1)]
    if len(indices) == 1 and indices[0].is_Integer and 10 < indices[0] < 100 and not is_vector(matrix):
        indices = list(divmod(indices[0], 10))
    sizes = (len(matrix),) if len(indices) == 1 and is_vector(matrix) else matrix.shape
    if len(indices) != len(sizes) or not all(
        n.is_Integer and 0 < n <= size for n, size in zip(indices, sizes, strict=True)
    ):
        raise MeaningError(f"a matrix of {matrix.rows} rows and {matrix.cols} columns has no such entry")
    return matrix[indices[0] - 1] if len(indices) == 1 else matrix[indices[0] - 1, indices[1] - 1]
