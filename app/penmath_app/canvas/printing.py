"""Handwriting and its plots on real sheets of paper, as PDF and PNG. It is slow, and any thread may do it.

Lengths on paper are in points.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QMarginsF, QRectF, QSizeF
from PySide6.QtGui import QColor, QImage, QImageWriter, QPageSize, QPainter, QPdfWriter

from penmath.facade.pages import Sheet, TexBox
from penmath_app.canvas.geometry import InkIndex, box_of
from penmath_app.canvas.graphs import draw_graph
from penmath_app.canvas.inserts import draw_inserts, typeset_tex_box
from penmath_app.canvas.layers import BLEED, draw_ink, rect_of, sheet_extent
from penmath_app.model.export import MAX_BITMAP_SIDE, open_buffer
from penmath_app.model.marks import Figure
from penmath_app.model.typed import stroke_size, typeset_latex
from penmath_app.widgets.theme import DARK, LIGHT, Theme

A4 = QSizeF(595.276, 841.89)
MARGIN = 42.0
USUAL_STROKE = 12.0
"""Of ink that has no paper of its own, unless it must be smaller to fit the width."""
LARGEST_PAGE = 14_400
"""The longest side that PDF readers take."""
DOTS_PER_INCH = 200
_PDF_DOTS_PER_INCH = 720
_PLOT_TYPE = 8.0
_PLOT_PIXEL = 0.45
"""What a pixel of a plot on the screen becomes on paper."""


class _Leaf(NamedTuple):
    """One printed page."""

    paper: QSizeF
    area: QRectF
    """Of the sheet."""
    place: QRectF
    """Where that comes on the paper."""


def sheets_pdf(sheets: Sequence[Sheet], figures: Sequence[Sequence[Figure]]) -> bytes:
    """`figures` has the plots of each sheet."""
    buffer = open_buffer()
    writer, painter = QPdfWriter(buffer), QPainter()
    writer.setCreator("penmath")
    writer.setResolution(_PDF_DOTS_PER_INCH)
    for sheet, own in zip(sheets, figures, strict=True):
        plots = _placed(sheet, own)
        for leaf in _leaves(sheet, plots):
            exactly = QPageSize.SizeMatchPolicy.ExactMatch
            writer.setPageSize(QPageSize(leaf.paper, QPageSize.Unit.Point, "", exactly))
            writer.setPageMargins(QMarginsF())
            if painter.isActive():
                writer.newPage()
            else:
                painter.begin(writer)
            _print(painter, sheet, plots, leaf, _PDF_DOTS_PER_INCH / 72)
    painter.end()
    return bytes(buffer.data().data())


def sheet_png(sheet: Sheet, figures: Sequence[Figure]) -> bytes:
    """What would be several pages of A4 is one long picture."""
    plots = _placed(sheet, figures)
    first, *_, last = 2 * list(_leaves(sheet, plots))
    if last != first:
        area = first.area | last.area
        place = QRectF(first.place.topLeft(), area.size() * (first.place.width() / area.width()))
        first = _Leaf(QSizeF(A4.width(), place.bottom() + MARGIN), area, place)
    buffer = open_buffer()
    QImageWriter(buffer, b"png").write(_picture(sheet, plots, first))
    return bytes(buffer.data().data())


def ink_picture(sheet: Sheet) -> QImage:
    """Just the ink, with no paper round it."""
    area = _extent(sheet)
    place = QRectF(0, 0, area.width() * 72 / DOTS_PER_INCH, area.height() * 72 / DOTS_PER_INCH)
    return _picture(sheet, [], _Leaf(place.size(), area, place))


def _picture(sheet: Sheet, plots: list[Figure], leaf: _Leaf) -> QImage:
    zoom = min(DOTS_PER_INCH / 72, MAX_BITMAP_SIDE / max(leaf.paper.width(), leaf.paper.height()))
    size = leaf.paper * zoom
    image = QImage(math.ceil(size.width()), math.ceil(size.height()), QImage.Format.Format_RGB32)
    image.fill(QColor(sheet.paper))
    with QPainter(image) as painter:
        _print(painter, sheet, plots, leaf, zoom)
    image.setDotsPerMeterX(round(zoom * 72 / 0.0254))
    image.setDotsPerMeterY(image.dotsPerMeterX())
    return image


def _placed(sheet: Sheet, figures: Sequence[Figure]) -> list[Figure]:
    """With their frames on the sheet, and no longer relative to their strokes."""
    ink = InkIndex(sheet.page.strokes)
    return [replace(f, frame=f.frame.translated(rect_of(ink.box(f.strokes)).topLeft())) for f in figures]


def _extent(sheet: Sheet) -> QRectF:
    return sheet_extent(sheet, InkIndex(sheet.page.strokes), BLEED)


def _leaves(sheet: Sheet, plots: list[Figure]) -> Iterator[_Leaf]:
    """Paper with edges is one page, enlarged for any ink beyond them. Other ink is cut into pages of A4."""
    area = _extent(sheet)
    for plot in plots:
        area |= plot.frame.adjusted(-BLEED, -BLEED, BLEED, BLEED)
    if sheet.size:
        paper = area.size() * min(1 / sheet.scale, LARGEST_PAGE / max(area.width(), area.height()))
        yield _Leaf(paper, area, QRectF(0, 0, paper.width(), paper.height()))
        return
    room = QRectF(0, 0, A4.width(), A4.height()).adjusted(MARGIN, MARGIN, -MARGIN, -MARGIN)
    if area.isEmpty():
        yield _Leaf(A4, room, room)
        return
    scale = min(USUAL_STROKE / stroke_size(sheet.page.strokes), room.width() / area.width())
    boxes = [*map(box_of, sheet.strokes), *(insert.box for insert in sheet.inserts)]
    boxes += [(p.frame.left(), p.frame.top(), p.frame.right(), p.frame.bottom()) for p in plots]
    spans = sorted((top - BLEED, bottom + BLEED) for _, top, _, bottom in boxes)
    # Nothing is so tall that it would fill page after page by itself.
    scale = min(scale, room.height() / max(bottom - top for top, bottom in spans))
    for top, bottom in _cuts(spans, room.height() / scale):
        part = QRectF(area.left(), top, area.width(), bottom - top)
        yield _Leaf(A4, part, QRectF(room.topLeft(), part.size() * scale))


def _cuts(spans: list[tuple[float, float]], height: float) -> Iterator[tuple[float, float]]:
    """Pages for some sorted spans, each no higher than `height`. They end between lines where they can."""
    top = reached = spans[0][0]
    gap: tuple[float, float] | None = None
    for start, end in spans:
        if start > reached:
            gap = reached, start
        while end - top > height * (1 + 1e-9):
            cut, after = gap or (top + height, top + height)
            yield top, cut
            top, gap = after, None
        reached = max(reached, end)
    yield top, reached


def _print(painter: QPainter, sheet: Sheet, plots: list[Figure], leaf: _Leaf, zoom: float) -> None:
    paper, page, area = QColor(sheet.paper), sheet.page, leaf.area
    is_light = paper.lightnessF() > 0.5
    plain = QColor("black" if is_light else "white")
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.scale(zoom, zoom)
    painter.fillRect(QRectF(0, 0, leaf.paper.width(), leaf.paper.height()), paper)
    painter.setClipRect(leaf.place)
    painter.translate(leaf.place.topLeft())
    painter.scale(leaf.place.width() / area.width(), leaf.place.width() / area.width())
    painter.translate(-area.topLeft())
    inserts = [insert for insert in sheet.inserts if rect_of(insert.box, 1).intersects(area)]
    boxes = {each.source: typeset_tex_box(each.source) for each in inserts if isinstance(each, TexBox)}
    draw_inserts(painter, inserts, {key: box and box.unshared() for key, box in boxes.items()}, plain)
    colors = replace(LIGHT if is_light else DARK, paper=paper)
    for plot in plots:
        if plot.frame.intersects(area):
            _print_plot(painter, plot, colors, _PLOT_PIXEL * area.width() / leaf.place.width())
    # Copies, so that no curve is shared with the thread that paints the window.
    ink = InkIndex({id: replace(stroke) for id, stroke in page.strokes.items()})
    shown = ink.meeting((area.left(), area.top(), area.right(), area.bottom()))
    typed = {
        item: typeset_latex(item.latex).unshared()
        for item in page.typed
        if not item.strokes.isdisjoint(shown)
    }
    draw_ink(painter, ink, shown, typed, lambda colour: QColor(colour) if colour else plain)
    painter.restore()


def _print_plot(painter: QPainter, plot: Figure, colors: Theme, pixel: float) -> None:
    """`pixel` is in the sheet's units. Numbers and lines have one size on paper, whatever the ink's scale."""
    painter.save()
    painter.scale(pixel, pixel)
    font = painter.font()
    font.setPointSizeF(_PLOT_TYPE / _PLOT_PIXEL * 72 / painter.device().logicalDpiY())
    painter.setFont(font)
    draw_graph(painter, plot, QRectF(plot.frame.topLeft() / pixel, plot.frame.size() / pixel), colors)
    painter.restore()
