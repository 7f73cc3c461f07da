"""The heads of semantic trees that need no more than their arguments' values, and the names of functions."""

import operator
from collections.abc import Callable
from functools import reduce

import sympy

from penmath.algebra import vectors
from penmath.algebra.numeric import real_roots
from penmath.algebra.questions import MeaningError

Build = Callable[..., sympy.Basic]


def divide(numerator: sympy.Expr, denominator: sympy.Expr) -> sympy.Expr:
    if denominator.is_zero or (denominator.is_Add and denominator.is_number and denominator.equals(0)):
        raise MeaningError("division by zero")
    if denominator.is_Matrix:
        raise MeaningError("one cannot divide by a matrix; multiply by its inverse")
    return numerator * power(denominator, sympy.S.NegativeOne)


def power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    if exponent.is_negative and base.is_Matrix and base.is_square and base.det().is_zero:
        raise MeaningError("the matrix has no inverse")
    if exponent.is_negative and base.is_zero:
        raise MeaningError("division by zero")
    if base.is_Matrix and not exponent.is_Integer and exponent.is_number:
        raise MeaningError("a matrix takes only whole powers")
    return real_roots(base**exponent) if base.is_negative and exponent.is_Rational else base**exponent


def _matrix(value: sympy.Expr, what: str) -> sympy.MatrixBase:
    if not value.is_Matrix:
        raise MeaningError(f"only a matrix has a {what}")
    return value


def determinant(matrix: sympy.Expr) -> sympy.Expr:
    return _matrix(matrix, "determinant").det()


def absolute(value: sympy.Expr) -> sympy.Expr:
    if not value.is_Matrix:
        return abs(value)
    return determinant(value) if value.is_square else norm(value)


def norm(value: sympy.Expr, order: sympy.Expr | None = None) -> sympy.Expr:
    """`order` is the subscript of the bars: a number, ∞, or F for Frobenius's norm."""
    if not value.is_Matrix:
        if order is not None:
            raise MeaningError("this norm needs the components of its vector")
        return abs(value)
    if order is None and 1 not in value.shape:
        raise MeaningError("a matrix has many norms, and the bars do not say which")
    if order is None or order == sympy.Symbol("F"):
        return value.norm()
    if not (order.is_number and order >= 1):
        raise MeaningError("penmath does not know this norm")
    return value.norm(order)


def _lcm(first: sympy.Expr, second: sympy.Expr) -> sympy.Expr:
    """SymPy's keeps the sign of a product."""
    multiple = sympy.lcm(first, second)
    return abs(multiple) if multiple.is_Rational else multiple


def _of_several(function: Build) -> Build:
    def of_values(*values: sympy.Expr) -> sympy.Expr:
        if len(values) < 2:
            raise MeaningError("this function needs two values or more")
        return function(*values)

    return of_values


def _in_turn(function: Build) -> Build:
    """For gcd and lcm, which SymPy would take as 1 and a product for any two letters."""

    def of_values(*values: sympy.Expr) -> sympy.Expr:
        if len({frozenset(value.free_symbols) for value in values}) > 1 and any(v.is_Symbol for v in values):
            raise MeaningError("whole numbers or polynomials are needed here")
        return reduce(function, values)

    return _of_several(of_values)


