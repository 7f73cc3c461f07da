"""The tool bar: the commonest actions as icons, and the switch between Write and Inspect."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSizePolicy, QStyle, QToolBar, QToolButton, QWidget

from penmath_app.widgets import icons, theme
from penmath_app.window.actions import Actions
from penmath_app.window.region_buttons import RegionButtons

GROUPS = (
    ("pen", "eraser", "lasso", "spacer", "type"),
    ("undo", "redo", "clear"),
    ("copy", "history", "fit", "compact"),
)
"""Each is the name of an action and of its icon."""


class ToolBar(QToolBar):
    def __init__(self, actions: Actions, copy_menu: QMenu) -> None:
        super().__init__("Tools", movable=False)
        self._actions = actions
        self.setObjectName("tools")
        self.setIconSize(QSize(icons.SIZE, icons.SIZE))
        (self._overflow,) = self.findChildren(QToolButton)
        self._overflow.setAccessibleName("More tools")
        self.toggleViewAction().setVisible(False)
        for group in GROUPS:
            if self.actions():
                self.addSeparator()
            self.addActions([actions[name] for name in group])
        copy = self.widgetForAction(actions["copy"])
        assert isinstance(copy, QToolButton)
        copy.setMenu(copy_menu)
        copy.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        self.regions = RegionButtons(actions)
        for_regions = [self.addSeparator(), self.addWidget(self.regions)]
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)
        self._only_when_full = [
            *for_regions,
            self._add_text_button(actions["check working"]),
            self._add_text_button(actions["panel compute"]),
            self.addSeparator(),
            self._add_text_button(actions["write"]),
            self._add_text_button(actions["inspect"]),
        ]
        actions["finish"].setIconText("Enter: copy and clear")
        self._finish_button = self._add_text_button(actions["finish"])
        actions["compact"].toggled.connect(self._set_compact)
        theme.notifier.changed.connect(self._apply_theme)
        self._apply_theme()
        self._set_compact(False)

    def _set_compact(self, compact: bool) -> None:
        for button in self._only_when_full:
            button.setVisible(not compact)
        self._finish_button.setVisible(compact)

    def _apply_theme(self) -> None:
        arrows = self.style().standardIcon(QStyle.StandardPixmap.SP_ToolBarHorizontalExtensionButton)
        self._overflow.setIcon(icons.in_text_color(arrows))
        for group in GROUPS:
            for name in group:
                self._actions[name].setIcon(icons.icon(name))

    def _add_text_button(self, action: QAction) -> QAction:
        button = QToolButton()
        button.setDefaultAction(action)
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        return self.addWidget(button)
