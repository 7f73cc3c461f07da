"""Expressions as numbers, by mpmath. This is the second opinion against which SymPy is checked."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeAlias, TypeGuard

import mpmath
import sympy
from sympy.core.function import AppliedUndef

Number: TypeAlias = Any
"""A real or complex number of mpmath's."""

_COARSE, _FINE = 40, 80
"""Digits. What rounding leaves of a zero shrinks from the one to the other; a small value does not."""
ROOT_DIGITS = 50
_FAILURES = (ArithmeticError, ValueError, TypeError, NameError, mpmath.libmp.NoConvergence)
_NO_NUMBERS = (
    AppliedUndef,
    sympy.Derivative,
    sympy.Integral,
    sympy.Limit,
    sympy.Indexed,
    sympy.Sum,
    sympy.Product,
)
_GRID = sorted(
    {n / 16 + 0.0137 for n in range(-192, 193)} | {s * 1.2**n for n in range(-60, 60) for s in (1, -1)}
)
"""Fine near 0, and out to ±47,000. The offset keeps it off the round numbers where poles are."""


def real_roots(value: sympy.Basic) -> sympy.Basic:
    """With each odd root of a real quantity spelled out as real: ∛x is sign(x) · ∛|x|.

    Elsewhere such a root stays a plain power, which SymPy calculates with far better.
    """

    def is_odd_root(part: sympy.Basic) -> bool:
        if not (part.is_Pow and part.exp.is_Rational and part.exp.q % 2 and part.exp.q > 1):
            return False
        return not (part.base.is_nonnegative or part.base.has(sympy.I) or part.base.is_Matrix)

    def spelled_out(root: sympy.Pow) -> sympy.Expr:
        return sympy.sign(root.base) ** (root.exp.p % 2) * sympy.Abs(root.base) ** root.exp

    return value.replace(is_odd_root, spelled_out)


class Function:
    """An expression compiled for its variables. Its value is None where it has none."""

    def __init__(self, expression: sympy.Expr, variables: Sequence[sympy.Symbol]) -> None:
        self.is_known = not expression.has(*_NO_NUMBERS) and expression.free_symbols <= set(variables)
        self._code = _compiled(expression, tuple(variables)) if self.is_known else None

    def __call__(self, *point: sympy.Expr) -> Number | None:
        """The value at an exact point; exactly 0 if it cannot be told from rounding errors."""
        values = []
        for digits in (_COARSE, _FINE):
            with mpmath.workdps(digits):
                values.append(self.roughly(*map(_precisely, point)))
        coarse, fine = values
        if coarse is None or fine is None:
            return None
        parts = []
        for rough, exact in ((coarse.real, fine.real), (coarse.imag, fine.imag)):
            is_settled = abs(rough - exact) <= 1e-6 * abs(exact)
            if not is_settled and abs(exact) > max(abs(rough), 1e-30):
                return None  # It grows with the precision, as at a pole.
            parts.append(exact if is_settled else mpmath.mpf(0))
        return parts[0] + 1j * parts[1] if parts[1] else parts[0]

    def roughly(self, *point: Number) -> Number | None:
        """The value at mpmath's present precision."""
        try:
            value = mpmath.mpmathify(self._code(*(+x for x in point))) if self._code else None
        except _FAILURES:
            return None
        return value if value is not None and mpmath.isfinite(value) else None


@lru_cache(maxsize=1024)
def _compiled(expression: sympy.Expr, variables: tuple[sympy.Symbol, ...]) -> Any:
    # lambdify writes code, so the names that came from the writer are replaced first.
    arguments = [sympy.Symbol(f"v{place}") for place in range(len(variables))]
    body = real_roots(expression).xreplace(dict(zip(variables, arguments, strict=True)))
    try:
        return sympy.lambdify(arguments, _without_root_objects(body), "mpmath", docstring_limit=0)
    except (NotImplementedError, KeyError):
        return None


@lru_cache(maxsize=1024)
def _precisely(number: sympy.Expr) -> Number:
    with mpmath.workdps(_FINE):
        value = _without_root_objects(sympy.sympify(number)).evalf(_FINE + 10)
        real, imaginary = (mpmath.mpf(sympy.Float(part, _FINE + 10)) for part in value.as_real_imag())
        return mpmath.mpc(real, imaginary) if abs(imaginary) > 1e-60 * abs(real) else real


def _without_root_objects(expression: sympy.Expr) -> sympy.Expr:
    """`evalf` would find each digit of a quintic's root by bisection, which takes minutes."""
    return expression.xreplace(
        {root: root.eval_approx(_FINE + 10) for root in expression.atoms(sympy.CRootOf)}
    )


def value_at(expression: sympy.Expr, point: dict[sympy.Symbol, sympy.Expr] | None = None) -> Number | None:
    point = point or {}
    return Function(expression, list(point))(*point.values())


def is_real(number: Number | None) -> TypeGuard[Number]:
    return number is not None and not number.imag


def are_close(first: Number, second: Number, tolerance: float = 1e-9) -> bool:
    return bool(abs(first - second) <= tolerance * max(abs(first), abs(second)))


def scanned_zeros(
    expression: sympy.Expr,
    variable: sympy.Symbol,
    known: Sequence[float],
    span: tuple[float, float] | None = None,
) -> Iterator[sympy.Expr]:
    """The zeros at which the sign changes on a grid, but for those that are `known`."""
    function = Function(expression, [variable])
    grid = [span[0] + (span[1] - span[0]) * (n - 0.37) / 240 for n in range(241)] if span else _GRID
    values = [function.roughly(mpmath.mpf(x)) for x in grid]
    for (left, low), (right, high) in pairwise(zip(grid, values, strict=True)):
        if (
            not (is_real(low) and is_real(high))
            or (low * high).real >= 0
            or any(left <= x <= right for x in known)
        ):
            continue
        with mpmath.workdps(ROOT_DIGITS + 10):
            try:
                zero = mpmath.findroot(
                    lambda x: function.roughly(x), (left, right), solver="anderson", maxsteps=60
                )
            except _FAILURES:
                continue  # The sign changes at a pole or a jump.
            if is_real(zero) and left <= zero.real <= right:
                yield _recognised(sympy.Float(zero.real, ROOT_DIGITS))


def _recognised(zero: sympy.Float) -> sympy.Expr:
    for unit in (sympy.S.One, sympy.pi):
        guess = sympy.Rational((zero / unit).evalf(ROOT_DIGITS)).limit_denominator(1000) * unit
        if abs((guess - zero).evalf(ROOT_DIGITS)) < 1e-35:
            return guess
    return zero
