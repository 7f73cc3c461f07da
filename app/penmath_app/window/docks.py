"""The docks. Each is an empty frame until it is first shown."""

from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QDockWidget,
    QHBoxLayout,
    QMainWindow,
    QScrollArea,
    QTabWidget,
    QToolButton,
    QWidget,
)

from penmath.errors import PenmathError
from penmath_app.model.workspace import Workspace
from penmath_app.panels import PANELS, PanelEntry
from penmath_app.panels.base import Panel
from penmath_app.widgets import icons
from penmath_app.widgets.labels import plain_label

WIDTH = 400
NARROWEST = 300
STACKED = 2
"""So many of the first panels have a place each, one above another. The rest share one, as tabs."""


class _Frame(QScrollArea):
    """Lets a panel be lower than it wants, so that docks never push the window off the screen."""

    def sizeHint(self) -> QSize:
        return QSize(WIDTH, 300)


class Dock(QDockWidget):
    brought_up = Signal()

    def __init__(self, entry: PanelEntry, workspace: Workspace) -> None:
        super().__init__(entry.title)
        self.entry, self._workspace = entry, workspace
        self.panel: Panel | None = None
        self._requested = self._in_sight = False
        self._files: list[Path] = []
        self._frame = _Frame(widgetResizable=True)
        self._frame.setFrameShape(QScrollArea.Shape.NoFrame)
        self._frame.setMinimumWidth(NARROWEST)
        self._frame.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._close = QToolButton()
        self._close.setIconSize(QSize(14, 14))
        self._close.setAccessibleName(f"Close {entry.title}")
        self._close.clicked.connect(self.close)
        title = QWidget()
        title.setObjectName("dockTitle")
        row = QHBoxLayout(title)
        row.setContentsMargins(10, 4, 4, 0)
        row.addWidget(plain_label(entry.title), 1)
        row.addWidget(self._close)
        self.setTitleBarWidget(title)
        self.setObjectName(entry.module)
        self.setWidget(self._frame)
        self.visibilityChanged.connect(self._follow_visibility)
        self.action = QAction(entry.title, self, checkable=True)
        """Checked while the panel can be seen. Qt's own would close a dock that is behind another's tab."""
        self.action.triggered.connect(self._follow_action)
        workspace.theme_changed.connect(self._dress)

    def bring_up(self) -> None:
        self.show()
        self.raise_()
        self.brought_up.emit()

    def open_file(self, path: Path) -> None:
        self._files.append(path)
        self.bring_up()
        self._hand_over_files()

    def _follow_action(self, shown: bool) -> None:
        if shown:
            self.bring_up()
        else:
            self.close()

    def _dress(self) -> None:
        if self._requested:
            self._close.setIcon(icons.icon("close"))

    def _follow_visibility(self, visible: bool) -> None:
        # A dock behind another's tab is only moved out of sight, so its panel has to be told.
        self._in_sight = visible
        self.action.setChecked(visible)
        if self.panel:
            self.panel.setVisible(visible)
        if visible and not self._requested:
            self._requested = True
            self._dress()
            self._say("Loading…")
            name = f"penmath_app.panels.{self.entry.module}"
            self._workspace.run(None, partial(import_module, name), self._install, self._say)

    def _say(self, message: str) -> None:
        label = plain_label(message, muted=True, wrap=True)
        label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._frame.setWidget(label)

    def _install(self, module: ModuleType) -> None:
        panel: Panel = module.create(self._workspace)
        panel.setAccessibleName(self.entry.title)
        self._frame.setWidget(panel)
        scroll_bar = self._frame.verticalScrollBar().sizeHint().width()
        self._frame.setMinimumWidth(max(NARROWEST, panel.minimumSizeHint().width() + scroll_bar))
        panel.setVisible(self._in_sight)
        self.panel = panel
        self._hand_over_files()

    def _hand_over_files(self) -> None:
        while self.panel and self._files:
            try:
                self.panel.open_file(self._files.pop(0))
            except PenmathError as error:
                self._workspace.complain(str(error))


def add_docks(window: QMainWindow, workspace: Workspace) -> dict[str, Dock]:
    """All the docks, hidden, by the names of their modules."""
    window.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.South)
    docks = [Dock(entry, workspace) for entry in PANELS]
    for dock in docks:
        window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
        dock.hide()
        dock.brought_up.connect(partial(_share_evenly, window, docks))
    for dock in docks[STACKED + 1 :]:
        window.tabifyDockWidget(docks[STACKED], dock)
    return {dock.entry.module: dock for dock in docks}


def _share_evenly(window: QMainWindow, docks: list[Dock]) -> None:
    shown = [dock for dock in docks if dock.isVisible() and not dock.isFloating()]
    window.resizeDocks(shown, [window.height() // max(len(shown), 1)] * len(shown), Qt.Orientation.Vertical)
