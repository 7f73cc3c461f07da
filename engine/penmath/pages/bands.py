"""Bands: the sets of strokes that are so far known to share a line. Lengths are in typical stroke sizes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP, typical_size
from penmath.ink.strokes import Points
from penmath.pages.neighbours import NOBODY, neighbours

REACH = 2.5
"""Nothing hangs from a stroke that is further above or below it."""
DOT = 0.3
COVERED = 0.8
"""The share of a numerator's or a denominator's strokes that its bar spans."""
STACKED = 0.15
"""A band with more than this share of its strokes over or under another is not beside it."""


class Contact(NamedTuple):
    """A stroke and its nearest neighbour on one side."""

    stroke: int
    neighbour: int
    side: int
    distance: float

    @property
    def is_level(self) -> bool:
        return self.side in (LEFT, RIGHT)

    @property
    def delay(self) -> int:
        """How many strokes apart the two were written."""
        return abs(self.stroke - self.neighbour)


class Contacts:
    """All of a page's contacts, as columns, the closest first."""

    def __init__(self, bands: "Bands") -> None:
        strokes, sides = np.nonzero(bands.nearest != NOBODY)
        others, distances = bands.nearest[strokes, sides], bands.distances[strokes, sides]
        delays = np.abs(strokes - others)
        costs = distances + 0.1 * np.minimum(delays, 12)
        order = np.lexsort((distances, costs))
        self.stroke, self.neighbour, self.side = strokes[order], others[order], sides[order]
        self.distance, self.delay = distances[order], delays[order]
        self.cost = costs[order]
        """The distance, and a little more the longer after each other the two were written."""
        self.is_level = (self.side == LEFT) | (self.side == RIGHT)

    def where(self, chosen: NDArray[np.bool_]) -> list[Contact]:
        columns = (self.stroke, self.neighbour, self.side, self.distance)
        return list(map(Contact, *(column[chosen].tolist() for column in columns)))


class Bands:
    """A page's strokes by position, at first each in a band of its own."""

    def __init__(self, box: Points) -> None:
        self.box = box = box / typical_size(box)
        self.centres = (box[:, LEFT] + box[:, RIGHT]) / 2
        self.widths, heights = (box[:, RIGHT:] - box[:, :RIGHT]).T
        self.flat = heights < 0.3 * self.widths
        self.slight = self.flat | (heights < DOT)
        self.nearest, self.distances = neighbours(box, REACH)
        self.of = [[stroke] for stroke in range(len(box))]
        """Each stroke's band: one list that all its members share."""

    def all(self) -> list[list[int]]:
        return list({id(band): band for band in self.of}.values())

    def join(self, one: int, other: int) -> None:
        smaller, larger = self.pair(one, other)
        if smaller is not larger:
            larger += smaller
            for stroke in smaller:
                self.of[stroke] = larger

    def pair(self, one: int, other: int) -> tuple[list[int], list[int]]:
        """The bands of two strokes, the smaller first."""
        first, second = self.of[one], self.of[other]
        return (first, second) if len(first) <= len(second) else (second, first)

    def spanned(self, band: list[int], others: list[int], margin: float = 0.0) -> float:
        """The share of a band's strokes that stand over or under one of some others."""
        centres, box = self.centres[band, None], self.box[others]
        spanned = (box[:, LEFT] - margin <= centres) & (centres <= box[:, RIGHT] + margin)
        return np.count_nonzero(spanned.any(axis=1)) / len(band)

    def facing(self, strokes: list[int], band: list[int]) -> list[int]:
        """Which of some strokes have no ink between them and a band above or below."""
        seen = set(self.nearest[band, TOP::2].ravel().tolist())
        return [
            stroke
            for stroke, vertical in zip(strokes, self.nearest[strokes, TOP::2].tolist(), strict=True)
            if stroke in seen or vertical[0] in band or vertical[1] in band
        ]

    def extent(self, band: list[int]) -> tuple[float, float]:
        """A band's top and bottom."""
        box = self.box[band]
        return min(box[:, TOP].tolist()), max(box[:, BOTTOM].tolist())