def _median(*values: sympy.Expr) -> sympy.Expr:
    ordered = sorted(values)
    return (ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2


CONSTANTS = {"e": sympy.E, "i": sympy.I, "pi": sympy.pi}
CONSTANTS |= {
    letter + accent: sympy.ImmutableMatrix.eye(3)[:, axis]
    for axis, letter in enumerate("ijk")
    for accent in ("hat", "vec")
}
"""Unless they are bound or defined. î, ĵ and k̂ are the unit vectors of space."""

SIGNS = {
    r"\infty": sympy.oo,
    r"\emptyset": sympy.S.EmptySet,
    r"\mathbb{N}": sympy.S.Naturals,
    r"\mathbb{Z}": sympy.S.Integers,
    r"\mathbb{Q}": sympy.S.Rationals,
    r"\mathbb{R}": sympy.S.Reals,
    r"\mathbb{C}": sympy.S.Complexes,
}

ARITHMETIC: dict[str, Build] = {
    "ADD": vectors.add,
    "SUBTRACT": lambda first, second: vectors.add(first, -second),
    "MULTIPLY": vectors.multiply,
    "DOT_PRODUCT": vectors.dot,
    "CROSS_PRODUCT": vectors.cross,
    "NEGATE": operator.neg,
    "POSITIVE": lambda value: value,
    "PERCENT": lambda value: value / 100,
    "FACTORIAL": sympy.factorial,
    "DOUBLE_FACTORIAL": sympy.factorial2,
    "COMBINATIONS": sympy.binomial,
    "PERMUTATIONS": sympy.ff,
    "ABS": absolute,
    "NORM": norm,
    "FLOOR": sympy.floor,
    "CEILING": sympy.ceiling,
    "BAR": sympy.conjugate,
}
"""These take numbers and matrices."""

CONNECTIVES: dict[str, Build] = {
    "LIST": sympy.Tuple,
    "AND": sympy.And,
    "OR": sympy.Or,
    "NOT": sympy.Not,
    "IMPLIES": sympy.Implies,
    "EQUIVALENT": sympy.Equivalent,
    "UNION": sympy.Union,
    "INTERSECTION": sympy.Intersection,
    "IMPLIED_BY": lambda conclusion, premise: sympy.Implies(premise, conclusion),
}

RELATIONS: dict[str, Build] = {
    "EQUAL": lambda a, b: sympy.Eq(a, b, evaluate=False),
    "IDENTICAL": lambda a, b: sympy.Eq(a, b, evaluate=False),
    "UNEQUAL": lambda a, b: sympy.Ne(a, b, evaluate=False),
    "LESS": lambda a, b: sympy.Lt(a, b, evaluate=False),
    "GREATER": lambda a, b: sympy.Gt(a, b, evaluate=False),
    "AT_MOST": lambda a, b: sympy.Le(a, b, evaluate=False),
    "AT_LEAST": lambda a, b: sympy.Ge(a, b, evaluate=False),
    "IN": sympy.Contains,
    "NOT_IN": lambda a, b: sympy.Not(sympy.Contains(a, b)),
}

FUNCTIONS: dict[str, Build] = {
    "sin": sympy.sin,
    "cos": sympy.cos,
    "tan": sympy.tan,
    "cot": sympy.cot,
    "sec": sympy.sec,
    "csc": sympy.csc,
    "sinh": sympy.sinh,
    "cosh": sympy.cosh,
    "tanh": sympy.tanh,
    "coth": sympy.coth,
    "sech": sympy.sech,
    "csch": sympy.csch,
    "exp": sympy.exp,
    "erf": sympy.erf,
    "arg": sympy.arg,
    "det": determinant,
    "min": _of_several(sympy.Min),
    "max": _of_several(sympy.Max),
    "mean": _of_several(lambda *values: sum(values) / len(values)),
    "median": _of_several(_median),
    "gcd": _in_turn(sympy.gcd),
    "lcm": _in_turn(_lcm),
    "abs": absolute,
    "floor": sympy.floor,
    "ceil": sympy.ceiling,
    "conj": sympy.conjugate,
    "cis": lambda angle: sympy.cos(angle) + sympy.I * sympy.sin(angle),
    "Arg": sympy.arg,
    "adj": lambda matrix: _matrix(matrix, "adjugate").adjugate(),
    "rref": lambda matrix: _matrix(matrix, "reduced form").rref()[0],
    "sgn": sympy.sign,
    "sign": sympy.sign,
    "Re": sympy.re,
    "Im": sympy.im,
    "tr": lambda matrix: _matrix(matrix, "trace").trace(),
    "Tr": lambda matrix: _matrix(matrix, "trace").trace(),
    "rank": lambda matrix: sympy.Integer(_matrix(matrix, "rank").rank()),
    "diag": lambda *values: sympy.ImmutableMatrix(sympy.diag(*values)),
}

INVERSES: dict[str, Build] = {
    "sin": sympy.asin,
    "cos": sympy.acos,
    "tan": sympy.atan,
    "cot": sympy.acot,
    "sec": sympy.asec,
    "csc": sympy.acsc,
    "sinh": sympy.asinh,
    "cosh": sympy.acosh,
    "tanh": sympy.atanh,
    "coth": sympy.acoth,
    "sech": sympy.asech,
    "csch": sympy.acsch,
}
"""What a function's name to the power -1 means."""
FUNCTIONS |= {f"ar{name}" if name.endswith("h") else f"arc{name}": f for name, f in INVERSES.items()}

COMPLAINTS = {
    "MISSING": "something is missing",
    "UNCLOSED": "a bracket is not closed",
    "STRAY": "a symbol is out of place",
    "BLANK": "a cell is blank; write its 0",
    **dict.fromkeys((r"\ldots", r"\cdots", r"\vdots", r"\ddots"), "the dots leave terms unsaid"),
    "OTHERWISE": "“otherwise” has a meaning only among cases",
    "TO": "an arrow has a meaning only under lim",
}
