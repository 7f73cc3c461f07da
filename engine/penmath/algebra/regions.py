"""Where on the real line a statement holds.

The zeros of its comparisons cut the line into points and gaps, and each is tested with numbers. So SymPy
only has to suggest zeros: a false one does no harm, and a scan looks for those that it misses.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import sympy
from sympy.logic.boolalg import Boolean

from penmath.algebra.branches import all_branches, switches
from penmath.algebra.numeric import is_real, scanned_zeros, value_at
from penmath.algebra.patience import tried
from penmath.algebra.questions import MeaningError

Point = dict[sympy.Symbol, sympy.Expr]
_TESTED_SHARES = (sympy.Rational(3, 7), sympy.Rational(1, 101), sympy.Rational(100, 103))


class Zeros(NamedTuple):
    points: tuple[sympy.Expr, ...]
    """Real numbers that include the zeros."""
    is_complete: bool


class Region(NamedTuple):
    where: sympy.Set
    is_complete: bool
    """Whether no other point can satisfy the statement."""


def holds(statement: Boolean, point: Point, *, real: bool = True) -> bool | None:
    """Whether it is true at a point; None if numbers cannot say. An undefined side makes it false."""
    if isinstance(statement, sympy.And | sympy.Or):
        truths = {holds(part, point, real=real) for part in statement.args}
        deciding = isinstance(statement, sympy.Or)
        return deciding if deciding in truths else None if None in truths else not deciding
    if not isinstance(statement, sympy.Rel):
        return bool(statement) if statement in (sympy.true, sympy.false) else None
    difference = statement.lhs - statement.rhs
    if not difference.free_symbols <= point.keys():
        return None
    if difference.is_Rational or difference.is_infinite:
        return bool(statement.func(difference, 0))
    value = value_at(difference, point)
    if value is None:
        return False
    if value.imag:
        return isinstance(statement, sympy.Ne) and (not real or difference.has(sympy.I))
    return bool(statement.func(int(value > 0) - int(value < 0), 0))


def period_of(expression: sympy.Expr, variable: sympy.Symbol) -> sympy.Expr | None:
    waves = expression.atoms(sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sec, sympy.csc)
    if not any(wave.has(variable) for wave in waves):
        return None
    period = tried(lambda: sympy.periodicity(expression, variable))
    return period if period and period.is_number else None


@lru_cache(maxsize=512)
def zeros(expression: sympy.Expr, variable: sympy.Symbol, span: tuple[float, float] | None = None) -> Zeros:
    """The real zeros, and the points where branches meet. A `span` is where periodic zeros are wanted."""
    found = [_smooth_zeros(branch, variable, span) for branch in all_branches(expression, variable)]
    found += [zeros(switch, variable, span) for switch in switches(expression, variable)]
    return Zeros(in_order(x for each in found for x in each.points), all(each.is_complete for each in found))


def _smooth_zeros(expression: sympy.Expr, variable: sympy.Symbol, span: tuple[float, float] | None) -> Zeros:
    numerator = expression.as_numer_denom()[0]
    if not numerator.has(variable):
        return Zeros((), True)
    if numerator.is_polynomial(variable):
        polynomial = sympy.Poly(numerator, variable)
        if polynomial.degree() < 1:
            return Zeros((), True)
        if polynomial.domain.is_ZZ or polynomial.domain.is_QQ:
            return Zeros(
                in_order(polynomial.real_roots() if polynomial.degree() > 2 else sympy.roots(polynomial)),
                True,
            )
    suggested = tried(lambda: sympy.solve(expression, variable, check=False, simplify=False))
    points = in_order(suggested or ())
    missed = tuple(scanned_zeros(expression, variable, [float(x) for x in points], span))
    is_algebraic = suggested is not None and expression.is_algebraic_expr(variable)
    if not is_algebraic and not points and not missed:
        real = sympy.Dummy(real=True)
        is_algebraic = expression.subs(variable, real).is_zero is False or _is_out_of_range(
            expression, variable
        )
    return Zeros(in_order((*points, *missed)), bool(is_algebraic))


def _is_out_of_range(expression: sympy.Expr, variable: sympy.Symbol) -> bool:
    """As in sin x − 2, by interval arithmetic."""
    bounds = tried(lambda: expression.subs(variable, sympy.AccumBounds(-sympy.oo, sympy.oo)))
    return isinstance(bounds, sympy.AccumBounds) and bool(bounds.min > 0 or bounds.max < 0)


def in_order(points: Iterable[sympy.Expr]) -> tuple[sympy.Expr, ...]:
    """The real ones, each once and in its shortest form."""
    by_value: dict[str, tuple[float, sympy.Expr]] = {}
    for point in sorted(points, key=lambda x: (x.has(sympy.Float), sympy.count_ops(x))):
        value = (
            value_at(sympy.Symbol("x"), {sympy.Symbol("x"): point})
            if point.is_number and point.is_finite is not False
            else None
        )
        if is_real(value):
            exact = sympy.re(point).evalf(50) if point.has(sympy.I) else point
            by_value.setdefault(f"{float(value):.14e}", (float(value), exact))
    return tuple(point for _, point in sorted(by_value.values(), key=lambda pair: pair[0]))


@lru_cache(maxsize=512)
def region(statement: Boolean, variable: sympy.Symbol, domain: tuple[Boolean, ...] = ()) -> Region:
    """The real values of the one variable that satisfy the statement, within its `domain`."""
    whole = [*domain, statement]
    differences = {part.lhs - part.rhs for each in whole for part in each.atoms(sympy.Rel)}
    found = [zeros(difference, variable) for difference in differences if not difference.is_infinite]
    cuts = in_order(x for each in found for x in each.points)

    def is_inside(x: sympy.Expr) -> bool:
        return all(holds(each, {variable: x}) for each in whole)

    parts = [sympy.FiniteSet(*filter(is_inside, cuts))]
    for left, right in pairwise((-sympy.oo, *cuts, sympy.oo)):
        truths = set(map(is_inside, between(left, right)))
        if len(truths) > 1:
            raise MeaningError("the bounds of the solution were not found")
        parts += [sympy.Interval.open(left, right)] if truths.pop() else []
    return Region(sympy.Union(*parts), all(each.is_complete for each in found))


def between(left: sympy.Expr, right: sympy.Expr) -> Sequence[sympy.Expr]:
    """Points inside a gap: one near each end, and one well within."""
    low, high = (None if end.is_infinite else sympy.Rational(end.evalf(30)) for end in (left, right))
    if low is not None and high is not None:
        return [low + (high - low) * share for share in _TESTED_SHARES]
    if low is None and high is None:
        return [20 * share - 9 for share in _TESTED_SHARES]
    return [high - 9 * share if low is None else low + 9 * share for share in _TESTED_SHARES]


def points_of(where: sympy.Set) -> list[sympy.Expr]:
    """Its single points and the ends of its intervals."""
    if isinstance(where, sympy.Union):
        return [x for part in where.args for x in points_of(part)]
    if isinstance(where, sympy.Interval):
        return [end for end in (where.start, where.end) if end.is_finite]
    return list(where.args) if isinstance(where, sympy.FiniteSet) else []
