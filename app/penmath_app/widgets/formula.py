"""Typeset formulas as outlines: sharp at any size, in any colour, with each glyph tied to its strokes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from itertools import groupby
from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPainterPath, QTransform

from penmath._support.cancellation import checkpoint

if TYPE_CHECKING:
    from penmath.notation.layout import Layout
    from penmath.notation.reading import Reading

EM = 100.0
"""The type size of a formula's own coordinates. The baseline is at y = 0."""
ALIGNED_LINES = 6
"""More lines than this are typeset one by one, so that those that have not changed cost nothing."""


@dataclass(frozen=True, eq=False)
class Glyph:
    """A character or a rule, and the strokes it was read from."""

    outline: QPainterPath
    box: QRectF
    strokes: frozenset[int]


@dataclass(frozen=True, eq=False)
class Formula:
    glyphs: tuple[Glyph, ...]
    box: QRectF

    def fitted(self, area: QRectF, largest: float) -> QTransform:
        """The map that centres the formula in `area`, at the type size `largest` if there is room."""
        width, height = max(self.box.width(), 1.0), max(self.box.height(), 1.0)
        scale = max(min(largest / EM, area.width() / width, area.height() / height), 1e-6)
        shift = area.center() - self.box.center() * scale
        return QTransform(scale, 0, 0, scale, shift.x(), shift.y())

    def paint(
        self,
        painter: QPainter,
        transform: QTransform,
        color: QColor,
        marked: frozenset[int] = frozenset(),
        mark: QColor | None = None,
    ) -> None:
        """The glyphs of `marked` strokes take the colour `mark`."""
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setTransform(transform, combine=True)
        shown = painter.clipBoundingRect() if painter.hasClipping() else self.box
        for glyph in self.glyphs:
            if glyph.box.intersects(shown):
                painter.fillPath(glyph.outline, mark if mark and glyph.strokes & marked else color)
        painter.restore()

    def box_of(self, strokes: frozenset[int]) -> QRectF:
        """The box round the glyphs that come from these strokes; null if there are none."""
        box = QRectF()
        for glyph in self.glyphs:
            if not glyph.strokes.isdisjoint(strokes):
                box |= glyph.box
        return box

    def glyph_near(self, point: QPointF, reach: float) -> Glyph | None:
        """The nearest glyph that has strokes; of several that cover the point, the smallest."""

        def rank(glyph: Glyph) -> tuple[float, float]:
            box = glyph.box
            dx = max(box.left() - point.x(), point.x() - box.right(), 0)
            dy = max(box.top() - point.y(), point.y() - box.bottom(), 0)
            return max(dx, dy), box.width() * box.height()

        nearest = min((glyph for glyph in self.glyphs if glyph.strokes), key=rank, default=None)
        return nearest if nearest and rank(nearest)[0] <= reach else None


def typeset(mathml: str, strokes: Mapping[str, frozenset[int]] | None = None) -> Formula:
    """Typeset MathML, given the strokes of the elements that have ids.

    Any thread may call this. It takes some milliseconds, and the first call loads a font, so it belongs
    in a background job.
    """
    return _typeset(mathml, tuple((strokes or {}).items()))


def typeset_reading(reading: Reading) -> Formula:
    checkpoint()
    if len(reading.lines) > ALIGNED_LINES:
        return _stacked([typeset_reading(line) for line in reading.lines])
    mathml, parts = reading.marked_mathml()
    formula = typeset(mathml, {id: part.strokes for id, part in parts.items()})
    return _formula(_shared_out(formula.glyphs, reading.symbols))


@lru_cache(maxsize=512)
def _typeset(mathml: str, strokes: tuple[tuple[str, frozenset[int]], ...]) -> Formula:
    from penmath_app.widgets.typesetter import glyphs_of

    return _formula(glyphs_of(mathml, dict(strokes)))


def _formula(glyphs: Iterable[Glyph]) -> Formula:
    glyphs = tuple(glyphs)
    return Formula(glyphs, reduce(QRectF.united, (glyph.box for glyph in glyphs), QRectF()))


def _shared_out(glyphs: Iterable[Glyph], symbols: Layout) -> Iterator[Glyph]:
    """One element may hold several symbols, such as a number's digits. Give each glyph its own."""
    for strokes, run in groupby(glyphs, key=lambda glyph: glyph.strokes):
        together = list(run)
        own = [s.strokes for s in symbols if s.strokes <= strokes] if len(together) > 1 else []
        if len(own) == len(together):
            together = [replace(glyph, strokes=each) for glyph, each in zip(together, own, strict=True)]
        yield from together


def _stacked(lines: Iterable[Formula]) -> Formula:
    glyphs, top = [], 0.0
    for line in lines:
        shift = QPointF(0, top) - line.box.topLeft()
        glyphs += [
            Glyph(g.outline.translated(shift), g.box.translated(shift), g.strokes) for g in line.glyphs
        ]
        top += line.box.height() + EM / 2
    return _formula(glyphs)
