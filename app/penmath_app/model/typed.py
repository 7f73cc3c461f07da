"""Typed LaTeX as part of a page.

The parser reads strokes, so typed symbols are given some: neat synthetic ones, each fitted to its
glyph's box and locked to its label. Handwriting round them is then graded like any other.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF

import penmath
from penmath.document_file import Page, TypedItem
from penmath.ink.strokes import Points, Stroke, as_points
from penmath.parsing.locks import reading_order
from penmath_app.widgets.formula import EM, Formula, typeset_reading

if TYPE_CHECKING:
    from penmath.notation.reading import Reading

USUAL_STROKE = 40.0
"""The size on the page of a typical stroke. Ink from other programs is scaled to it."""
TYPE_PER_STROKE = 1.7
"""The type size that goes with strokes of size 1."""
FIRST_PLACE = QPointF(80, 80)


def stroke_size(strokes: Mapping[int, Stroke]) -> float:
    """The median size of the strokes that are more than dots."""
    sizes = np.array([np.ptp(stroke.points, axis=0).max() for stroke in strokes.values()])
    return float(np.median(sizes[sizes > 0])) if sizes.any() else USUAL_STROKE


def typeset_latex(latex: str) -> Formula:
    return typeset_reading(penmath.read_latex(latex))


def typed_page(latex: str, page: Page, replacing: Collection[int]) -> Page:
    """A page that holds just this LaTeX, an item to a line, set where it belongs on `page`."""
    reading = penmath.read_latex(latex)
    whole = typeset_reading(reading)
    scale, shift = _placement(whole.box, page, replacing)
    typed = Page()
    for line in reading.lines or [reading]:
        item = _typed_line(line, scale, shift + whole.box_of(line.strokes).center() * scale)
        item = item.renumbered(len(typed.strokes))
        typed = Page({**typed.strokes, **item.strokes}, typed=typed.typed + item.typed)
    return typed


def _typed_line(line: Reading, scale: float, centre: QPointF) -> Page:
    from penmath.synthesis.typed import ink_from_layout

    formula = typeset_reading(line)
    strokes, layout = ink_from_layout(line.symbols)
    stand_ins = {
        line.symbols[typed].strokes: layout[drawn].strokes
        for typed, drawn in zip(reading_order(line.symbols), reading_order(layout), strict=True)
    }
    # A glyph may stand for several symbols, as … does for three dots, and a symbol may have none.
    owners = {glyph.strokes for glyph in formula.glyphs}
    groups: dict[frozenset[int], list[int]] = {}
    for typed, drawn in stand_ins.items():
        owner = next((owner for owner in owners if typed <= owner), line.strokes)
        groups.setdefault(owner, []).extend(drawn)
    fitted: dict[int, Stroke] = {}
    for owner, ids in groups.items():
        box = formula.box_of(owner)
        target = QRectF(centre + (box.topLeft() - formula.box.center()) * scale, box.size() * scale)
        fitted |= zip(ids, _fitted([strokes[id] for id in ids], target), strict=True)
    return Page(dict(sorted(fitted.items())), typed=(TypedItem(line.latex, layout),))


def _placement(box: QRectF, page: Page, replacing: Collection[int]) -> tuple[float, QPointF]:
    """The scale and the shift from a formula's coordinates to the page's."""
    if replaced := page.only(replacing).strokes:
        room = _box([stroke.points for stroke in replaced.values()])
        scale = np.hypot(room.width(), room.height()) / np.hypot(box.width(), box.height())
        # No wider than the ink was, or it would run into its neighbours; but a dot is still legible.
        scale = max(min(scale, max(room.width(), room.height() / 2) / box.width()), USUAL_STROKE / 4 / EM)
        return float(scale), room.center() - box.center() * float(scale)
    size = TYPE_PER_STROKE * stroke_size(page.strokes)
    corner = FIRST_PLACE
    if page.strokes:
        corner = _box([stroke.points for stroke in page.strokes.values()]).bottomLeft() + QPointF(0, size)
    return size / EM, corner - box.topLeft() * size / EM


def _box(strokes: list[Points]) -> QRectF:
    points = np.concatenate(strokes)
    return QRectF(QPointF(*points.min(axis=0)), QPointF(*points.max(axis=0)))


def _fitted(strokes: list[Points], target: QRectF) -> list[Stroke]:
    box = _box(strokes)
    scale = np.divide(target.size().toTuple(), np.maximum((box.width(), box.height()), 1e-9))
    centre, new_centre = np.array(box.center().toTuple()), np.array(target.center().toTuple())
    return [Stroke(as_points(((points - centre) * scale + new_centre).round(2))) for points in strokes]
