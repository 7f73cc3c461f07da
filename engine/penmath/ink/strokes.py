"""Strokes and inks: what every reader returns."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from penmath.errors import PenmathError

Points: TypeAlias = NDArray[np.float64]
"""An (n, 2) array of x and y, with y downward and n at least 1."""

MAX_COORDINATE = 1e15
"""Beyond this, neighbouring samples of a pen no longer differ as floats."""


def as_points(points: ArrayLike) -> Points:
    """A checked, read-only copy of one stroke's points."""
    try:
        array = np.array(points, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise PenmathError("a stroke must be a sequence of (x, y) numbers") from error
    if array.size == 0:
        raise PenmathError("a stroke must be one or more (x, y) points, and this one has none")
    if array.ndim != 2 or array.shape[1] != 2:
        raise PenmathError(f"a stroke must be one or more (x, y) points, not an array of shape {array.shape}")
    if not np.isfinite(array).all():
        raise PenmathError("a stroke has a coordinate that is NaN or infinite")
    if np.abs(array).max() > MAX_COORDINATE:
        raise PenmathError(f"a stroke has a coordinate beyond the limit of {MAX_COORDINATE:g}")
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False)
class Stroke:
    """The pen's path from touching down to lifting."""

    points: Points
    times: NDArray[np.float64] | None = None
    """Milliseconds, one per point."""
    pressures: NDArray[np.float64] | None = None
    """From 0 to 1, one per point."""
    colour: str | None = None
    """As "#rrggbb". Like the width it is only drawn: recognition never looks at it."""
    width: float | None = None
    """Of the line at full pressure, in the unit of the points."""


@dataclass(frozen=True, eq=False)
class Ink:
    """Strokes in the order of writing."""

    strokes: tuple[Stroke, ...]
