"""Limits, derivatives, integrals and series: one smooth branch at a time, and checked with numbers."""

from collections.abc import Sequence
from itertools import pairwise

import mpmath
import sympy
from sympy.core.function import AppliedUndef
from sympy.integrals.manualintegrate import manualintegrate

from penmath.algebra.branches import branch_at, has_branches, switches
from penmath.algebra.doubts import Doubts
from penmath.algebra.numeric import Function, Number, are_close, is_real, real_roots, value_at
from penmath.algebra.patience import tried
from penmath.algebra.printing import DECIMAL_DIGITS, plain
from penmath.algebra.questions import MeaningError
from penmath.algebra.regions import between, in_order, zeros

_NO_VALUES = (sympy.nan, sympy.zoo, sympy.AccumBounds)
_SAMPLES = tuple(sympy.Rational(n, 17) for n in (7, 23, 61, -9, -45))
_PATIENCE = 5.0
"""Seconds for one of SymPy's methods, which leaves time for numbers within the limit of a question."""


def _parameters(expression: sympy.Basic, variable: sympy.Symbol) -> dict[sympy.Symbol, sympy.Expr]:
    """Values for the other letters, at which a general result can be tested."""
    others = sorted(expression.free_symbols - {variable}, key=str)
    return {symbol: sympy.Integer(2 + place) for place, symbol in enumerate(others)}


# Limits


def _near(point: sympy.Expr, side: int, digits: int) -> sympy.Expr:
    step = sympy.Rational(10**digits * 7 + 1, 7)
    return sympy.sign(point) * step if point.is_infinite else point + side / step


def _one_sided(body: sympy.Expr, variable: sympy.Symbol, point: sympy.Expr, side: int) -> sympy.Expr:
    branches = {branch_at(body, variable, _near(point, side, digits)) for digits in (11, 14, 17, 20)}
    body = branches.pop() if len(branches) == 1 else body
    if body.has(sympy.Piecewise):
        raise MeaningError("it is not known which case holds near the limit")
    value = real_roots(sympy.limit(body, variable, point, "+" if side > 0 else "-"))
    if value.has(sympy.Limit):
        raise MeaningError("no limit was found")
    others = _parameters(sympy.Tuple(body, point), variable)
    function, target = Function(body.subs(others), [variable]), point.subs(others)
    # Far out, towers of powers would take mpmath for ever.
    near = tried(
        lambda: [function(_near(target, side, n)) for n in ((6, 9) if target.is_infinite else (9, 13))], 1
    )
    if near and None not in near and are_close(near[0], near[1], 1e-5) and not value.has(*_NO_VALUES):
        claimed = value.subs(others)
        if claimed.is_infinite or (
            claimed != 0 and (n := value_at(claimed)) and not are_close(n, near[1], 1e-3)
        ):
            raise MeaningError("no limit was found that the numbers bear out")
    return value


def limit(
    body: sympy.Expr, variable: sympy.Symbol, point: sympy.Expr, sides: str, doubts: Doubts
) -> sympy.Expr:
    if variable.is_integer:
        value = tried(lambda: sympy.limit_seq(body, variable), _PATIENCE)
        if value is not None and not value.has(*_NO_VALUES):
            return value
    directions = [-int(sympy.sign(point))] if point.is_infinite else [int(f"{side}1") for side in sides]
    function = Function(body, [variable])
    if len(directions) == 2 and function.is_known and point.is_number and not body.has(sympy.I):
        defined = [side for side in directions if is_real(function(_near(point, side, 3)))]
        if len(defined) == 1:
            side = "above" if defined[0] > 0 else "below"
            doubts.remark(f"The limit is taken from {side}, as there are no real values on the other side.")
            directions = defined
    first, *others = (_one_sided(body, variable, point, side) for side in directions)
    if first.has(*_NO_VALUES) or any(other != first and not other.equals(first) for other in others):
        raise MeaningError("the limit does not exist")
    return first


# Derivatives


def derivative(body: sympy.Expr, variable: sympy.Symbol, order: sympy.Expr, doubts: Doubts) -> sympy.Expr:
    if not (order.is_Integer and order >= 0):
        raise MeaningError("the order of a derivative must be a whole number")
    if body.is_Matrix:
        return body.applyfunc(lambda entry: derivative(entry, variable, order, doubts))
    if body.has(sympy.Abs, sympy.sign):  # Bars are about real numbers, and SymPy's letters are complex.
        real = {symbol: sympy.Dummy(symbol.name, real=True) for symbol in body.free_symbols}
        slope = body.xreplace(real).diff(real.get(variable, variable), order)
        slope = slope.xreplace({new: old for old, new in real.items()})
    else:
        slope = body.diff(variable, order)
    slope = slope.replace(sympy.DiracDelta, lambda *_: sympy.S.Zero)
    if slope.has(sympy.Derivative) and not body.has(AppliedUndef):
        raise MeaningError("no formula for the derivative was found")
    if body.free_symbols == {variable} and body.has(
        sympy.Piecewise, sympy.Abs, sympy.sign, sympy.Max, sympy.Min
    ):
        for point in in_order(
            x for switch in switches(body, variable) for x in zeros(switch, variable).points
        )[:8]:
            try:
                derivative_at(body, variable, order, point)
            except MeaningError:
                doubts.remark(f"There is no derivative at {variable.name} = {plain(point)}.")
    return slope


