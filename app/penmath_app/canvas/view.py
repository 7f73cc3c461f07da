"""The canvas widget. It hands pen events to the tools, and paints its layers."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QCursor,
    QPainter,
    QPaintEvent,
    QPen,
    QPixmap,
    QPolygonF,
    QResizeEvent,
    QTabletEvent,
    QTouchEvent,
)
from PySide6.QtWidgets import QWidget

from penmath.facade.pages import Stroke, TexBox
from penmath_app.canvas import tools
from penmath_app.canvas.geometry import InkIndex
from penmath_app.canvas.input import PenInput
from penmath_app.canvas.inserts import typeset_tex_box
from penmath_app.canvas.layers import InkLayer, WetInk, blank_picture, rect_of, sheet_extent
from penmath_app.canvas.pen import Button, Cancel, Down, Hover, Move, PenEvent, PenPoint, Up
from penmath_app.canvas.tapping import Tapping
from penmath_app.canvas.underlay import Underlay
from penmath_app.canvas.viewport import Viewport
from penmath_app.model.document import Document
from penmath_app.model.page_result import strokes_of
from penmath_app.model.typed import typeset_latex
from penmath_app.model.workspace import Workspace
from penmath_app.typesetting.formula import Formula
from penmath_app.widgets import icons, theme

TOOLS: dict[str, Callable[[tools.Surface, PenPoint], tools.Gesture]] = {
    "pen": tools.Pen,
    "eraser": tools.Eraser,
    "lasso": tools.Lasso,
    "spacer": tools.Spacer,
}
QUICK_TO_PAINT = 200
"""With more strokes than this, panning and zooming move the old picture until the hand rests."""
FIT_MARGIN = 36
LEGIBLE_ZOOM = 0.35

INVITATION = "Write a formula here, or a page of notes"
HINTS = "Ctrl+C copies its LaTeX.  Scratch out to erase.\nClick a wrong symbol to correct it."


class Canvas(QWidget):
    resized = Signal()
    disturbed = Signal()
    """A gesture has begun or the view has moved, so whatever floats beside some ink should go."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.viewport = Viewport()
        self.input = PenInput(self)
        self.tapping = Tapping(workspace)
        self.tool = "pen"
        self.ruling = "none"
        self.outlines = "current"
        self._shown = self.document.origin, self.document.place, len(self.document.sheets)
        self._tex_boxes: dict[str, Formula | None] = {}
        self._formulas: dict[str, Formula | None] = {}
        self._layer = InkLayer(self._formulas)
        self._layer_is_stale = True
        self._underlay_picture: QPixmap | None = None
        self._gesture: tools.Gesture | None = None
        self._wet: WetInk | None = None
        self._rest = QTimer(self, singleShot=True, interval=120)
        self._rest.timeout.connect(self._repaint_all)

        self.setAccessibleName("Page")
        self.setAccessibleDescription(f"{INVITATION}. {HINTS}")
        self.setMinimumSize(240, 120)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAttribute(Qt.WidgetAttribute.WA_AcceptTouchEvents)
        self.setMouseTracking(True)
        self.setTabletTracking(True)
        self.use_tool("pen")

        workspace.document.changed.connect(self._follow_page)
        workspace.marks.pointed_out.connect(self._reveal_area)
        theme.notifier.changed.connect(self._repaint_all)
        for signal in (workspace.reader.changed, workspace.focus.selection_changed, workspace.marks.changed):
            signal.connect(self._repaint_underlay)
        self._follow_page()

    def use_tool(self, tool: str) -> None:
        self.tool = tool
        self._show_cursor(tool)

    def set_ruling(self, ruling: str) -> None:
        self.ruling = ruling
        self._repaint_underlay()

    def set_outlines(self, outlines: str) -> None:
        self.outlines = outlines
        self._repaint_underlay()

    # The view

    def extent(self) -> QRectF:
        return sheet_extent(self.document.sheet, self.ink)

    def show_sheet(self) -> None:
        """Paper with edges fills the width, from its top, and so does ink too long to be read as a whole."""
        area, screen = self.extent(), QRectF(self.rect()).adjusted(16, 0, -16, 0)
        if not self.is_long:
            self.fit()
            return
        largest = 1.5 if self.document.sheet.size else 1.0
        zoom = Viewport.fitting(QRectF(0, 0, area.width(), 1), screen, largest).zoom
        top = 12.0 if self.document.sheet.size else FIT_MARGIN
        written = sheet_extent(replace(self.document.sheet, size=None), self.ink)
        if not written.isNull() and (blank := (written.top() - area.top()) * zoom) > self.height() / 2:
            top = FIT_MARGIN - blank  # Or it would seem to be an empty sheet.
        self.set_viewport(
            Viewport(self.width() / 2 - area.center().x() * zoom, top - area.top() * zoom, zoom)
        )
        if (anchor := self.workspace.focus.anchor) is not None and anchor in self.ink.strokes:
            self.scroll_to(frozenset({anchor}))

    @property
    def is_long(self) -> bool:
        """Whether the sheet is one to scroll through."""
        return bool(self.document.sheet.size) or self.extent().height() * LEGIBLE_ZOOM > max(
            self.height(), 500
        )

    def set_viewport(self, viewport: Viewport) -> None:
        self.viewport = viewport
        self.disturbed.emit()
        self._refresh_view()

    def zoom(self, factor: float) -> None:
        self.set_viewport(self.viewport.moved(QPointF(), factor, QRectF(self.rect()).center()))

    def pan(self, right: int, down: int) -> None:
        """Move the page by so many quarters of the view."""
        self.set_viewport(self.viewport.moved(QPointF(right * self.width(), down * self.height()) / 4))

    def fit(self, largest: float = 1.5) -> None:
        area = self.extent()
        screen = QRectF(self.rect()).adjusted(FIT_MARGIN, FIT_MARGIN, -FIT_MARGIN, -FIT_MARGIN)
        self.set_viewport(Viewport() if area.isNull() else Viewport.fitting(area, screen, largest))

    def reveal(self, strokes: frozenset[int]) -> None:
        """Bring strokes into sight, if they are not."""
        box, screen = self.ink.box(strokes), QRectF(self.rect())
        if box and not screen.contains(self.viewport.transform.mapRect(rect_of(box, 1.0))):
            screen.adjust(FIT_MARGIN, FIT_MARGIN, -FIT_MARGIN, -FIT_MARGIN)
            self.set_viewport(Viewport.fitting(rect_of(box), screen, self.viewport.zoom))

    def _reveal_area(self, area: QRectF) -> None:
        screen = QRectF(self.rect())
        if not screen.contains(self.viewport.transform.mapRect(area)):
            screen.adjust(FIT_MARGIN, FIT_MARGIN, -FIT_MARGIN, -FIT_MARGIN)
            self.set_viewport(Viewport.fitting(area, screen, self.viewport.zoom))

    def scroll_to(self, strokes: frozenset[int]) -> None:
        """Like `reveal`, but by the least scrolling, so that the lines round the strokes stay on show."""
        box = self.viewport.transform.mapRect(rect_of(self.ink.box(strokes), 1.0))
        room = QRectF(self.rect()).adjusted(FIT_MARGIN, FIT_MARGIN, -FIT_MARGIN, -FIT_MARGIN)
        if not strokes or QRectF(self.rect()).contains(box):
            return
        if box.width() > room.width() or box.height() > room.height():
            self.reveal(strokes)
            return
        right = max(room.left() - box.left(), 0) + min(room.right() - box.right(), 0)
        down = max(room.top() - box.top(), 0) + min(room.bottom() - box.bottom(), 0)
        self.set_viewport(self.viewport.moved(QPointF(right, down)))

    # What the tools use: see `tools.Surface`

    @property
    def document(self) -> Document:
        return self.workspace.document

    @property
    def ink(self) -> InkIndex:
        return self._layer.ink

    @property
    def selection(self) -> frozenset[int]:
        return self.workspace.selection

    @property
    def pixel(self) -> float:
        return 1 / self.viewport.zoom

    @property
    def lines(self) -> list[frozenset[int]]:
        return [strokes_of(row) for block in self.workspace.result.blocks for row in block.rows]

    @property
    def symbols(self) -> list[frozenset[int]]:
        return self.workspace.result.units

    def select(self, strokes: frozenset[int]) -> None:
        self.workspace.focus.select(strokes)

    def lasso(self, strokes: frozenset[int]) -> None:
        self.select(strokes)
        self.tapping.selected.emit()

    def write(self, stroke: Stroke) -> None:
        self.tapping.write(stroke)

    def tap(self, point: PenPoint, dot: Stroke) -> None:
        self.tapping.tap(point, dot, self.ink, self.underlay(), self.pixel)

    def click(self, point: PenPoint) -> None:
        self.tapping.click(point, tools.NEAR_INK * self.pixel, self.ink, self.underlay())

    def underlay(self) -> Underlay:
        return Underlay(self.workspace, self.ink, self.viewport, QRectF(self.rect()))

    # Pen events

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.DevicePixelRatioChange:
            self._repaint_all()
        if self._is_for_a_child(event):
            event.ignore()  # Qt then makes a mouse event of it, which the child takes.
            return False
        # Qt sends the first events before __init__ has made the input.
        return (hasattr(self, "input") and self.input.take(event)) or super().event(event)

    def _is_for_a_child(self, event: QEvent) -> bool:
        """Whether a pen or a finger is on a widget that floats over the page."""
        if not isinstance(event, QTabletEvent | QTouchEvent) or self._gesture or not event.points():
            return False
        return self.childAt(event.point(0).position().toPoint()) is not None

    def handle(self, event: PenEvent) -> None:
        match event:
            case Down(sample, button):
                tool = {Button.TIP: self.tool, Button.ERASER: "eraser", Button.BARREL: "lasso"}[button]
                is_drag = button is not Button.ERASER and tools.is_on_selection(self, sample)
                self._begin(tool, (tools.Drag if is_drag else TOOLS[tool])(self, sample))
            case Move(sample) if self._gesture:
                self._gesture.move(sample)
                self._show_gesture()
            case Up() | Cancel() if self._gesture:
                gesture, self._gesture, self._wet = self._gesture, None, None
                self.workspace.jobs.set_writing(False)
                if isinstance(event, Up):
                    gesture.finish()
                self._layer.hide(frozenset())
                self._show_cursor(self.tool)
                self._repaint_underlay()
            case Hover(PenPoint(x, y)):
                self.workspace.focus.point_at(self.ink.nearest(x, y, tools.NEAR_INK * self.pixel))
            case Hover():
                self.workspace.focus.point_at(None)

    def _begin(self, tool: str, gesture: tools.Gesture) -> None:
        self.setFocus()
        self.disturbed.emit()
        self._gesture = gesture
        self._wet = WetInk(self._gesture) if isinstance(self._gesture, tools.Pen) else None
        self.workspace.jobs.set_writing(self._wet is not None)
        self._show_cursor(tool)
        if not self.ink.strokes:
            self._repaint_underlay()
        self._show_gesture()

    def _show_gesture(self) -> None:
        gesture = self._gesture
        if self._wet:
            self.update(
                self.viewport.transform.mapRect(self._wet.follow()).toAlignedRect().adjusted(-1, -1, 1, 1)
            )
            return
        if isinstance(gesture, tools.Eraser):
            self._layer.hide(gesture.taken)
        elif isinstance(gesture, tools.Drag) and not gesture.is_tap:
            self._layer.hide(gesture.carried)
            self._underlay_picture = None
        self.update()

    def _show_cursor(self, tool: str) -> None:
        self.setCursor(QCursor(icons.cursor(tool, self.devicePixelRatioF())))

    # Painting

    def _follow_page(self) -> None:
        page = self.workspace.page
        self._layer.show(page)
        for latex in {item.latex for item in page.typed} - self._formulas.keys():
            self._formulas[latex] = None  # Its strokes are drawn meanwhile.
            self.workspace.jobs.run(None, partial(typeset_latex, latex), partial(self._show_type, latex))
        document = self.document
        sources = {insert.source for insert in document.sheet.inserts if isinstance(insert, TexBox)}
        for source in sources - self._tex_boxes.keys():
            self._tex_boxes[source] = None
            self.workspace.jobs.run(
                None, partial(typeset_tex_box, source), partial(self._show_tex_box, source)
            )
        before, self._shown = self._shown, (document.origin, document.place, len(document.sheets))
        if before != self._shown and before[0] is document.origin:
            self.show_sheet()
        self._repaint_underlay()

    def _show_tex_box(self, source: str, formula: Formula | None) -> None:
        self._tex_boxes[source] = formula
        self._repaint_underlay()

    def _show_type(self, latex: str, formula: Formula) -> None:
        self._formulas[latex] = formula
        self._repaint_all()

    def _refresh_view(self) -> None:
        if len(self.ink.strokes) > QUICK_TO_PAINT and not self._layer.picture.isNull():
            self._rest.start()
            self._repaint_underlay()
        else:
            self._repaint_all()

    def _repaint_all(self) -> None:
        self._layer_is_stale = True
        self._repaint_underlay()

    def _repaint_underlay(self) -> None:
        self._underlay_picture = None
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(800, 420)

    def resizeEvent(self, event: QResizeEvent) -> None:
        box = self.viewport.transform.mapRect(rect_of(self.ink.box(self.ink.strokes), 1.0))
        if QRectF(QPointF(), event.oldSize()).contains(box) and not self._gesture:
            self.reveal(frozenset(self.ink.strokes))  # A dock that opens must not cover the ink.
        self._refresh_view()
        self.resized.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._layer_is_stale:
            self._layer.repaint(self.size(), self.devicePixelRatioF(), self.viewport)
            self._layer_is_stale = False
        if self._underlay_picture is None:
            self._underlay_picture = self._paint_underlay()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._underlay_picture)
            if self._layer.viewport != self.viewport:
                painter.setTransform(self._layer.viewport.transform.inverted()[0] * self.viewport.transform)
            painter.drawPixmap(0, 0, self._layer.picture)
            painter.setTransform(self.viewport.transform)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._wet:
                self._wet.draw(painter, self.viewport.area_on_page(QRectF(event.rect())))
            elif self._gesture and not self._gesture.is_tap:
                self._paint_gesture(painter, self._gesture)

    def _paint_gesture(self, painter: QPainter, gesture: tools.Gesture) -> None:
        if isinstance(gesture, tools.Drag):
            painter.translate(*gesture.offset)
            self._layer.draw(painter, gesture.carried)
        elif isinstance(gesture, tools.Lasso):
            accent = theme.current().accent
            painter.setPen(QPen(accent, 1.3 * self.pixel, Qt.PenStyle.DashLine))
            painter.setBrush(theme.faded(accent, 0.07))
            loop = QPolygonF([QPointF(sample.x, sample.y) for sample in gesture.samples])
            painter.drawPolygon(loop, Qt.FillRule.WindingFill)

    def _paint_underlay(self) -> QPixmap:
        picture = blank_picture(self.size(), self.devicePixelRatioF(), theme.current().paper)
        carrying = isinstance(self._gesture, tools.Drag) and not self._gesture.is_tap
        with QPainter(picture) as painter:
            painter.setFont(self.font())
            underlay = self.underlay()
            underlay.draw_paper(painter, self.ruling, self._tex_boxes)
            underlay.draw(painter, self.outlines, with_selection=not carrying)
            if self.document.sheet.is_blank and not self._wet:
                self._paint_invitation(painter)
        return picture

    def _paint_invitation(self, painter: QPainter) -> None:
        muted, middle = theme.current().muted, self.height() / 2
        if self.height() > 220:
            icons.draw(
                painter, "pen", QRectF(self.width() / 2 - 20, middle - 84, 40, 40), theme.faded(muted, 0.6)
            )
        painter.setPen(muted)
        below = QRectF(0, middle + 6, self.width(), middle)
        painter.drawText(below, Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap, HINTS)
        font = painter.font()
        font.setPointSizeF(1.7 * font.pointSizeF())
        painter.setFont(font)
        above = QRectF(0, 0, self.width(), middle - 4)
        painter.drawText(above, Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom, INVITATION)
