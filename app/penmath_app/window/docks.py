"""The dock round a panel. It is an empty frame until it is first shown."""

from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QDockWidget,
    QHBoxLayout,
    QScrollArea,
    QToolButton,
    QWidget,
)

from penmath.errors import PenmathError
from penmath_app.model.workspace import Workspace
from penmath_app.panels import PanelEntry
from penmath_app.panels.base import Panel
from penmath_app.widgets import icons, theme
from penmath_app.widgets.labels import ShrinkingLabel, plain_label

WIDTH = 400
NARROWEST = 180


class _Frame(QScrollArea):
    """Lets a panel be lower than it wants, so that docks never push the window off the screen."""

    def sizeHint(self) -> QSize:
        return QSize(WIDTH, 300)


class Dock(QDockWidget):
    def __init__(self, entry: PanelEntry, workspace: Workspace) -> None:
        super().__init__(entry.title)
        self.entry, self._workspace = entry, workspace
        self.panel: Panel | None = None
        self._is_loading_or_loaded = self.is_in_sight = False
        self._files: list[Path] = []
        self._frame = _Frame(widgetResizable=True)
        self._frame.setFrameShape(QScrollArea.Shape.NoFrame)
        self._frame.setMinimumWidth(NARROWEST)
        self._frame.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._close = QToolButton()
        self._close.setIconSize(QSize(14, 14))
        self._close.setAccessibleName(f"Close {entry.title}")
        self._close.clicked.connect(self.close)
        purpose = ShrinkingLabel()
        purpose.setObjectName("purpose")
        purpose.setText(entry.purpose)
        purpose.setToolTip(entry.purpose)
        title = QWidget()
        title.setObjectName("dockTitle")
        row = QHBoxLayout(title)
        row.setContentsMargins(10, 4, 4, 0)
        row.addWidget(plain_label(entry.title))
        row.addWidget(purpose, 1)
        row.addWidget(self._close)
        self.setTitleBarWidget(title)
        self.setObjectName(entry.module)
        self.setWidget(self._frame)
        self.visibilityChanged.connect(self._follow_visibility)
        theme.notifier.changed.connect(self._apply_theme)

    def open_file(self, path: Path) -> None:
        """Give a file to the panel, now or as soon as it has loaded."""
        self._files.append(path)
        self._hand_over_files()

    def _apply_theme(self) -> None:
        if self._is_loading_or_loaded:
            self._close.setIcon(icons.icon("close"))

    def _follow_visibility(self, visible: bool) -> None:
        # A dock behind another's tab is only moved out of sight, so its panel has to be told.
        self.is_in_sight = visible
        if self.panel:
            self.panel.setVisible(visible)
        if visible and not self._is_loading_or_loaded:
            self._is_loading_or_loaded = True
            self._apply_theme()
            self._show_message("Loading…")
            name = f"penmath_app.panels.{self.entry.module}"
            self._workspace.jobs.run(None, partial(import_module, name), self._install, self._show_message)

    def _show_message(self, message: str) -> None:
        label = plain_label(message, muted=True, wrap=True)
        label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._frame.setWidget(label)

    def _install(self, module: ModuleType) -> None:
        panel: Panel = module.create(self._workspace)
        panel.setAccessibleName(self.entry.title)
        self._frame.setWidget(panel)
        scroll_bar = self._frame.verticalScrollBar().sizeHint().width()
        self._frame.setMinimumWidth(max(NARROWEST, panel.minimumSizeHint().width() + scroll_bar))
        panel.setVisible(self.is_in_sight)
        self.panel = panel
        self._hand_over_files()

    def _hand_over_files(self) -> None:
        while self.panel and self._files:
            try:
                self.panel.open_file(self._files.pop(0))
                self.panel.setFocus()
            except PenmathError as error:
                self._workspace.messages.complain(str(error))
