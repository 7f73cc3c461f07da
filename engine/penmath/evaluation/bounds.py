"""The box round a symbol of annotated ink."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from penmath.ink.strokes import Points
from penmath.notation.rows import Atom


class Bounds(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def of(cls, atom: Atom, strokes: Sequence[Points]) -> "Bounds":
        points = np.concatenate([strokes[position] for position in atom.strokes])
        return cls(*points.min(axis=0).tolist(), *points.max(axis=0).tolist())

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def middle(self) -> float:
        """Halfway down."""
        return (self.top + self.bottom) / 2
