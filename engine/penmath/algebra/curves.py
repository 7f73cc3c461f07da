"""Points of a function's graph, with a gap at each pole or jump."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import sympy
from numpy.typing import NDArray

from penmath.algebra.questions import Curve, MeaningError

Array: TypeAlias = NDArray[np.float64]

SAMPLES = 1201
_ZOOMS = 16
_ZOOM_STEPS = 8
_PERSISTS = 0.05
"""A jump is real if this share of it is left after zooming in ten million times. Of ∛x's, 0.005 is."""


def sample(expression: sympy.Expr, variable: sympy.Symbol, span: tuple[float, float]) -> Curve:
    function = _vectorised(expression, variable)
    x = np.linspace(*span, SAMPLES)
    with np.errstate(all="ignore"):
        y = function(x)
        gaps = _gaps(function, x, y)
    middles = (x[gaps] + x[gaps + 1]) / 2
    return Curve(variable.name, np.insert(x, gaps + 1, middles), np.insert(y, gaps + 1, np.nan))


def _gaps(function: Callable[[Array], Array], x: Array, y: Array) -> NDArray[np.intp]:
    """The intervals in which the function breaks: where a step stays large however far one zooms in."""
    steps = np.abs(np.diff(y))
    around = np.pad(np.nan_to_num(steps), 1)
    peaks = (steps > around[:-2]) & (steps >= around[2:])
    # A pole of even order can hide in a level interval between two steep ones.
    suspects = np.flatnonzero(np.convolve(peaks, np.ones(3), "same"))
    left, right = x[suspects], x[suspects + 1]
    rows = np.arange(len(suspects))
    largest = [np.maximum.reduce([around[suspects + offset] for offset in range(3)])]
    for _ in range(_ZOOMS):
        grid = np.linspace(left, right, _ZOOM_STEPS + 1, axis=1)
        rises = np.nan_to_num(np.abs(np.diff(function(grid), axis=1)), nan=np.inf)
        steepest = rises.argmax(axis=1)
        largest.append(rises[rows, steepest])
        left = grid[rows, np.maximum(steepest - 1, 0)]
        right = grid[rows, np.minimum(steepest + 2, _ZOOM_STEPS)]
    rounding = 1e-9 * np.maximum(np.abs(y[suspects]), np.abs(y[suspects + 1]))
    # The lesser of two, as either grid may happen to land on the pole itself.
    at_first = np.minimum(largest[0], largest[1])
    gaps: NDArray[np.intp] = suspects[(largest[-1] >= _PERSISTS * at_first) & (largest[-1] > rounding)]
    return gaps


def _gamma(x: float) -> float:
    try:
        return math.gamma(x)
    except (ValueError, OverflowError):
        return math.nan


_BEYOND_NUMPY = {
    "gamma": np.vectorize(_gamma, otypes=[float]),
    "factorial": np.vectorize(lambda x: _gamma(x + 1), otypes=[float]),
    "erf": np.vectorize(math.erf, otypes=[float]),
}


def _vectorised(expression: sympy.Expr, variable: sympy.Symbol) -> Callable[[Array], Array]:
    # lambdify writes code, so the one name that came from the writer is replaced first.
    argument = sympy.Dummy(real=True)
    compiled = sympy.lambdify(argument, expression.subs(variable, argument), [_BEYOND_NUMPY, "numpy"])

    def function(x: Array) -> Array:
        try:
            y = np.broadcast_to(np.asarray(compiled(x), dtype=complex), x.shape)
        except (NameError, TypeError, ValueError, OverflowError):
            raise MeaningError("this function cannot be plotted") from None
        return np.where(np.isfinite(y) & (np.abs(y.imag) <= 1e-12 * np.abs(y.real)), y.real, np.nan)

    return function
