"""A CTC matrix as a heat map, with paths drawn over it and probability curves beneath."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QSizePolicy

from penmath.decoding.inspection import Alphabet, Matrix
from penmath_app.widgets import theme
from penmath_app.widgets.frame_text import HEIGHT as TEXT_HEIGHT
from penmath_app.widgets.frame_text import FrameText

LIKELY = 0.02
"""A label that never reaches this probability, and is on no path, is folded away."""
MAX_LIKELY_ROWS = 16
LOG_FLOOR = -12.0
"""The natural logarithm at the pale end of the log scale."""
FOLDED = -1
"""Stands for the label of the last row, which sums the labels folded away."""

FIRST_VIEW = 500
"""Frames. A longer matrix opens on its beginning, so that its text can be read."""
ZOOM_STEP = 1.5
LABEL_WIDTH, RIGHT_MARGIN = 48, 12
"""In pixels, on either side of the cells."""

_TRUTH, _TEXT, _CELLS, _CURVES, _FRAMES = range(5)  # The rows of the layout.
_STRIP = 0.4  # The height, in rows, of the strips that mark groups and differences.
_FEWEST_FRAMES = 4
_CLOSE_VIEW = 80  # Frames.
_SMALLEST_TYPE = 7
_CLEAR_ROW = 10  # The height in pixels from which a row's name is easily read.
_SIGNS = {"blank": "∅", "space": "␣", "others": "…"}
_INDENT = "\N{NO-BREAK SPACE}" * 4
_CLEAR_FRAME = 5  # The width in pixels from which a frame has room for a path's full-sized dot.


def label_name(label: str) -> str:
    return {"": "blank", " ": "space"}.get(label, label.replace(" ", "␣"))


def _pixel(colour: QColor) -> tuple[int, int, int, int]:
    return colour.red(), colour.green(), colour.blue(), colour.alpha()


def _tokens_of(path: NDArray[np.int64], alphabet: Alphabet) -> tuple[list[float], list[str]]:
    """The middle of the frames of each token that a path reads, and the tokens."""
    edges = np.flatnonzero(np.diff(path, prepend=-1, append=-1)).tolist()
    runs = [(start, end) for start, end in pairwise(edges) if path[start] != alphabet.blank]
    return [(start + end) / 2 for start, end in runs], [alphabet.labels[path[start]] for start, _ in runs]


@dataclass(frozen=True, eq=False)
class MatrixDrawing:
    """What to draw."""

    matrix: Matrix
    path: Sequence[int] | None = None
    """The constrained path."""
    groups: Sequence[tuple[int, int]] = ()
    """The first frame of each of the pattern's groups, and the frame after its last."""
    truth: Sequence[int] | None = None
    """The best path that spells the truth."""
    lost: Sequence[tuple[int, int]] = ()
    """The stretches of frames in which the decoded path leaves it."""
    logarithmic: bool = False
    folded: bool = True
    curves: bool = False

    def rows(self) -> list[int]:
        """The label of each row. Folded, rows are ordered by first frame, so a text runs diagonally."""
        log_probs, blank = self.matrix.log_probs, self.matrix.alphabet.blank
        if not self.folded:
            return list(range(log_probs.shape[1]))
        peaks = log_probs.max(axis=0)
        likely = [
            label for label in np.argsort(-peaks)[:MAX_LIKELY_ROWS].tolist() if peaks[label] >= np.log(LIKELY)
        ]
        frames = {label: int(log_probs[:, label].argmax()) for label in likely}
        for path in (self.matrix.best_path, self.path or [], self.truth or []):
            labels, firsts = np.unique(path, return_index=True)
            frames.update(zip(labels.tolist(), firsts.tolist(), strict=True))
        frames[blank] = -1
        return sorted(frames, key=frames.__getitem__) + [FOLDED] * (len(frames) < len(peaks))


