"""Sets and intervals."""

import sympy

from penmath.algebra.expressions.translation import builds_from_parts, quantity, translate
from penmath.algebra.lines import items
from penmath.algebra.questions import MeaningError
from penmath.algebra.scope import Scope
from penmath.notation.templates import Node


@builds_from_parts("SET")
def _set(scope: Scope, entries: Node) -> sympy.Set:
    return sympy.FiniteSet(*(translate(entry, scope) for entry in items(entries)))


@builds_from_parts("SET_DIFFERENCE")
def _difference(scope: Scope, *operands: Node) -> sympy.Set:
    whole, part = (translate(operand, scope) for operand in operands)
    if not (isinstance(whole, sympy.Set) and isinstance(part, sympy.Set)):
        raise MeaningError("a set is needed on each side")
    return sympy.Complement(whole, part)


@builds_from_parts("INTERVAL")
def _interval(scope: Scope, start: Node, end: Node, left: Node, right: Node) -> sympy.Set:
    ends = quantity(start, scope), quantity(end, scope)
    return sympy.Interval(*ends, left.head == "OPEN", right.head == "OPEN")
