"""What lies under the ink: paper, ruling, outlines, tints, the selection, locks, doubts and notes."""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import chain

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QTransform

from penmath.facade.pages import Lock, Region, Word
from penmath_app.canvas.curves import curves_between, curves_of, dotted_pen, round_pen
from penmath_app.canvas.figures import draw_figure, remove_button
from penmath_app.canvas.geometry import InkIndex
from penmath_app.canvas.inserts import draw_inserts
from penmath_app.canvas.layers import rect_of
from penmath_app.canvas.remarks import Remarks
from penmath_app.canvas.viewport import Viewport
from penmath_app.model.marks import Figure, Note, Tone
from penmath_app.model.regions import KIND_NAMES
from penmath_app.model.workspace import Workspace
from penmath_app.typesetting.formula import EM, Formula
from penmath_app.widgets import icons, theme

RULINGS = ("none", "lines", "squares")
RULE = 40.0
"""The side of a square on the page. Lines are two squares apart."""

# On the screen, in pixels.
GLOW = 12.0
OUTLINE = 10.0
BADGE = 16.0
DOUBT_DROP = 6.0
DOUBT_REACH = 4.0
MAX_GLOWING = 300
"""A larger selection shows as its box alone, which is quick to draw."""


class Underlay:
    """Marks keep their size on the screen at any zoom."""

    def __init__(self, workspace: Workspace, ink: InkIndex, viewport: Viewport, screen: QRectF) -> None:
        self._workspace, self._ink, self._viewport, self._screen = workspace, ink, viewport, screen
        self._theme = theme.current()
        self._lock_lines = self._place_locks()

    def lock_at(self, point: QPointF) -> Lock | Word | None:
        """The lock whose padlock is at a point of the page."""
        point = self._viewport.transform.map(point)
        return next((lock for lock, line in self._lock_lines.items() if _badge(line).contains(point)), None)

    def doubt_at(self, point: QPointF) -> int | None:
        """A stroke of the symbol whose mark of doubt is at a point of the page."""
        point = self._viewport.transform.map(point)
        for doubt, line in self._doubt_lines():
            if QRectF(line.p1(), line.p2()).adjusted(0, -DOUBT_REACH, 0, DOUBT_REACH).contains(point):
                return min(doubt & self._ink.strokes.keys())
        return None

    def answer_at(self, point: QPointF) -> tuple[str, QPointF, float, frozenset[int]] | None:
        """The answer at a point of the page: its LaTeX, its baseline's start, its type size and its line."""
        view = self._viewport
        for note, placement in self._placed_notes():
            box = placement.mapRect(note.formula.box).adjusted(-4, -4, 4, 4)
            if note.latex and box.contains(view.transform.map(point)):
                start, size = view.to_page(placement.map(QPointF())), placement.m11() * EM / view.zoom
                return note.latex, start, size, note.strokes
        return None

    def button_at(self, point: QPointF) -> Callable[[], object] | None:
        """What the button of a remark or a figure does, if one is at a point of the page."""
        point = self._viewport.transform.map(point)
        if offer := self._remarks().offer_at(point):
            return offer.take
        return next((f.remove for f, frame in self._figures() if remove_button(frame).contains(point)), None)

    def draw_paper(self, painter: QPainter, ruling: str, tex_boxes: Mapping[str, Formula | None]) -> None:
        sheet, transform = self._workspace.document.sheet, self._viewport.transform
        painter.save()
        if sheet.size:
            paper = transform.mapRect(QRectF(0, 0, *sheet.size)) & self._screen.adjusted(-2, -2, 2, 2)
            painter.fillRect(self._screen, self._theme.window)
            painter.fillRect(paper.adjusted(-1, -1, 1, 1), self._theme.line)
            painter.fillRect(paper, self._theme.paper)
        self._draw_ruling(painter, ruling)
        painter.setTransform(transform)
        area = self._viewport.area_on_page(self._screen)
        inserts = (insert for insert in sheet.inserts if rect_of(insert.box, 1).intersects(area))
        draw_inserts(painter, inserts, tex_boxes, self._theme.text)
        painter.restore()

    def draw(self, painter: QPainter, outlines: str, *, with_selection: bool) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for figure, frame in self._figures():
            draw_figure(painter, figure, frame)
        if with_selection:
            self._draw_outlines(painter, outlines)
            self._draw_selection(painter)
        self._draw_tints(painter)
        self._draw_doubts(painter)
        self._draw_locks(painter)
        self._draw_notes(painter)
        self._remarks().draw(painter)

    def _on_screen(self, strokes: frozenset[int]) -> QRectF | None:
        box = self._ink.box(strokes)
        return self._viewport.transform.mapRect(rect_of(box, 1.0)) if box else None

    def _draw_ruling(self, painter: QPainter, ruling: str) -> None:
        view, screen = self._viewport, self._screen
        gap = RULE * view.zoom * (2 if ruling == "lines" else 1)
        if ruling not in RULINGS[1:] or gap < 8:
            return

        def places(offset: float, length: float) -> list[int]:
            return [round(offset % gap + count * gap) for count in range(math.ceil(length / gap))]

        painter.setPen(QPen(theme.faded(self._theme.line, 0.7), 0))
        painter.drawLines([QLineF(0, y, screen.width(), y) for y in places(view.y, screen.height())])
        if ruling == "squares":
            painter.drawLines([QLineF(x, 0, x, screen.height()) for x in places(view.x, screen.width())])

    def _draw_outlines(self, painter: QPainter, outlines: str) -> None:
        """Faintly. One formula alone on its page needs none."""
        result, focus = self._workspace.result, self._workspace.focus
        touched = focus.touched
        if outlines == "none" or touched is None or (len(result.regions) == 1 and touched.kind == "math"):
            return
        current = dict.fromkeys(() if focus.selection else (focus.current, touched))
        for region in result.regions if outlines == "all" else current:
            if region and (frame := self._frame(region)):
                color = theme.group_color(list(KIND_NAMES).index(region.kind))
                painter.setPen(QPen(theme.faded(color, 0.4 if region is touched else 0.22), 1))
                painter.setBrush(theme.faded(color, 0.04))
                painter.drawRoundedRect(frame, 7, 7)
        if touched.kind != "math" and not focus.selection and (frame := self._frame(touched)):
            painter.setPen(theme.group_color(list(KIND_NAMES).index(touched.kind)))
            painter.drawText(frame.topLeft() + QPointF(4, -4), KIND_NAMES[touched.kind].lower())

    def _frame(self, region: Region) -> QRectF | None:
        box, margin = self._on_screen(frozenset(region.strokes)), OUTLINE * min(1, 1.5 * self._viewport.zoom)
        if box is None or not box.intersects(self._screen):
            return None
        return box.adjusted(-margin, -margin, margin, margin)

    def _draw_selection(self, painter: QPainter) -> None:
        selection, accent = self._workspace.selection & self._ink.strokes.keys(), self._theme.accent
        box = self._on_screen(frozenset(selection))
        if box is None:
            return
        painter.setPen(QPen(theme.faded(accent, 0.45), 1))
        painter.setBrush(theme.faded(accent, 0.05))
        painter.drawRoundedRect(box.adjusted(-8, -8, 8, 8), 7, 7)
        written = selection.difference(*(item.strokes for item in self._workspace.page.typed))
        if len(written) <= MAX_GLOWING:
            path = QPainterPath()
            for curve in chain.from_iterable(curves_of(self._ink.strokes[id]) for id in written):
                path.addPath(curve.path)
            self._glow(painter, path, theme.faded(accent, 0.24))

    def _draw_tints(self, painter: QPainter) -> None:
        paths: dict[int, QPainterPath] = {}  # One for each colour, so that overlaps do not darken.
        for tint in chain.from_iterable(self._workspace.marks.tints.values()):
            if stroke := self._ink.strokes.get(tint.stroke):
                start, stop, _ = slice(tint.start, tint.stop).indices(len(stroke.points))
                for curve in curves_between(stroke, start, stop) if start < stop else ():
                    paths.setdefault(self._color(tint.tone).rgba(), QPainterPath()).addPath(curve.path)
        for rgba, path in paths.items():
            self._glow(painter, path, theme.faded(QColor.fromRgba(rgba), 0.4))

    def _color(self, tone: Tone | int) -> QColor:
        if isinstance(tone, int):
            return theme.group_color(tone)
        colors = self._theme
        return {Tone.ACCENT: colors.accent, Tone.RIGHT: colors.locked, Tone.WRONG: colors.danger}[tone]

    def _glow(self, painter: QPainter, path: QPainterPath, color: QColor) -> None:
        painter.strokePath(self._viewport.transform.map(path), round_pen(color, GLOW))

    def _draw_doubts(self, painter: QPainter) -> None:
        painter.setPen(dotted_pen(theme.faded(self._theme.doubt, 0.75)))
        for _, line in self._doubt_lines():
            painter.drawLine(line)

    def _doubt_lines(self) -> Iterator[tuple[frozenset[int], QLineF]]:
        for doubt in self._workspace.result.doubts:
            box = self._on_screen(doubt)
            if box and box.intersects(self._screen):
                line = _line_under(box, DOUBT_DROP)
                if self._is_covered(line):
                    line = _line_under(box, -box.height() - DOUBT_DROP)
                yield doubt, line

    def _is_covered(self, line: QLineF) -> bool:
        """Whether one stroke, such as a fraction bar, runs along a line of the screen."""
        view, reach = self._viewport, DOUBT_DROP / 2 / self._viewport.zoom
        places = [view.to_page(line.pointAt(share)) for share in (0.25, 0.75)]
        near, other = (self._ink.meeting((p.x(), p.y(), p.x(), p.y()), reach) for p in places)
        if set(near).isdisjoint(other):  # As it nearly always is, and boxes are far quicker than distances.
            return False
        left, right = (self._ink.touching(np.array([place.toTuple()]), reach) for place in places)
        return not left.keys().isdisjoint(right)

    def _place_locks(self) -> dict[Lock | Word, QLineF]:
        """A line under each lock's ink, below the lines of the locks within it."""
        lines: dict[Lock | Word, QLineF] = {}
        page = self._workspace.page
        locks: list[Lock | Word] = [lock for lock in page.locks if not lock.confirms]
        locks += [lock for lock in page.region_locks if isinstance(lock, Word)]
        for lock in sorted(locks, key=lambda lock: len(lock.strokes)):
            box = self._on_screen(lock.strokes)
            if box and box.intersects(self._screen):
                inner = [line.y1() for other, line in lines.items() if other.strokes & lock.strokes]
                drop = max([BADGE + 2, *(y + BADGE + 2 - box.bottom() for y in inner)])
                lines[lock] = _line_under(box, drop)
        return lines

    def _draw_locks(self, painter: QPainter) -> None:
        color, rise = self._theme.locked, QPointF(0, -5)
        for lock, line in self._lock_lines.items():
            painter.setPen(round_pen(theme.faded(color, 0.8), 1.3))
            painter.drawPolyline([line.p1() + rise, line.p1(), line.p2(), line.p2() + rise])
            badge = _badge(line)
            painter.fillRect(badge, self._theme.paper)
            icons.draw(painter, "lock", badge.adjusted(1, 1, -1, -1), color)
            if isinstance(lock, Lock) and lock.kind:
                width = painter.fontMetrics().horizontalAdvance(lock.kind) + 6
                label = QRectF(badge.right(), badge.top(), width, BADGE)
                painter.fillRect(label, self._theme.paper)
                painter.drawText(label, Qt.AlignmentFlag.AlignCenter, lock.kind)

    def _figures(self) -> Iterator[tuple[Figure, QRectF]]:
        """Each figure that is in sight, with its frame on the screen."""
        for figure in chain.from_iterable(self._workspace.marks.figures.values()):
            if box := self._ink.box(figure.strokes):
                frame = self._viewport.transform.mapRect(figure.frame.translated(box[0], box[1]))
                if frame.intersects(self._screen):
                    yield figure, frame

    def _remarks(self) -> Remarks:
        answers = {note.strokes: place.mapRect(note.formula.box) for note, place in self._placed_notes()}
        remarks = chain.from_iterable(self._workspace.marks.remarks.values())
        return Remarks(remarks, self._on_screen, answers, self._screen)

    def _draw_notes(self, painter: QPainter) -> None:
        for note, placement in self._placed_notes():
            note.formula.paint(painter, placement, self._color(note.tone))

    def _placed_notes(self) -> Iterator[tuple[Note, QTransform]]:
        """Each note, with the map from its formula's coordinates to the screen's."""
        for note in chain.from_iterable(self._workspace.marks.notes.values()):
            box = self._on_screen(note.strokes)
            if box is None or not note.strokes <= self._ink.strokes.keys():
                continue
            # Level with the rightmost stroke, an equals sign as a rule, and in proportion to it.
            boxes = filter(None, (self._on_screen(frozenset({id})) for id in note.strokes))
            last = sorted(boxes, key=QRectF.right)[-2:]
            sign = last[0] | last[-1] if last[0].right() > last[-1].left() else last[-1]
            size = min(max(1.7 * sign.width(), 24 * self._viewport.zoom), 72 * self._viewport.zoom)
            scale, axis = size / EM, 0.26 * size
            left = box.right() + 0.35 * size - note.formula.box.left() * scale
            yield note, QTransform(scale, 0, 0, scale, left, sign.center().y() + axis)


def _line_under(box: QRectF, drop: float) -> QLineF:
    half = max(box.width() / 2, 0.8 * BADGE)
    return QLineF(box.center().x() - half, box.bottom() + drop, box.center().x() + half, box.bottom() + drop)


def _badge(line: QLineF) -> QRectF:
    return QRectF(line.center().x() - BADGE / 2, line.y1() - BADGE / 2, BADGE, BADGE)
