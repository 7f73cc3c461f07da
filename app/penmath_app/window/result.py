"""The current block, typeset and large, with every part of it open to a click."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QApplication, QFrame, QScrollArea

from penmath_app.canvas.curves import dotted_pen
from penmath_app.model import selection
from penmath_app.model.workspace import Workspace
from penmath_app.typesetting.formula import EM, Formula
from penmath_app.widgets import theme
from penmath_app.widgets.formula_view import MARGIN, FormulaView

TYPE_SIZE = 42
SMALLEST_TYPE = 17
"""A formula that would have to be smaller than this scrolls."""
EMPTY = "The typeset formula appears here"
DRAWING = "A drawing. If it is writing, say so with Maths or Words."
UNREAD = "The page could not be read"


class ResultView(FormulaView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(TYPE_SIZE)
        self._workspace = workspace
        self._waiting_message = ""
        self._pressed_at: QPointF | None = None
        self._band: QRectF | None = None
        self.setAccessibleName("Typeset result")
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMouseTracking(True)
        workspace.showing.changed.connect(self._follow)
        workspace.reader.changed.connect(self.update)
        workspace.focus.selection_changed.connect(self.update)
        self._follow()

    def say_while_empty(self, message: str) -> None:
        self._waiting_message = message
        self._follow()

    def place_of(self, strokes: frozenset[int]) -> QRectF:
        """Where the glyphs of these strokes are; null if there are none."""
        if self.formula is None or (box := self.formula.box_of(strokes)).isNull():
            return QRectF()
        return self.placement(self.formula).mapRect(box)

    def _follow(self) -> None:
        showing, is_written = self._workspace.showing, bool(self._workspace.result.page.strokes)
        formula, latex = showing.preview or (showing.formula, showing.latex)
        why_empty = DRAWING if showing.passage.blocks else UNREAD if is_written else EMPTY
        self.show_formula(formula, latex or showing.failure or self._waiting_message or why_empty)
        size = formula.box.size() * (SMALLEST_TYPE / EM) if formula else QRectF().size()
        self.setMinimumSize(math.ceil(size.width()) + 2 * MARGIN, math.ceil(size.height()) + 2 * MARGIN)

    def _strokes_at(self, position: QPointF) -> frozenset[int]:
        if self.formula is None:
            return frozenset()
        glyph = self.formula.glyph_near(self.placement(self.formula).inverted()[0].map(position), EM / 4)
        return glyph.strokes if glyph else frozenset()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is None or self.formula is None:
            over_glyph = self._strokes_at(event.position())
            self.setCursor(Qt.CursorShape.PointingHandCursor if over_glyph else Qt.CursorShape.ArrowCursor)
        elif (
            self._band
            or (event.position() - self._pressed_at).manhattanLength() > QApplication.startDragDistance()
        ):
            self._band = QRectF(self._pressed_at, event.position()).normalized().adjusted(-1, -1, 1, 1)
            self._workspace.focus.select(
                _swept(self.formula, self.placement(self.formula).inverted()[0].mapRect(self._band))
            )
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._band is None and self._pressed_at is not None:
            workspace, strokes = self._workspace, self._strokes_at(event.position())
            if strokes and strokes <= workspace.selection:
                strokes = selection.clicked(workspace.result, workspace.selection, min(strokes))
            workspace.focus.select(strokes)
        self._pressed_at = self._band = None
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        formula, colors, workspace = self.formula, theme.current(), self._workspace
        if formula is None:
            super().paintEvent(event)
            return
        chosen = self.place_of(workspace.selection)
        with QPainter(self) as painter:
            painter.setClipRect(event.rect())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            if not chosen.isNull():
                painter.setBrush(colors.accent_wash)
                painter.drawRoundedRect(chosen.adjusted(-3, -4, 3, 4), 5, 5)
            if self._band:
                painter.fillRect(self._band, theme.faded(colors.accent, 0.12))
            painter.setPen(dotted_pen(theme.faded(colors.doubt, 0.75)))
            for doubt in () if workspace.showing.preview else workspace.result.doubts:
                if doubt <= workspace.showing.passage.strokes and not (box := self.place_of(doubt)).isNull():
                    painter.drawLine(QLineF(box.bottomLeft(), box.bottomRight()).translated(0, 4))
            color = colors.muted if workspace.showing.preview else colors.text
            formula.paint(painter, self.placement(formula), color, workspace.selection, colors.accent)


def _swept(formula: Formula, band: QRectF) -> frozenset[int]:
    """The strokes of the glyphs in a band. A level drag takes all that it passes, scripts too."""
    if band.height() < EM / 2:
        band = band.adjusted(0, -EM / 2, 0, EM / 2)
    inside = (
        g for g in formula.glyphs if band.intersects(g.box) and (g.box & band).width() >= g.box.width() * 0.4
    )
    return frozenset[int]().union(*(glyph.strokes for glyph in inside))


class ResultPane(QScrollArea):
    """Scrolls a long result to the selection, or else to what was written last."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.view = ResultView(workspace)
        self.setWidget(self.view)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setMinimumHeight(84)
        workspace.showing.changed.connect(self._follow, Qt.ConnectionType.QueuedConnection)
        workspace.focus.selection_changed.connect(self._follow)

    def sizeHint(self) -> QSize:
        return QSize(400, 120)

    def _follow(self) -> None:
        focus = self._workspace.focus
        near = frozenset(() if focus.anchor is None else [focus.anchor])
        box = self.view.place_of(near)
        box = self.view.place_of(focus.target) if box.isNull() else box
        if not box.isNull():
            self.ensureVisible(round(box.center().x()), round(box.center().y()), 60, 36)
