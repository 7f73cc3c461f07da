"""Typed LaTeX as part of a page.

The parser reads strokes, so typed symbols are given some: neat synthetic ones, each fitted to its
glyph's box and locked to its label. Handwriting round them is then graded like any other.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from penmath.errors import PenmathError
from penmath.facade.grammars import Grammar, load_grammar
from penmath.facade.pages import Page, Stroke, TypedItem, as_points, typical_stroke_size
from penmath.facade.readings import untypeable_commands
from penmath_app.typesetting.formula import EM, Formula
from penmath_app.typesetting.typesetter import typeset_reading

if TYPE_CHECKING:
    from penmath.facade.readings import Layout, Reading
    from penmath.facade.recognition import Shapes

USUAL_STROKE = 40.0
"""The size on the page of a typical stroke. Ink from other programs is scaled to it."""
TYPE_PER_STROKE = 1.7
"""The type size that goes with strokes of size 1."""
FIRST_PLACE = QPointF(80, 80)


def stroke_size(strokes: Mapping[int, Stroke]) -> float:
    """The typical stroke size of a page, or the usual one where it has no ink that gives a scale."""
    points = [stroke.points for stroke in strokes.values()]
    has_extent = any(np.ptp(each, axis=0).any() for each in points)
    return typical_stroke_size(points) if has_extent else USUAL_STROKE


def typeset_latex(latex: str) -> Formula:
    """A typed item as it is drawn. Its taught symbols need no samples: the page may be another writer's."""
    return preview(latex, untypeable_commands(latex))


def preview(latex: str, taught: Collection[str]) -> Formula:
    return typeset_reading(_read(latex, taught))


def below(page: Page, latex: str, shapes: Shapes) -> Page:
    """A page that holds just this LaTeX, set where a new line of `page` would be."""
    reading = _read(latex, shapes)
    formula, size = typeset_reading(reading), TYPE_PER_STROKE * stroke_size(page.strokes)
    corner = _box(page.strokes.values()).bottomLeft() + QPointF(0, size) if page.strokes else FIRST_PLACE
    scale = size / EM
    shift = corner - formula.box.topLeft() * scale
    return _joined(
        _item(line, scale, shift + formula.box_of(line.strokes).center() * scale, shapes)
        for line in reading.lines or [reading]
    )


def at(latex: str, baseline_start: QPointF, size: float, shapes: Shapes) -> Page:
    """A page that holds just this line of LaTeX, at a given place and type size."""
    reading = _read(latex, shapes)
    return _item(
        reading, size / EM, baseline_start + typeset_reading(reading).box.center() * size / EM, shapes
    )


def in_place(page: Page, reading: Reading, shapes: Shapes) -> Page:
    """A page that holds just this reading of some of `page`, each line set where its ink is."""
    items = []
    for line in reading.lines or [reading]:
        room, drawn = _box(page.strokes[id] for id in line.strokes), _in_default_grammar(line, page, shapes)
        box = typeset_reading(drawn).box
        scale = _fitting_scale(box, room)
        items.append(_item(drawn, scale, room.center(), shapes, line.symbols))
    return _joined(items)


def _fitting_scale(box: QRectF, room: QRectF) -> float:
    """The scale at which type fills the ink's box without running into its neighbours, yet stays legible."""
    scale = math.hypot(room.width(), room.height()) / math.hypot(box.width(), box.height())
    # A written 1 is narrower than a typeset one, and a written minus may have no height at all.
    widest = max(room.width(), room.height() / 2)
    tallest = max(room.height(), min(room.width() / 2, USUAL_STROKE / 2))
    return max(min(scale, widest / box.width(), tallest / box.height()), USUAL_STROKE / 4 / EM)


def _read(latex: str, taught: Collection[str]) -> Reading:
    from penmath.facade.recognition import read_latex

    return read_latex(latex, _default_grammar(frozenset(taught)))


@lru_cache(maxsize=4)
def _default_grammar(taught: frozenset[str]) -> Grammar:
    """`math` with the taught symbols added. Its fallback rules accept them anywhere, whatever their roles."""
    return replace(load_grammar("math"), added=taught) if taught else load_grammar("math")


def _in_default_grammar(line: Reading, page: Page, taught: Collection[str]) -> Reading:
    """The same symbols parsed by `math`.

    A typed item is drawn by reading its LaTeX back, which may fail for another grammar's LaTeX.
    """
    from penmath.facade.recognition import read_layout

    numbered = tuple(replace(s, strokes=frozenset({min(s.strokes)})) for s in line.symbols)
    ink = {
        min(s.strokes): np.concatenate([page.strokes[id].points for id in s.strokes]) for s in line.symbols
    }
    if reading := read_layout(numbered, ink, _default_grammar(frozenset(taught))):
        return reading
    raise PenmathError(f"A line of {len(numbered):,} symbols is too long or too tangled to set in type.")


def _item(line: Reading, scale: float, centre: QPointF, shapes: Shapes, layout: Layout = ()) -> Page:
    """A line as a typed item. `layout` gives the symbols' order, if that is not to be the line's own."""
    from penmath.facade.recognition import stand_in

    formula = typeset_reading(line)
    boxes, strokes, symbols = _symbol_boxes(line, formula), list[Stroke](), []
    for symbol in layout or line.symbols:
        box = boxes[min(symbol.strokes)]
        corner = centre + (box.topLeft() - formula.box.center()) * scale
        own = stand_in(symbol.label, box.width() * scale, box.height() * scale, shapes)
        symbols.append(replace(symbol, strokes=frozenset(range(len(strokes), len(strokes) + len(own)))))
        strokes += [Stroke(as_points(np.add(points, (corner.x(), corner.y())).round(2))) for points in own]
    return Page(dict(enumerate(strokes)), typed=(TypedItem(line.latex, tuple(symbols)),))


def _symbol_boxes(line: Reading, formula: Formula) -> dict[int, QRectF]:
    """Each symbol's box, by its lowest stroke id. Symbols that share a glyph, as in …, divide its box."""
    owners = {id: glyph.strokes for glyph in formula.glyphs for id in glyph.strokes}
    sharers: dict[frozenset[int], list[int]] = {}
    for id in (min(symbol.strokes) for symbol in line.symbols):
        sharers.setdefault(owners.get(id, line.strokes), []).append(id)
    boxes: dict[int, QRectF] = {}
    for owner, ids in sharers.items():
        box = formula.box_of(owner)
        box.setWidth(box.width() / len(ids))
        boxes |= {id: box.translated(place * box.width(), 0) for place, id in enumerate(ids)}
    return boxes


def _joined(items: Iterable[Page]) -> Page:
    page = Page()
    for item in items:
        moved = item.renumbered(len(page.strokes))
        page = Page({**page.strokes, **moved.strokes}, typed=page.typed + moved.typed)
    return page


def _box(strokes: Iterable[Stroke]) -> QRectF:
    points = np.concatenate([stroke.points for stroke in strokes])
    return QRectF(QPointF(*points.min(axis=0)), QPointF(*points.max(axis=0)))