class HeatMap(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    pointed = Signal(object)
    """The (frame, label) under the pointer, or None."""
    picked = Signal(int)
    """A frame was clicked."""
    view_changed = Signal(float, float)
    """The frames at the left and right edges."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("CTC matrix")
        self.setMinimumHeight(130)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setAntialiasing(True)
        self.drawing: MatrixDrawing | None = None
        self.rows: list[int] = []
        self.differences: list[int] = []
        """The marked frames: where the truth was lost, or else where the pattern changed the path."""
        self._paths: list[tuple[pg.PlotCurveItem, pg.ScatterPlotItem, int]] = []

        self.map = pg.ViewBox(invertY=True, enableMenu=False, defaultPadding=0)
        self.plot = pg.ViewBox(enableMenu=False, defaultPadding=0)
        self.plot.setXLink(self.map)
        self.plot.setMouseEnabled(y=False)
        self.frame_text, self.truth_text = FrameText(), FrameText()
        self.truth_title = pg.LabelItem(justify="right")
        self.label_axis = pg.AxisItem("left", linkView=self.map, maxTickLength=0)
        self.scale_axis = pg.AxisItem("left", linkView=self.plot, maxTickLength=0)
        self.frame_axis = pg.AxisItem("bottom", linkView=self.map, maxTickLength=3)
        self.frame_axis.setStyle(maxTickLevel=0)
        for item, row, column in (
            (self.truth_title, _TRUTH, 0),
            (self.truth_text, _TRUTH, 1),
            (self.frame_text, _TEXT, 1),
            (self.label_axis, _CELLS, 0),
            (self.map, _CELLS, 1),
            (self.scale_axis, _CURVES, 0),
            (self.plot, _CURVES, 1),
            (self.frame_axis, _FRAMES, 1),
        ):
            self.addItem(item, row, column)
        self.ci.setContentsMargins(0, 0, RIGHT_MARGIN, 0)
        self.ci.setSpacing(0)
        self.ci.layout.setRowStretchFactor(_CELLS, 3)

        self.cursor_band = pg.LinearRegionItem(movable=False, pen=pg.mkPen(None))
        self.cursor_band.hide()
        self.map.sigRangeChanged.connect(self._fit_to_zoom)
        self.map.sigResized.connect(self._fit_to_zoom)
        self.scene().sigMouseClicked.connect(self._click)

    def draw(self, drawing: MatrixDrawing) -> None:
        """The zoom stays as it is while the matrix does."""
        before, rows_before = self.drawing, len(self.rows)
        self.drawing, self.rows = drawing, drawing.rows()
        self.map.clear()
        self.plot.clear()
        self._apply_theme(drawing)
        values = self._values(drawing)
        self._draw_cells(values, drawing.logarithmic)
        self._draw_paths(drawing)
        self._draw_strips(drawing)
        if drawing.curves:
            self._draw_curves(values, drawing)
        self.map.addItem(self.cursor_band, ignoreBounds=True)

        frames = len(values)
        self.map.setMouseEnabled(y=not drawing.folded)
        for view in (self.map, self.plot):
            view.setLimits(xMin=0, xMax=frames, minXRange=min(frames, _FEWEST_FRAMES))
        self.map.setLimits(yMin=-_STRIP, yMax=len(self.rows) + _STRIP, minYRange=2)
        if before is None or before.matrix is not drawing.matrix:
            self.map.setXRange(0, min(frames, FIRST_VIEW))
        if before is None or len(self.rows) != rows_before or drawing.folded:
            self.map.setYRange(-_STRIP, len(self.rows) + _STRIP)
        self._fit_to_zoom()

    @property
    def text(self) -> str:
        text = "".join(self.frame_text.tokens)
        return text.strip(" ") if self.drawing and self.drawing.matrix.alphabet.trimmed else text

    def zoom(self, factor: float) -> None:
        self.map.scaleBy(x=1 / factor)

    def show_all(self) -> None:
        if self.drawing:
            frames = len(self.drawing.matrix.log_probs)
            self.map.setRange(xRange=(0, frames), yRange=(-_STRIP, len(self.rows) + _STRIP))

    def scroll_to(self, frame: float) -> None:
        """Put a frame at the left edge."""
        self.map.translateBy(x=frame - self.map.viewRange()[0][0])

    def show_frames(self, start: int, end: int) -> None:
        """Zoom in on some frames, with enough on either side to read them in their place."""
        width = max(_CLOSE_VIEW, 2 * (end - start))
        self.map.setXRange((start + end - width) / 2, (start + end + width) / 2)

    def navigate(self, event: QKeyEvent) -> bool:
        """Scroll on Left and Right, zoom on + and −, and say whether the key was one of those."""
        left, right = self.map.viewRange()[0]
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self.scroll_to(left + (right - left) / (4 if event.key() == Qt.Key.Key_Right else -4))
        elif event.text() in ("+", "=", "-"):
            self.zoom(1 / ZOOM_STEP if event.text() == "-" else ZOOM_STEP)
        else:
            return False
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not self.navigate(event):
            super().keyPressEvent(event)

    def mark_frame(self, frame: int | None) -> None:
        self.cursor_band.setVisible(frame is not None)
        if frame is not None:
            self.cursor_band.setRegion((frame, frame + 1))

    def _apply_theme(self, drawing: MatrixDrawing) -> None:
        colours = theme.current()
        self.setBackground(colours.paper)
        self.cursor_band.setBrush(theme.faded(colours.accent, 0.25))
        for axis in (self.label_axis, self.scale_axis, self.frame_axis):
            axis.setPen(colours.line)
            axis.setTextPen(colours.text if axis is self.label_axis else colours.muted)
            axis.setStyle(tickFont=self._type(10), hideOverlappingLabels=False)
        self.frame_axis.setHeight(20)
        self.label_axis.setWidth(LABEL_WIDTH)
        self.ci.layout.setRowStretchFactor(_CURVES, int(drawing.curves))
        for item in (self.plot, self.scale_axis):
            item.setVisible(drawing.curves)
            item.setMaximumHeight(1000 if drawing.curves else 0)
        self.truth_title.setText("truth", color=colours.locked, size="8pt")
        for item in (self.truth_title, self.truth_text):
            item.setVisible(drawing.truth is not None)
            item.setFixedHeight(0 if drawing.truth is None else TEXT_HEIGHT)

    def _type(self, pixels: float) -> QFont:
        font = QFont(self.font())
        font.setPixelSize(int(min(max(pixels, _SMALLEST_TYPE), 12)))
        return font

    def _values(self, drawing: MatrixDrawing) -> NDArray[np.float64]:
        """(frames, rows), on the chosen scale."""
        log_probs = drawing.matrix.log_probs
        values = np.exp(log_probs[:, self.rows])
        if self.rows[-1] == FOLDED:
            values[:, -1] = np.exp(np.delete(log_probs, self.rows[:-1], axis=1)).sum(axis=1)
        return np.log(np.maximum(values, np.exp(LOG_FLOOR))) if drawing.logarithmic else values

    def _draw_cells(self, values: NDArray[np.float64], logarithmic: bool) -> None:
        colours = theme.current()
        shades = pg.ColorMap([0, 0.6, 1], [colours.paper, colours.accent, colours.ink]).getLookupTable(0, 0.8)
        levels = (LOG_FLOOR, 0) if logarithmic else (0, 1)
        self.map.addItem(pg.ImageItem(values, lut=shades, levels=levels, axisOrder="col-major"))

    def _draw_paths(self, drawing: MatrixDrawing) -> None:
        colours, alphabet = theme.current(), drawing.matrix.alphabet
        row_of = np.zeros(len(alphabet.labels))
        shown = [label for label in self.rows if label != FOLDED]
        row_of[shown] = np.arange(len(shown)) + 0.5
        free = drawing.matrix.best_path
        path = free if drawing.path is None else np.array(drawing.path)
        taken = drawing.matrix.log_probs[np.arange(len(path)), path]
        if drawing.truth is None:
            self.differences = np.flatnonzero(taken < drawing.matrix.log_probs.max(axis=1)).tolist()
        else:
            self.differences = [frame for start, end in drawing.lost for frame in range(start, end)]

        clear, truth = theme.faded(colours.muted, 0), np.array(drawing.truth or [], np.int64)
        drawn = [(free, colours.muted, Qt.PenStyle.DotLine, clear, "o", 8)]
        if drawing.truth is not None:
            drawn.append((truth, colours.locked, Qt.PenStyle.SolidLine, colours.locked, "d", 8))
        if drawing.path is not None:
            drawn.append((path, colours.doubt, Qt.PenStyle.SolidLine, colours.doubt, "o", 5))
        self._paths = []
        for labels, colour, style, fill, symbol, size in drawn:
            # Blanks are left out: a line that returned to their row each time would hide the cells.
            frames = np.flatnonzero(labels != alphabet.blank)
            x, y = frames + 0.5, row_of[labels[frames]]
            line = pg.PlotCurveItem(x, y, pen=pg.mkPen(theme.faded(colour, 0.7), style=style))
            dots = pg.ScatterPlotItem(x, y, symbol=symbol, pen=pg.mkPen(colour), brush=pg.mkBrush(fill))
            self._paths.append((line, dots, size))
            self.map.addItem(line)
            self.map.addItem(dots)
        self.frame_text.set_text(*_tokens_of(path, alphabet), colours.text)
        self.truth_text.set_text(*_tokens_of(truth, alphabet), colours.locked)

    def _draw_strips(self, drawing: MatrixDrawing) -> None:
        """Groups are marked above the rows and differences below; both wash faintly over them."""
        frames, rows = len(drawing.matrix.log_probs), len(self.rows)
        groups, differences = np.zeros((2, frames, 1, 4), np.uint8)
        for number, (start, end) in enumerate(drawing.groups):
            groups[start:end] = _pixel(theme.group_color(number))
        differences[self.differences] = _pixel(theme.current().danger)
        for pixels, top, wash in ((groups, -_STRIP, 0.08), (differences, rows, 0.14)):
            for y, height, opacity in ((top, _STRIP, 1.0), (0, rows, wash)):
                strip = pg.ImageItem(pixels, levels=(0, 255), axisOrder="col-major", opacity=opacity)
                strip.setRect(QRectF(0, y, frames, height))
                self.map.addItem(strip)

    def _draw_curves(self, values: NDArray[np.float64], drawing: MatrixDrawing) -> None:
        colours = theme.current()
        x = np.arange(len(values)) + 0.5
        for rank, row in enumerate(np.argsort(-values.max(axis=0))[: 2 * MAX_LIKELY_ROWS].tolist()):
            if self.rows[row] in (drawing.matrix.alphabet.blank, FOLDED):
                pen = pg.mkPen(colours.muted, style=Qt.PenStyle.DotLine)
            else:
                pen = pg.mkPen(colours.series[rank % len(colours.series)])
            self.plot.addItem(pg.PlotCurveItem(x, values[:, row], pen=pen))
        low, high = (LOG_FLOOR, 0.0) if drawing.logarithmic else (0.0, 1.0)
        self.plot.setYRange(low, high + 0.15 * (high - low))
        self.scale_axis.setTicks([[(value, f"{value:g}") for value in ((low + high) / 2, high)]])

    def _fit_to_zoom(self) -> None:
        """Paths grow fainter and finer as frames narrow, so that they never hide the cells."""
        if self.drawing is None:
            return
        left, right = self.map.viewRange()[0]
        scale = min(max(self.map.width() / (right - left) / _CLEAR_FRAME, 0.35), 1.0)
        for line, dots, size in self._paths:
            line.setOpacity(scale**1.5)
            dots.setSize(round(size * scale))
        self._name_rows(self.drawing.matrix.alphabet.labels)
        for text in (self.frame_text, self.truth_text):
            text.place(left, right, self.map.width())
        self.view_changed.emit(left, right)

    def _name_rows(self, labels: Sequence[str]) -> None:
        """Name as many rows as can be read."""
        top, bottom = self.map.viewRange()[1]
        pitch = max(self.map.height(), 1) / (bottom - top)
        rows = range(max(0, int(top)), min(len(self.rows), int(bottom) + 1))
        names = ["others" if self.rows[row] == FOLDED else label_name(labels[self.rows[row]]) for row in rows]
        signs = [_SIGNS.get(name, name) for name in names]
        # Single characters can be twice as large if they stand in two columns.
        columns = 2 if pitch < _CLEAR_ROW and all(len(sign) == 1 for sign in signs) else 1
        step = int(0.8 * _SMALLEST_TYPE / (columns * pitch)) + 1
        ticks = [
            (row + 0.5, name + _INDENT * (row // step % columns))
            for row, name in zip(rows, names if columns == 1 else signs, strict=True)
            if row % step == 0
        ]
        self.label_axis.setStyle(tickFont=self._type(columns * pitch * step + 1))
        self.label_axis.setTicks([ticks])

    def _cell(self, position: QPointF) -> tuple[int, int] | None:
        if self.drawing is None or not self.map.sceneBoundingRect().contains(position):
            return None
        point = self.map.mapSceneToView(position)
        frame = min(max(int(point.x()), 0), len(self.drawing.matrix.log_probs) - 1)
        return frame, self.rows[min(max(int(point.y()), 0), len(self.rows) - 1)]

    def _click(self, event: "pg.GraphicsScene.mouseEvents.MouseClickEvent") -> None:
        if event.double():
            self.show_all()
        elif cell := self._cell(event.scenePos()):
            self.picked.emit(cell[0])

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self.pointed.emit(self._cell(self.mapToScene(event.position().toPoint())))

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.pointed.emit(None)
