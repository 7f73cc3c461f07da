"""A patch of labelled ink, from one word to a whole page, and the ways of putting patches together.

Lengths are in heights of a small x. A patch that is one line of writing has its axis at y = 0.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from penmath.grading.features import Floats, boxes
from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP
from penmath.ink.strokes import Points
from penmath.pages.regions import KINDS, Kind
from penmath.pages.stroke_graph import Integers, page_traces

UNKNOWN = -1
"""As a kind or a role: any answer is right."""


@dataclass(frozen=True, eq=False)
class Patch:
    """Traces in pen order, and the truth about each."""

    traces: Floats
    regions: Integers
    """Equal for the strokes of one region."""
    kinds: Integers
    """Positions in KINDS."""
    roles: Integers
    """The sort of symbol that a stroke of a formula is part of. Learning it helps to find formulas' ends."""

    @classmethod
    def of(cls, kind: Kind, traces: Floats, roles: Integers | None = None) -> "Patch":
        """One region."""
        zeros = np.zeros(len(traces), np.int64)
        return cls(traces, zeros, zeros + KINDS.index(kind), zeros + UNKNOWN if roles is None else roles)

    @classmethod
    def drawn(cls, kind: Kind, strokes: Sequence[Points]) -> "Patch":
        return cls.of(kind, page_traces(strokes).astype(np.float32))

    def __len__(self) -> int:
        return len(self.traces)

    @cached_property
    def boxes(self) -> Floats:
        return boxes(self.traces)

    @cached_property
    def box(self) -> list[float]:
        return [*self.boxes[:, :RIGHT].min(axis=0).tolist(), *self.boxes[:, RIGHT:].max(axis=0).tolist()]

    @property
    def width(self) -> float:
        return self.box[RIGHT] - self.box[LEFT]

    @property
    def height(self) -> float:
        return self.box[BOTTOM] - self.box[TOP]

    def moved(self, dx: float, dy: float = 0.0) -> "Patch":
        return replace(self, traces=self.traces + np.array([dx, dy], np.float32))

    def centred(self, x: float, y: float) -> "Patch":
        left, top, right, bottom = self.box
        return self.moved(x - (left + right) / 2, y - (top + bottom) / 2)

    def scaled(self, factor: float) -> "Patch":
        return replace(self, traces=self.traces * np.float32(factor))

    def mapped(self, matrix: Sequence[Sequence[float]]) -> "Patch":
        return replace(self, traces=self.traces @ np.array(matrix, np.float32))

    def as_one(self, kind: Kind) -> "Patch":
        """The same ink as a single region."""
        return Patch.of(kind, self.traces, self.roles)

    def __getitem__(self, strokes: Integers | NDArray[np.bool_] | slice) -> "Patch":
        return Patch(self.traces[strokes], self.regions[strokes], self.kinds[strokes], self.roles[strokes])


def together(patches: Iterable[Patch]) -> Patch:
    """The patches where they are, written one after another. Their regions stay apart."""
    parts = list(patches)
    firsts = np.cumsum([0, *(part.regions.max() + 1 for part in parts)])
    return Patch(
        np.concatenate([part.traces for part in parts]),
        np.concatenate([part.regions + first for part, first in zip(parts, firsts, strict=False)]),
        np.concatenate([part.kinds for part in parts]),
        np.concatenate([part.roles for part in parts]),
    )


def after(patch: Patch, before: Patch, gap: float) -> Patch:
    """`patch`, moved across to stand a gap to the right of another."""
    return patch.moved(before.box[RIGHT] + gap - patch.box[LEFT])


def in_a_row(patches: Sequence[Patch], gaps: Iterable[float]) -> Patch:
    """Patches side by side from x = 0, with a gap before each but the first."""
    placed = [patches[0].moved(-patches[0].box[LEFT])]
    for patch, gap in zip(patches[1:], gaps, strict=False):
        placed.append(after(patch, placed[-1], gap))
    return together(placed)


def under(patch: Patch, above: Patch, gap: float) -> Patch:
    """`patch`, moved down to clear another by a gap. Tall parts may reach into the other's white space."""
    upper, lower = above.boxes[-200:], patch.boxes
    across = np.maximum(upper[:, None, LEFT] - lower[:, RIGHT], lower[:, LEFT] - upper[:, None, RIGHT])
    # Ink that is far to one side still keeps a line from rising level with it.
    drops = upper[:, None, BOTTOM] - lower[:, TOP] - np.clip(across - 1, 0, 4) * 0.3
    return patch.moved(0.0, float(drops.max()) + gap)


def stacked(patches: Sequence[Patch], gaps: Iterable[float]) -> Patch:
    """Patches one under another. The first stays where it is."""
    stack = patches[0]
    for patch, gap in zip(patches[1:], gaps, strict=False):
        stack = together([stack, under(patch, stack, gap)])
    return stack
