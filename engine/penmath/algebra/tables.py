"""The heads of semantic trees that need no more than their arguments' values, and the names of functions."""

import operator
from collections.abc import Callable
from functools import reduce

import sympy

from penmath.algebra.questions import MeaningError

Build = Callable[..., sympy.Basic]


def divide(numerator: sympy.Expr, denominator: sympy.Expr) -> sympy.Expr:
    if denominator.is_zero or (denominator.is_Add and denominator.is_number and denominator.equals(0)):
        raise MeaningError("division by zero")
    return numerator * power(denominator, sympy.S.NegativeOne)


def power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    if exponent.is_negative and base.is_Matrix and base.is_square and base.det().is_zero:
        raise MeaningError("the matrix has no inverse")
    if exponent.is_negative and base.is_zero:
        raise MeaningError("division by zero")
    return base**exponent


def root(radicand: sympy.Expr, index: sympy.Expr) -> sympy.Expr:
    """An odd root of a real number is real, as at school, and not the principal complex one."""
    if index.is_odd and radicand.is_real:
        return sympy.sign(radicand) * sympy.root(abs(radicand), index)
    return sympy.root(radicand, index)


def _matrix(value: sympy.Expr, what: str) -> sympy.MatrixBase:
    if not value.is_Matrix:
        raise MeaningError(f"only a matrix has a {what}")
    return value


def determinant(matrix: sympy.Expr) -> sympy.Expr:
    return _matrix(matrix, "determinant").det()


def norm(value: sympy.Expr) -> sympy.Expr:
    if not value.is_Matrix:
        return abs(value)
    if 1 not in value.shape:
        raise MeaningError("a matrix has many norms, and the bars do not say which")
    return value.norm()


def _lcm(first: sympy.Expr, second: sympy.Expr) -> sympy.Expr:
    """SymPy's keeps the sign of a product."""
    multiple = sympy.lcm(first, second)
    return abs(multiple) if multiple.is_Rational else multiple


def _of_all(function: Build) -> Build:
    return lambda *values: reduce(function, values)


CONSTANTS = {"e": sympy.E, "i": sympy.I, "pi": sympy.pi}
"""Unless they are bound or defined."""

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
    "ADD": operator.add,
    "SUBTRACT": operator.sub,
    "MULTIPLY": operator.mul,
    "DIVIDE": divide,
    "NEGATE": operator.neg,
    "POSITIVE": lambda value: value,
    "PERCENT": lambda value: value / 100,
    "SQRT": sympy.sqrt,
    "ROOT": root,
    "FACTORIAL": sympy.factorial,
    "ABS": lambda value: determinant(value) if value.is_Matrix else abs(value),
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
    "arccot": sympy.acot,
    "arcsin": sympy.asin,
    "arccos": sympy.acos,
    "arctan": sympy.atan,
    "exp": sympy.exp,
    "ln": sympy.log,
    "log": sympy.log,
    "erf": sympy.erf,
    "arg": sympy.arg,
    "det": determinant,
    "min": sympy.Min,
    "max": sympy.Max,
    "gcd": _of_all(sympy.gcd),
    "lcm": _of_all(_lcm),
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

COMPLAINTS = {
    "MISSING": "something is missing",
    "UNCLOSED": "a bracket is not closed",
    "STRAY": "a symbol is out of place",
    "BLANK": "a cell is blank; write its 0",
    "EVALUATED": "penmath cannot calculate with an evaluation bar",
    **dict.fromkeys((r"\ldots", r"\cdots", r"\vdots", r"\ddots"), "the dots leave terms unsaid"),
    "TO": "an arrow has a meaning only under lim",
}
