"""The text of an InkML trace (W3C InkML, section 3.2.1): points of explicit values or differences."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from penmath.errors import PenmathError

# Values need no space between them where a sign or a prefix parts them: 3-5 is two values.
_VALUE = re.compile(
    r"""(?P<order>[!'"])?\s*+(?:
        (?P<sign>[-+])?\s*+(?:(?P<decimal>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?)
                             |\#(?P<hexadecimal>[0-9A-Fa-f]{1,16}))
        |(?P<word>[TF*?])
    )\s*+""",
    re.VERBOSE,
)
_ORDERS = {"!": 0, "'": 1, '"': 2}
_NOT_PLAIN = re.compile(r"[^-0-9.,\s]")


def parse_trace(text: str, channels: int) -> NDArray[np.float64]:
    """A (points, channels) array, with NaN where a value is unknown or was never given.

    Values beyond the declared channels are dropped: files without a trace format often add a time.
    """
    points = text.strip().removesuffix(",").split(",")
    if points == [""]:
        return np.empty((0, channels))
    table = np.full((len(points), channels), np.nan)
    plain = None if _NOT_PLAIN.search(text) else _plain_values(points, channels)
    if plain is not None:
        table[:, : plain.shape[1]] = plain
        return table
    states = [_ChannelState() for _ in range(channels)]
    for row, point in enumerate(points):
        try:
            values = _read_point(point.strip(), states)
        except PenmathError as error:
            raise PenmathError(f"point {row + 1}: {error}") from None
        table[row, : len(values)] = values
    return table


def _plain_values(points: list[str], channels: int) -> NDArray[np.float64] | None:
    """The usual case, quickly: explicit numbers, equally many to each point."""
    if not all(map(str.strip, points)):
        return None
    try:
        return np.array([point.split(None, channels)[:channels] for point in points], dtype=np.float64)
    except ValueError:
        return None


@dataclass
class _ChannelState:
    """A prefix sets a channel's order of difference until the next prefix."""

    order: int = 0
    value: float = math.nan
    velocity: float = 0.0
    acceleration: float = 0.0

    def advance(self, number: float | None) -> float:
        """The next value; None stands for the wildcard, which repeats the last number of this order."""
        if number is None:
            number = (self.value, self.velocity, self.acceleration)[self.order]
        if self.order and math.isnan(self.value):
            raise PenmathError("a difference comes before any value")
        value = (number, self.value + number, self.value + self.velocity + number)[self.order]
        if not math.isnan(self.value):
            velocity = value - self.value
            self.velocity, self.acceleration = velocity, velocity - self.velocity
        self.value = value
        return value


def _read_point(point: str, states: Sequence[_ChannelState]) -> list[float]:
    values, position = [], 0
    for state in states:
        if position == len(point):
            break
        found = _VALUE.match(point, position)
        if found is None:
            raise PenmathError(f"{point[position : position + 20].split()[0]!r} is not a finite number")
        position = found.end()
        state.order = _ORDERS.get(found["order"], state.order)
        values.append(math.nan if found["word"] == "?" else state.advance(_number(found)))
    return values


def _number(found: re.Match[str]) -> float | None:
    if found["word"]:
        return {"T": 1.0, "F": 0.0}.get(found["word"])
    size = float(found["decimal"] or int(found["hexadecimal"], 16))
    return -size if found["sign"] == "-" else size
