"""Grades for symbols whose identity and place are known, as typed ones are (section 4.2.2)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from penmath.grading.interface import Group, Pairs
from penmath.notation.layout import Link


class EmptyGrades:
    """Grades that offer nothing, so that a lock on all the strokes decides alone."""

    groups: Sequence[Group] = ()

    def __init__(self, strokes: int) -> None:
        self.links = np.full((len(Link), strokes, strokes), -np.inf, np.float32)
        self.roots = np.zeros(strokes, np.float32)

    def relate(self, pairs: Pairs) -> NDArray[np.float64]:
        return np.zeros(len(pairs.link))
