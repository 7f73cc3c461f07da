"""Numbers, and the signs and powers that join them."""

from dataclasses import replace

import sympy

from penmath.algebra import functions, tables, vectors
from penmath.algebra.expressions.translation import NUMBER, builds, builds_from_parts, quantity, translate
from penmath.algebra.lines import CAPITAL_T, free_names, name_of, walk
from penmath.algebra.questions import MeaningError
from penmath.algebra.scope import Scope
from penmath.notation.templates import Node

_TWO_SIGNS = {"PLUS_MINUS": 1, "MINUS_PLUS": -1}
_D = sympy.Symbol("d")


def signs_of(node: Node) -> tuple[int, ...]:
    """What ± may stand for in a tree."""
    return (1, -1) if any(part.head in _TWO_SIGNS for part in walk(node)) else (1,)


def values_of(node: Node, scope: Scope) -> list[sympy.Basic]:
    """A tree's value; two of them if it has a ±."""
    return [translate(node, replace(scope, sign=sign)) for sign in signs_of(node)]


@builds(NUMBER)
def _number(node: Node, scope: Scope) -> sympy.Rational:
    return sympy.Rational(node.head)


@builds_from_parts("RECURRING")
def _recurring(scope: Scope, start: Node, period: Node) -> sympy.Rational:
    """0.1666… is 0.1 + 6/90."""
    places = len(start.head.partition(".")[2])
    return sympy.Rational(start.head) + sympy.Rational(
        int(period.head), (10 ** len(period.head) - 1) * 10**places
    )


@builds(*tables.SIGNS)
def _sign(node: Node, scope: Scope) -> sympy.Basic:
    return tables.SIGNS[node.head]


@builds(*tables.ARITHMETIC)
def _operation(node: Node, scope: Scope) -> sympy.Expr:
    head, arguments = node.head, node.arguments
    operands = [quantity(argument, scope) for argument in arguments]
    if head == "MULTIPLY" and operands[0] == _D and scope.definition(name_of(arguments[1]) or ""):
        scope.doubts.remark("d is taken as a letter, not as a differential.", arguments[0].strokes)
    for capital in vectors.capitals_taken_as_numbers(operands):
        scope.doubts.remark(f"{capital} is taken as a number, since no line says that it is a matrix.")
    return tables.ARITHMETIC[head](*operands)


@builds(*_TWO_SIGNS)
def _either_sign(node: Node, scope: Scope) -> sympy.Expr:
    *first, last = (quantity(argument, scope) for argument in node.arguments)
    return sum(first, scope.sign * _TWO_SIGNS[node.head] * last)


@builds_from_parts("DIVIDE")
def _divide(scope: Scope, numerator: Node, denominator: Node) -> sympy.Expr:
    dividend, divisor = quantity(numerator, scope), quantity(denominator, scope)
    scope.require(sympy.Ne, divisor)
    return tables.divide(dividend, divisor)


@builds_from_parts("POWER")
def _power(scope: Scope, base: Node, exponent: Node) -> sympy.Expr:
    value = quantity(base, scope)
    if exponent.head == r"\circ":
        return _degrees(scope, base)
    if exponent.head in (r"\ast", r"\dagger"):
        return value.adjoint() if value.is_Matrix else sympy.conjugate(value)
    if value.is_Matrix and not scope.definition(exponent.head) and exponent.head not in scope.bound:
        if exponent.head in (*CAPITAL_T, "t", r"\top", r"\intercal"):
            return value.T
        if exponent.head in ("H", r"\mathsf{H}"):
            return value.adjoint()
    return functions.power(value, quantity(exponent, scope), scope)


@builds_from_parts("SQRT", "ROOT")
def _root(scope: Scope, radicand: Node, index: Node = Node("2")) -> sympy.Expr:  # noqa: B008 (immutable)
    return functions.power(
        quantity(radicand, scope), tables.divide(sympy.S.One, quantity(index, scope)), scope
    )


@builds_from_parts("DEGREES")
def _degrees(scope: Scope, angle: Node) -> sympy.Expr:
    return quantity(angle, scope) * functions.degree(angle.strokes, scope)


@builds_from_parts("MODULO")
def _modulo(scope: Scope, value: Node, modulus: Node) -> sympy.Basic:
    """A residue; or, after a relation, whether the congruence holds."""
    if value.head in ("EQUAL", "IDENTICAL", "UNEQUAL", "NOT_IDENTICAL"):
        if free_names(value) - scope.defined.keys() or value.arguments[0].head in tables.RELATIONS:
            raise MeaningError("penmath can only test a congruence between two numbers")
        is_multiple = _modulo(scope, Node("SUBTRACT", value.arguments), modulus) == 0
        return sympy.sympify(is_multiple == (value.head in ("EQUAL", "IDENTICAL")))
    dividend, divisor = quantity(value, scope), quantity(modulus, scope)
    if divisor.is_zero:
        raise MeaningError("division by zero")
    if dividend.is_number and not dividend.is_integer:
        raise MeaningError("only a whole number has a residue", value.strokes)
    return sympy.Mod(dividend, divisor)
