"""What is true or false: relations, the words that join them, and values by cases."""

from dataclasses import replace

import sympy
from sympy.logic.boolalg import Boolean

from penmath.algebra import tables
from penmath.algebra.expressions.translation import builds, builds_from_parts, quantity, translate
from penmath.algebra.lines import items
from penmath.algebra.questions import MeaningError
from penmath.algebra.scope import Scope
from penmath.algebra.written import ORDERS
from penmath.notation.templates import Node


@builds(*tables.CONNECTIVES)
def _connective(node: Node, scope: Scope) -> Boolean:
    return tables.CONNECTIVES[node.head](*(translate(argument, scope) for argument in node.arguments))


@builds(*tables.RELATIONS)
def _relation(node: Node, scope: Scope) -> Boolean:
    return sympy.And(*_chain(node, scope))


def _chain(node: Node, scope: Scope) -> list[Boolean]:
    """a < b < c says that a < b and that b < c."""
    left, right = node.arguments
    earlier = []
    if left.head in tables.RELATIONS:
        earlier, left = _chain(left, scope), left.arguments[-1]
    side = translate if node.head in ("EQUAL", "UNEQUAL", "IN", "NOT_IN") else quantity
    first, second = side(left, scope), side(right, scope)
    if node.head in ORDERS and (first.is_Matrix or second.is_Matrix):
        raise MeaningError("pairs, vectors and matrices have no order")
    if node.head in ("IN", "NOT_IN") and (second.is_Matrix or isinstance(second, sympy.Tuple)):
        second = sympy.Interval.open(*second)
    elif first.is_Matrix or second.is_Matrix:
        first, second = quantity(left, scope), quantity(right, scope)
    return [*earlier, tables.RELATIONS[node.head](first, second)]


@builds_from_parts("CASES")
def _cases(scope: Scope, grid: Node) -> sympy.Basic:
    """Values beside their conditions; or, in one column, a system of equations."""
    cells = [row.arguments for row in grid.arguments]
    rows = [items(row[0], "WHEN" if row[0].head == "WHEN" else "LIST") + row[1:] for row in cells]
    if all(len(row) == 1 for row in rows):
        return sympy.Tuple(*(translate(row[0], scope) for row in rows))
    pieces, earlier = [], sympy.false
    for value, condition in rows:
        holds = sympy.true if condition.head == "OTHERWISE" else translate(condition, scope)
        if not isinstance(holds, Boolean) or holds.is_Symbol:
            raise MeaningError("a condition is needed here", condition.strokes)
        holds = holds.replace(lambda part: isinstance(part, sympy.Rel), lambda part: part.func(*part.args))
        if holds is sympy.false:
            continue  # Its value may well be undefined here.
        inner = replace(scope, domain=[])
        pieces.append((quantity(value, inner), holds))
        scope.domain.extend(sympy.Or(earlier, ~holds, demand) for demand in inner.domain)
        earlier |= holds
        if holds is sympy.true:
            break
    if not pieces:
        raise MeaningError("none of the cases holds")
    return sympy.Piecewise(*pieces)
