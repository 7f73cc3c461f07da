"""Scroll bars round the canvas."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtWidgets import QGridLayout, QScrollBar, QWidget

from penmath_app.canvas.view import Canvas

LINE = 40
"""Pixels for one step."""
FARTHEST = 2**30
"""A scroll bar counts in 32 bits."""


class Scroller(QWidget):
    """The page has no edges, so the bars span what is on it, what is in view, and room to write on below."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._canvas = canvas
        self.down, self.across = QScrollBar(Qt.Orientation.Vertical), QScrollBar(Qt.Orientation.Horizontal)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        grid.addWidget(canvas, 0, 0)
        grid.addWidget(self.down, 0, 1)
        grid.addWidget(self.across, 1, 0)
        for bar, name in ((self.down, "Scroll the page down"), (self.across, "Scroll the page across")):
            bar.setObjectName("paper")
            bar.setAccessibleName(name)
            bar.setSingleStep(LINE)
            bar.valueChanged.connect(self._scroll)
            bar.sliderReleased.connect(self._follow)
        self._is_following = False
        for signal in (canvas.disturbed, canvas.resized, canvas.workspace.document.changed):
            signal.connect(self._follow)
        self._follow()

    def _scroll(self) -> None:
        if not self._is_following:
            view = self._canvas.viewport
            wanted = QPointF(self.across.value(), self.down.value())
            self._canvas.set_viewport(view.moved(-wanted - QPointF(view.x, view.y)))

    def _follow(self) -> None:
        """A value is the view's corner, in pixels from the page's origin."""
        if self.down.isSliderDown() or self.across.isSliderDown():
            return  # Or the range would shrink under the hand.
        canvas, view = self._canvas, self._canvas.viewport
        seen = QRectF(-view.x, -view.y, canvas.width(), canvas.height())
        used = canvas.extent()
        used = seen if used.isNull() else QRectF(used.topLeft() * view.zoom, used.size() * view.zoom)
        room = 0 if canvas.document.sheet.size or used is seen else seen.height() / 2
        whole = seen | used.adjusted(0, 0, 0, room)
        self._is_following = True
        _span(self.across, whole.left(), whole.right(), seen.left(), seen.width())
        _span(self.down, whole.top(), whole.bottom(), seen.top(), seen.height())
        self._is_following = False
        self.across.setVisible(self.across.maximum() > self.across.minimum())


def _span(bar: QScrollBar, start: float, end: float, value: float, length: float) -> None:
    low, high, here = (
        round(min(max(each, -FARTHEST), FARTHEST - 1)) for each in (start, end - length, value)
    )
    bar.setRange(low, high)
    bar.setPageStep(round(length))
    bar.setValue(here)
