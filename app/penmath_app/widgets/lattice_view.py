"""A drawing of a lattice: vertices in a row, each arc's label on a track, one path in colour."""

from collections.abc import Collection, Sequence
from itertools import count

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPainterPath, QPen
from PySide6.QtWidgets import (
    QFrame,
    QGraphicsPathItem,
    QGraphicsScene,
    QGraphicsSimpleTextItem,
    QGraphicsView,
)

from penmath.decoding.lattices.correction import Path
from penmath.decoding.lattices.lattice import Arc, Lattice
from penmath.facade.readings import symbols
from penmath_app.widgets import theme
from penmath_app.widgets.labels import plain_tip

MAX_ARCS = 1_500
"""A lattice with more arcs is not drawn whole: only this many arcs of the chosen path are."""
_STRIDE, _TRACK, _BEND, _PILL = 44.0, 21.0, 12.0, 17.0
"""In pixels: between vertices, between rows of labels, of an arc's curved end, and a label's height."""
_ARC = 0
"""The key under which a label's item holds its arc's place in `_pills`."""


def label_text(label: str) -> str:
    return symbols.TEXT.get(label, label).replace(" ", "␣")


def assign_tracks(arcs: Sequence[Arc]) -> list[int]:
    """A track for each arc, the cheapest nearest to the vertices, so that no two overlap."""
    taken: dict[int, int] = {}  # For each track, a bit for each gap between vertices.
    tracks = [0] * len(arcs)
    lengths = [arc.target - arc.source for arc in arcs]
    for index in sorted(range(len(arcs)), key=lambda index: (arcs[index].penalty, lengths[index])):
        gaps = ((1 << lengths[index]) - 1) << arcs[index].source
        # Track 0 runs through the vertices, so it is for neighbours alone.
        outwards = (-((step + 1) // 2) if step % 2 else step // 2 for step in count(int(lengths[index] > 1)))
        tracks[index] = track = next(track for track in outwards if not taken.get(track, 0) & gaps)
        taken[track] = taken.get(track, 0) | gaps
    return tracks


class LatticeView(QGraphicsView):
    arc_clicked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._scene = QGraphicsScene(self)
        self._pills: list[tuple[Arc, QGraphicsPathItem, QPen]] = []
        self._stride = _STRIDE
        self.setScene(self._scene)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.setAccessibleName("Lattice")

    def draw(self, lattice: Lattice | None, path: Path | None) -> None:
        self._pills = []
        self._scene.clear()
        self.setBackgroundBrush(theme.current().paper)
        if lattice:
            on_path = path.arcs if path else ()
            arcs = lattice.arcs if len(lattice.arcs) <= MAX_ARCS else on_path[:MAX_ARCS]
            self._draw_graph(lattice.end, arcs, path)
        self._scene.setSceneRect(self._scene.itemsBoundingRect().adjusted(-8, -4, 8, 4))

    def mark(self, evidence: Collection[int]) -> None:
        """Ring the labels that were read from these strokes, and bring them into view."""
        ring = QPen(theme.current().text, 2)
        marked = [pill for arc, pill, _ in self._pills if not arc.evidence.isdisjoint(evidence)]
        for _, pill, pen in self._pills:
            pill.setPen(ring if pill in marked else pen)
        if marked:
            self.ensureVisible(marked[0], 30, 0)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for item in self.items(event.position().toPoint()):
            if item.data(_ARC) is not None:
                self.arc_clicked.emit(self._pills[item.data(_ARC)][0])
                break

    def _draw_graph(self, end: int, arcs: Sequence[Arc], path: Path | None) -> None:
        colours = theme.current()
        # Equal arcs are told apart by identity.
        chosen = {id(arc): colours.text for arc in path.arcs} if path else {}
        for piece, part in enumerate(path.parts if path else ()):
            chosen |= {id(arc): theme.group_color(piece) for arc in part}
        finals = {arc.source for arc in arcs if arc.target == end}
        arcs = [arc for arc in arcs if arc.target != end]
        widths = (self.fontMetrics().horizontalAdvance(label_text(arc.label)) for arc in arcs)
        self._stride = max(_STRIDE, max(widths, default=0) + 2 * _BEND + 8)

        for arc, track in zip(arcs, assign_tracks(arcs), strict=True):
            self._draw_arc(arc, track * _TRACK, chosen.get(id(arc)))
        for vertex in {0, *(arc.target for arc in arcs)}:
            radius = 4.5 if vertex in finals else 3
            dot = QRectF(vertex * self._stride - radius, -radius, 2 * radius, 2 * radius)
            fill = colours.paper if vertex in finals else colours.text
            self._scene.addEllipse(dot, QPen(colours.text, 1.5 * (vertex in finals)), fill).setZValue(2)

    def _draw_arc(self, arc: Arc, y: float, colour: QColor | None) -> None:
        colours = theme.current()
        left, right = arc.source * self._stride, arc.target * self._stride
        curve = QPainterPath(QPointF(left, 0))
        curve.cubicTo(left + _BEND / 2, 0, left + _BEND / 3, y, left + _BEND, y)
        curve.lineTo(right - _BEND, y)
        curve.cubicTo(right - _BEND / 3, y, right - _BEND / 2, 0, right, 0)
        pen = QPen(colour, 2) if colour else QPen(theme.faded(colours.muted, 0.55), 1)
        pen.setStyle(Qt.PenStyle.SolidLine if arc.label else Qt.PenStyle.DotLine)
        line = self._scene.addPath(curve, pen)
        line.setZValue(bool(colour))
        if not arc.label:
            return

        text = QGraphicsSimpleTextItem(label_text(arc.label))
        text.setBrush(colours.paper if colour else colours.text)
        width = max(text.boundingRect().width() + 8, _PILL)
        outline = QPainterPath()
        outline.addRoundedRect(QRectF(-width / 2, -_PILL / 2, width, _PILL), 5, 5)
        pill = self._scene.addPath(outline, pen, colour or colours.paper)
        pill.setPos((left + right) / 2, y)
        pill.setZValue(3)
        pill.setToolTip(plain_tip(f"{arc.label}   penalty {arc.penalty:.2f}"))
        pill.setData(_ARC, len(self._pills))
        text.setParentItem(pill)
        text.setPos(-text.boundingRect().center())
        self._pills.append((arc, pill, pen))
