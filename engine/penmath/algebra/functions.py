"""Powers and named functions, with their domains and their conventions for angles and logarithms."""

from collections.abc import Sequence

import sympy

from penmath.algebra import tables
from penmath.algebra.lines import CIRCULAR
from penmath.algebra.questions import MeaningError
from penmath.algebra.scope import Scope

_BASES = {"e": sympy.E, "10": sympy.Integer(10), "2": sympy.Integer(2)}
_LOGARITHMS = {"ln": "e", "Log": "e", "lg": "10", "lb": "2", "log": None}
_ROOTS = {"sqrt": sympy.S.Half, "cbrt": sympy.Rational(1, 3)}
_POLES = {"tan": sympy.cos, "sec": sympy.cos, "cot": sympy.sin, "csc": sympy.sin}
_GIVE_ANGLES = (*(f"arc{name}" for name in CIRCULAR), "arg", "Arg")
_DEGREE = sympy.pi / 180


def is_known(name: str) -> bool:
    return name in tables.FUNCTIONS or name in _LOGARITHMS or name in _ROOTS


def power(base: sympy.Expr, exponent: sympy.Expr, scope: Scope) -> sympy.Expr:
    if (
        exponent.is_Rational
        and base.is_number
        and base not in (0, 1, -1)
        and abs(exponent) > scope.max_digits
    ):
        raise MeaningError("a number is too large to calculate with")
    if exponent.is_negative:
        scope.require(sympy.Ne, base)
    if exponent.is_Rational and exponent.q % 2 == 0:
        scope.require(sympy.Ge, base)
        if base.is_negative:
            scope.doubts.remark("A negative number has no real even root; a complex one is taken.")
    if base == 0 and exponent == 0:
        scope.doubts.remark("0^0 is taken as 1.")
    return tables.power(base, exponent)


def logarithm(value: sympy.Expr, base: sympy.Expr, scope: Scope) -> sympy.Expr:
    if base in (0, 1):
        raise MeaningError(f"there is no logarithm to base {base}")
    if value.is_negative:
        scope.doubts.remark("A negative number has no real logarithm; the principal complex one is taken.")
    scope.require(sympy.Gt, value)
    scope.require(sympy.Gt, base)
    scope.require(sympy.Ne, base - 1)
    return sympy.log(value, base)


def degree(strokes: frozenset[int], scope: Scope) -> sympy.Expr:
    """The value of 1° in the unit that angles are measured in."""
    is_radians = scope.doubts.choose("angle", strokes, "radians", "degrees") == "radians"
    return _DEGREE if is_radians else sympy.S.One


def apply(
    name: str,
    values: Sequence[sympy.Expr],
    strokes: frozenset[int],
    scope: Scope,
    *,
    has_degrees: bool = False,
) -> sympy.Expr:
    """`strokes` are those of the function's name, and `has_degrees` says that its argument has a ° sign."""
    if name in _LOGARITHMS:
        (value,) = values
        return logarithm(
            value, _BASES[_LOGARITHMS[name] or scope.doubts.choose("log", strokes, "e", "10")], scope
        )
    if name in _ROOTS:
        (value,) = values
        return power(value, _ROOTS[name], scope)
    if name in CIRCULAR or name == "cis":
        (angle,) = values
        is_in_doubt = angle.is_number or has_degrees
        if is_in_doubt and (has_degrees or not angle.has(sympy.pi)):
            unit = scope.doubts.choose("angle", strokes, "radians", "degrees")
        else:
            unit = scope.doubts.choose("angle", strokes, "radians", "degrees", common=False)
        values = [angle * _DEGREE if unit == "degrees" and not angle.has(sympy.pi) else angle]
        if name in _POLES:
            scope.require(sympy.Ne, _POLES[name](values[0]))
    if name in ("arcsin", "arccos"):
        scope.require(sympy.Ge, 1 - values[0] ** 2)
    if name == "arccot" and values[0].is_negative:
        scope.doubts.remark("arccot is taken between -π/2 and π/2; many books add π to a negative value.")
    value = tables.FUNCTIONS[name](*values)
    if (
        name in _GIVE_ANGLES
        and scope.doubts.choose("angle", strokes, "radians", "degrees", value.is_number) != "radians"
    ):
        return value / _DEGREE
    return value
