"""How much ink one file may hold."""

from penmath.errors import PenmathError

MAX_STROKES = 20_000
"""A crowded page of notes has about 3,000."""
MAX_POINTS = 4_000_000
"""Over five hours of writing at 200 samples a second."""


def check_size(name: str, strokes: int, points: int) -> None:
    if strokes > MAX_STROKES:
        raise PenmathError(f"{name}: more than the limit of {MAX_STROKES:,} strokes")
    if points > MAX_POINTS:
        raise PenmathError(f"{name}: more than the limit of {MAX_POINTS:,} points")