def derivative_at(
    body: sympy.Expr, variable: sympy.Symbol, order: sympy.Expr, point: sympy.Expr
) -> sympy.Expr:
    """Where branches meet, it is the limit of the difference quotient, which both sides must share."""
    if body.is_Matrix:
        return body.applyfunc(lambda entry: derivative_at(entry, variable, order, point))
    where = f"at {plain(point)}"
    if not has_branches(body, variable) or not point.is_number:
        value = real_roots(derivative(body, variable, order, Doubts()).subs(variable, point))
        if not value.has(*_NO_VALUES, sympy.oo):
            return value
    value = real_roots(body.subs(variable, point))
    sides = {side: branch_at(body, variable, _near(point, side, 15)) for side in (-1, 1)}
    if value.has(*_NO_VALUES) or any(branch.has(sympy.nan) for branch in sides.values()):
        raise MeaningError(
            f"the derivative is undefined, as the function is not defined around {plain(point)}"
        )
    if any(
        _one_sided(branch - value, variable, point, side).equals(0) is not True
        for side, branch in sides.items()
    ):
        raise MeaningError(f"the derivative is undefined, as the function jumps {where}")
    for done in range(int(order)):
        value, other = _quotients(sides, variable, done, value, point)
        if value.has(*_NO_VALUES) or value.is_infinite or not value.equals(other):
            raise MeaningError(
                f"the derivative is undefined, as the function has no single finite slope {where}"
            )
    return real_roots(value)


def _quotients(
    sides: dict[int, sympy.Expr], variable: sympy.Symbol, order: int, value: sympy.Expr, point: sympy.Expr
) -> list[sympy.Expr]:
    """The one-sided slopes of the derivative of this order, whose `value` at the point is known."""
    quotients = {side: (b.diff(variable, order) - value) / (variable - point) for side, b in sides.items()}
    return [
        sympy.limit(quotient, variable, point, "+" if side > 0 else "-")
        for side, quotient in quotients.items()
    ]


# Integrals


def antiderivative(body: sympy.Expr, variable: sympy.Symbol, doubts: Doubts) -> sympy.Expr:
    if body.is_Matrix:
        return body.applyfunc(lambda entry: antiderivative(entry, variable, doubts))
    real = sympy.Dummy(variable.name, real=True) if body.has(sympy.Abs, sympy.sign) else variable
    integrand = body.xreplace({variable: real})
    for method in (sympy.integrate, manualintegrate):
        found = tried(lambda method=method: method(integrand, real), _PATIENCE)  # type: ignore[misc]
        if found is not None and not found.has(sympy.Integral) and _differentiates_to(found, integrand, real):
            if _needs_bars(found, integrand, real):
                doubts.remark("Where a logarithm's argument is negative, take its absolute value.")
            return found.xreplace({real: variable})
    raise MeaningError("no closed form of the integral was found")


def _needs_bars(found: sympy.Expr, integrand: sympy.Expr, variable: sympy.Symbol) -> bool:
    """SymPy gives ln x for ∫ dx/x, which is not real at every place where the integrand is."""
    others = _parameters(integrand, variable)
    wanted = Function(integrand.subs(others), [variable])
    inside = [Function(each.args[0].subs(others), [variable]) for each in found.atoms(sympy.log)]
    return any(
        is_real(value := argument(x)) and value < 0 and is_real(wanted(x))
        for argument in inside
        for x in (*_SAMPLES, sympy.Rational(-9001, 17))
    )


def _differentiates_to(found: sympy.Expr, integrand: sympy.Expr, variable: sympy.Symbol) -> bool:
    others = _parameters(integrand, variable)
    slope, wanted = (Function(each.subs(others), [variable]) for each in (found.diff(variable), integrand))
    pairs = [(slope(x), wanted(x)) for x in _SAMPLES]
    return all(are_close(got, right) for got, right in pairs if got is not None and is_real(right))


def integral(
    body: sympy.Expr,
    variable: sympy.Symbol,
    bounds: tuple[sympy.Expr, sympy.Expr],
    edges: Sequence[sympy.Expr],
    doubts: Doubts,
) -> sympy.Expr:
    """A definite integral. `edges` are zero where the body's domain ends, as at its poles."""
    if body.is_Matrix:
        return body.applyfunc(lambda entry: integral(entry, variable, bounds, edges, doubts))
    lower, upper = bounds
    if not (lower.is_comparable and upper.is_comparable):
        return _smooth_integral(body, variable, lower, upper, doubts)
    if lower >= upper:
        return -integral(body, variable, (upper, lower), edges, doubts) if lower != upper else sympy.S.Zero
    span = (float(lower), float(upper)) if lower.is_finite and upper.is_finite else None
    breaks = [each for each in (*switches(body, variable), *edges) if each.free_symbols == {variable}]
    cuts = [
        x
        for x in in_order(x for each in breaks for x in zeros(each, variable, span).points)
        if lower < x < upper
    ]
    total = sympy.S.Zero
    for left, right in pairwise((lower, *cuts, upper)):
        branches = {branch_at(body, variable, x) for x in between(left, right)}
        if len(branches) > 1:
            raise MeaningError("the places where the integrand changes its formula were not all found")
        total += _smooth_integral(branches.pop(), variable, left, right, doubts)
    if total.has(*_NO_VALUES):
        raise MeaningError("the integral is undefined or diverges")
    return total


