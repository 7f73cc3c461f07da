"""The graph of a function, with pan and zoom."""

import numpy as np
import pyqtgraph
from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from penmath.algebra.questions import Curve
from penmath_app.widgets import theme

SETTLE_MS = 80
OUTLIERS = 4
"""The percentage of samples at either extreme that may lie outside the first view, as near a pole."""


class Plot(QWidget):
    span_changed = Signal(float, float)
    """The view has come to rest on another stretch of x, and wants its points."""

    def __init__(self) -> None:
        super().__init__()
        self._widget = pyqtgraph.PlotWidget(enableMenu=False)
        # pyqtgraph builds its unused menu all the same, and gives it no owner.
        menu = self._widget.getPlotItem().getMenu()
        menu.setParent(self, menu.windowFlags())
        self._widget.hideButtons()
        self._widget.showGrid(x=True, y=True, alpha=0.15)
        self._axes = [self._widget.addLine(x=0), self._widget.addLine(y=0)]
        self.line = self._widget.plot(connect="finite", antialias=True)
        self.view = self._widget.getViewBox()
        self.view.setLimits(xMin=-1e12, xMax=1e12, minXRange=1e-9)
        self._settled = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settled.timeout.connect(lambda: self.span_changed.emit(*self.view.viewRange()[0]))
        self.view.sigXRangeChanged.connect(lambda *_: self._settled.start())
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._widget)
        self.setMinimumHeight(110)
        self.follow_theme()

    def show_curve(self, curve: Curve, *, fit: bool) -> None:
        self.line.setData(curve.x, curve.y)
        self.setAccessibleName(f"Graph against {curve.variable}")
        if fit:
            self.view.setRange(xRange=(curve.x[0], curve.x[-1]), padding=0)
            if np.isfinite(curve.y).any():
                self.view.setYRange(*np.nanpercentile(curve.y, [OUTLIERS, 100 - OUTLIERS]), padding=0.15)
            self._settled.stop()

    @property
    def shown_range(self) -> tuple[float, ...]:
        """The least and greatest x in view, and then y."""
        return tuple(float(end) for ends in self.view.viewRange() for end in ends)

    def follow_theme(self) -> None:
        colors = theme.current()
        self._widget.setBackground(colors.paper)
        self.line.setPen(colors.accent, width=2)
        for line in self._axes:
            line.setPen(theme.faded(colors.muted, 0.6))
        for side in ("left", "bottom"):
            self._widget.getAxis(side).setPen(colors.muted)
            self._widget.getAxis(side).setTextPen(colors.muted)
