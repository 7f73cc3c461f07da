"""A scroll bar that shows the whole of a CTC matrix in small."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractSlider

from penmath_app.widgets import theme

HEIGHT = 20


class Overview(QAbstractSlider):
    """Its value is the first frame in view, and its page step is how many frames are."""

    def __init__(self) -> None:
        super().__init__()
        self._activity: NDArray[np.float64] = np.zeros(1)
        self._differences: list[int] = []
        self._grip = 0.0
        """While the view is dragged, how many frames the pointer is from its start."""
        self.setOrientation(Qt.Orientation.Horizontal)
        self.setFixedHeight(HEIGHT)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Overview of the matrix")
        self.setToolTip("The whole matrix. Drag to scroll it.")

    def show_matrix(self, activity: NDArray[np.float64], differences: list[int]) -> None:
        """`activity` is each frame's probability of any label but the blank."""
        self._activity, self._differences = activity, differences
        self.update()

    def show_view(self, first: float, last: float) -> None:
        """Mark the frames in view, without a signal."""
        self.blockSignals(True)
        self.setPageStep(round(last - first))
        self.setSingleStep(max(1, self.pageStep() // 10))
        self.setRange(0, len(self._activity) - self.pageStep())
        self.setValue(round(first))
        self.blockSignals(False)
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        offset = self._frame_at(event) - self.value()
        self._grip = offset if 0 <= offset <= self.pageStep() else self.pageStep() / 2
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.setValue(round(self._frame_at(event) - self._grip))

    def _frame_at(self, event: QMouseEvent) -> float:
        return event.position().x() / self.width() * len(self._activity)

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, width, frames = theme.current(), self.width(), len(self._activity)
        # A column of pixels shows the highest of its frames, since a CTC network's peaks are narrow.
        peaks = np.maximum.reduceat(self._activity, np.arange(width) * frames // width)
        marked = {frame * width // frames for frame in self._differences}
        view = QRectF(self.value() / frames * width, 0, max(self.pageStep() / frames * width, 4), HEIGHT)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colors.paper)
            painter.setPen(theme.faded(colors.muted, 0.55))
            painter.drawLines(
                [QLineF(x, HEIGHT - 3, x, HEIGHT - 3 - 13 * peak) for x, peak in enumerate(peaks)]
            )
            for x in marked:
                painter.fillRect(x, HEIGHT - 4, max(2, width // frames), 3, colors.danger)
            painter.setPen(QPen(colors.accent, 2 if self.hasFocus() else 1))
            painter.setBrush(theme.faded(colors.accent, 0.12))
            painter.drawRect(view.adjusted(0.5, 0.5, -1, -1))
