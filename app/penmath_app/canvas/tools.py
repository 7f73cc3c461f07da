"""The pen, the eraser and the lasso. Each lives for one gesture, from a Down to its Up."""

import math
from typing import Protocol

import numpy as np

from penmath.facade.pages import Points, Stroke, as_points
from penmath_app.canvas.geometry import InkIndex
from penmath_app.canvas.pen import PenPoint
from penmath_app.canvas.scratch import scratched_out
from penmath_app.model.document import Document

# Distances on the screen, in pixels.
TAP = 3.0
"""A gesture that stays this close to its start is a tap."""
ON_INK = 2.5
"""A tap of the pen this close to a stroke selects it, as a dot there could not be seen."""
NEAR_INK = 14.0
ERASER_RADIUS = 8.0


class Surface(Protocol):
    """What the tools work on."""

    @property
    def document(self) -> Document: ...

    @property
    def ink(self) -> InkIndex: ...

    @property
    def selection(self) -> frozenset[int]: ...

    @property
    def pixel(self) -> float:
        """The size of a pixel on the page."""

    def select(self, strokes: frozenset[int]) -> None: ...

    def click(self, sample: PenPoint, reach: float) -> bool:
        """Select the symbol, or release the lock, that is within reach; say whether there was one."""


class Gesture:
    """The samples since the pen went down. A gesture that is dropped unfinished has changed nothing."""

    def __init__(self, surface: Surface, first: PenPoint) -> None:
        self.surface = surface
        self.samples = [first]
        self.is_tap = True

    def move(self, sample: PenPoint) -> None:
        first, last = self.samples[0], self.samples[-1]
        if (sample.x, sample.y) != (last.x, last.y):
            self.samples.append(sample)
            self.is_tap &= math.hypot(sample.x - first.x, sample.y - first.y) <= TAP * self.surface.pixel

    def finish(self) -> None:
        raise NotImplementedError

    def points(self, start: int = 0) -> Points:
        return np.array([(sample.x, sample.y) for sample in self.samples[start:]])


class Pen(Gesture):
    def finish(self) -> None:
        surface = self.surface
        if self.is_tap and surface.click(self.samples[0], ON_INK * surface.pixel):
            return
        surface.select(frozenset())
        stroke = self._stroke()
        if not self.is_tap and (scratched := scratched_out(stroke.points, surface.ink)):
            surface.document.erase(scratched, "Scratch Out")
        else:
            surface.document.add_stroke(stroke)

    def _stroke(self) -> Stroke:
        """Rounding, finer than any digitiser, keeps files short."""
        samples = self.samples
        times = np.array([sample.time for sample in samples], dtype=np.float64)
        pressures = np.round([sample.pressure or 0.0 for sample in samples], 3)
        return Stroke(as_points(self.points().round(2)), times, pressures if pressures.any() else None)


class Eraser(Gesture):
    """Takes whole strokes. All that one gesture takes is one step of undo."""

    def __init__(self, surface: Surface, first: PenPoint) -> None:
        super().__init__(surface, first)
        self.taken: frozenset[int] = frozenset()
        self._rub()

    def move(self, sample: PenPoint) -> None:
        super().move(sample)
        self._rub()

    def finish(self) -> None:
        self.surface.document.erase(self.taken)

    def _rub(self) -> None:
        touched = self.surface.ink.touching(self.points(-2), ERASER_RADIUS * self.surface.pixel)
        if not self.taken.issuperset(touched):
            self.taken |= self.surface.document.whole(touched)


class Lasso(Gesture):
    """A loop selects what it encloses; a tap, the symbol that it is near."""

    def finish(self) -> None:
        surface = self.surface
        if not self.is_tap:
            surface.select(surface.ink.lassoed(self.points()))
        elif not surface.click(self.samples[0], NEAR_INK * surface.pixel):
            surface.select(frozenset())


class Drag(Lasso):
    """The lasso, begun on the selection: it moves it."""

    def __init__(self, surface: Surface, first: PenPoint) -> None:
        super().__init__(surface, first)
        self.carried = surface.document.whole(surface.selection)

    @property
    def offset(self) -> tuple[float, float]:
        first, last = self.samples[0], self.samples[-1]
        return round(last.x - first.x, 2), round(last.y - first.y, 2)

    def finish(self) -> None:
        if self.is_tap:
            super().finish()
        else:
            self.surface.document.move(self.carried, *self.offset)


def lasso_or_drag(surface: Surface, first: PenPoint) -> Gesture:
    box = surface.ink.box(surface.selection)
    margin = NEAR_INK / 2 * surface.pixel
    if (
        box
        and box[0] - margin <= first.x <= box[2] + margin
        and box[1] - margin <= first.y <= box[3] + margin
    ):
        return Drag(surface, first)
    return Lasso(surface, first)
