"""The pen, the eraser, the lasso and the spacer. Each lives for one gesture, from a Down to its Up."""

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
NEAR_INK = 14.0
ERASER_RADIUS = 8.0
SPACER_START = 10.0
"""How far the spacer must go before its direction is clear."""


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

    @property
    def lines(self) -> list[frozenset[int]]:
        """The strokes of each line of writing, and of each drawing."""

    @property
    def symbols(self) -> list[frozenset[int]]:
        """The strokes of each symbol and each word."""

    def select(self, strokes: frozenset[int]) -> None: ...

    def lasso(self, strokes: frozenset[int]) -> None:
        """Select, and offer what can be said of the selection."""

    def write(self, stroke: Stroke) -> None: ...

    def tap(self, point: PenPoint, dot: Stroke) -> None:
        """Write a dot or select a symbol, whichever a tap of the pen means here."""

    def click(self, point: PenPoint) -> None:
        """Select the symbol or release the lock at a point. On blank paper, select nothing."""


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
        surface, stroke = self.surface, self._stroke()
        if self.is_tap:
            surface.tap(self.samples[0], stroke)
            return
        surface.select(frozenset())
        if scratched := scratched_out(stroke.points, surface.ink):
            surface.document.erase(scratched, "Scratch Out")
        else:
            surface.write(stroke)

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
            surface.lasso(surface.ink.lassoed(self.points()))
        else:
            surface.click(self.samples[0])


class Drag(Lasso):
    """Any tool, begun on the selection: it moves it."""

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


class Spacer(Drag):
    """Opens or closes space: sideways, in the nearest line; up or down, between lines."""

    def __init__(self, surface: Surface, first: PenPoint) -> None:
        super().__init__(surface, first)
        self.carried = frozenset()
        self._is_sideways: bool | None = None

    @property
    def offset(self) -> tuple[float, float]:
        dx, dy = super().offset
        return (dx, 0.0) if self._is_sideways else (0.0, dy)

    def move(self, sample: PenPoint) -> None:
        super().move(sample)
        dx, dy = super().offset
        if self._is_sideways is None and math.hypot(dx, dy) > SPACER_START * self.surface.pixel:
            self._is_sideways = abs(dx) > abs(dy)
            self.carried = self.surface.document.whole(
                self._rest_of_line() if self._is_sideways else self._lines_below()
            )

    def _rest_of_line(self) -> frozenset[int]:
        """Of the line nearest to the start, the symbols to its right."""
        start, ink = self.samples[0], self.surface.ink
        written = frozenset[int]().union(*self.surface.symbols)
        lines = {line: box for line in self.surface.lines if line <= written and (box := ink.box(line))}

        def distance(line: frozenset[int]) -> tuple[float, float]:
            left, top, right, bottom = lines[line]
            return max(top - start.y, start.y - bottom, 0), max(left - start.x, start.x - right)

        line = min(
            lines,
            key=distance,
            default=frozenset[int](),
        )
        symbols = [
            (symbol, box) for symbol in self.surface.symbols if symbol <= line and (box := ink.box(symbol))
        ]
        return frozenset[int]().union(*(symbol for symbol, box in symbols if box[0] + box[2] > 2 * start.x))

    def _lines_below(self) -> frozenset[int]:
        lines = [(line, box) for line in self.surface.lines if (box := self.surface.ink.box(line))]
        return frozenset[int]().union(
            *(line for line, box in lines if box[1] + box[3] > 2 * self.samples[0].y)
        )


def is_on_selection(surface: Surface, point: PenPoint) -> bool:
    box = surface.ink.box(surface.selection)
    margin = NEAR_INK / 2 * surface.pixel
    return (
        box is not None
        and box[0] - margin <= point.x <= box[2] + margin
        and box[1] - margin <= point.y <= box[3] + margin
    )