def _smooth_integral(
    body: sympy.Expr, variable: sympy.Symbol, lower: sympy.Expr, upper: sympy.Expr, doubts: Doubts
) -> sympy.Expr:
    exact = tried(lambda: sympy.integrate(body, (variable, lower, upper)), _PATIENCE)
    others = _parameters(sympy.Tuple(body, lower, upper), variable)
    number = tried(lambda: _quadrature(body.subs(others), variable, lower.subs(others), upper.subs(others)))
    if exact is not None and (not exact.has(sympy.Integral) or (others and exact.is_Piecewise)):
        claimed = exact.subs(others)
        if number is None:
            return exact
        value = value_at(claimed)
        is_unchecked = value is None and not claimed.has(*_NO_VALUES, sympy.oo, -sympy.oo)
        if is_unchecked or (value is not None and abs(value - number) <= 1e-8 * max(1, abs(number))):
            return exact
    if others:
        raise MeaningError("no closed form of the integral was found")
    if number is None:
        raise MeaningError("no value was found; it may diverge")
    return sympy.sympify(number).evalf(DECIMAL_DIGITS)


def _quadrature(
    body: sympy.Expr, variable: sympy.Symbol, lower: sympy.Expr, upper: sympy.Expr
) -> Number | None:
    """The integral as a number, if two ways of cutting up the interval agree on it."""
    function = Function(body, [variable])
    with mpmath.workdps(25):
        low, high = (mpmath.mpf(end.evalf(30)) if end.is_finite else float(end) for end in (lower, upper))
        middle = (
            low + (high - low) * 0.37 if mpmath.isfinite(high - low) else min(max(low + 1.3, 0.3), high - 1.3)
        )
        whole, error = mpmath.quad(function.roughly, [low, high], error=True)
        in_two = mpmath.quad(function.roughly, [low, middle, high])
    return whole if max(error, abs(whole - in_two)) <= 1e-11 * abs(whole) + 1e-20 else None


# Series


def series(
    kind: type, body: sympy.Expr, index: sympy.Symbol, lower: sympy.Expr, upper: sympy.Expr
) -> sympy.Expr:
    """A sum or a product with too many terms to take one by one."""
    whole = kind(body, (index, lower, upper))
    is_endless = upper is sympy.oo and whole.is_number
    if is_endless and tried(whole.is_convergent) is sympy.false:
        closed = tried(whole.doit)
        if closed not in (sympy.oo, -sympy.oo) and not (kind is sympy.Product and closed == 0):
            raise MeaningError("no value was found; it diverges")
        return closed
    closed = tried(whole.doit, _PATIENCE)
    if closed is None or closed.has(kind):
        return _approximate(whole) if whole.is_number else whole if closed is None else closed
    if closed.has(*_NO_VALUES):
        raise MeaningError("the result is undefined")
    if tried(lambda: _is_contradicted(closed, whole, index)):
        raise MeaningError("no closed form was found that the numbers bear out")
    return closed


def _is_contradicted(closed: sympy.Expr, whole: sympy.Expr, index: sympy.Symbol) -> bool:
    others = {symbol: value + 3 for symbol, value in _parameters(whole, index).items()}
    (_, lower, upper), term = whole.limits[0].subs(others), Function(whole.function.subs(others), [index])
    combine = mpmath.fsum if isinstance(whole, sympy.Sum) else mpmath.fprod
    terms = [term.roughly(mpmath.mpf(k)) for k in range(int(lower), int(min(upper, lower + 399)) + 1)]
    has_settled = upper < lower + 400 or are_close(combine(terms[:201]), combine(terms), 1e-12)
    claimed = value_at(closed.subs(others))
    return has_settled and claimed is not None and abs(claimed - combine(terms)) > 1e-8 * max(1, abs(claimed))


def _approximate(number: sympy.Expr) -> sympy.Expr:
    """A series that has no closed form, if two precisions agree on its digits."""
    rough, fine = (tried(lambda n=n: number.evalf(n), _PATIENCE) for n in (12, 18))  # type: ignore[misc]
    if not (
        isinstance(rough, sympy.Float) and isinstance(fine, sympy.Float) and are_close(rough, fine, 1e-10)
    ):
        raise MeaningError("no value was found; it may diverge")
    return fine.evalf(DECIMAL_DIGITS)
