"""The tool bar: the menus' commonest actions as icons, and a button for each panel."""

from collections.abc import Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy, QStyle, QToolBar, QToolButton, QWidget

from penmath_app.widgets import icons
from penmath_app.window.menus import Menus

GROUPS = (
    ("pen", "eraser", "lasso", "type"),
    ("undo", "redo", "clear"),
    ("copy", "history", "fit", "compact"),
)
"""Each is the name of an action and of its icon."""


class ToolBar(QToolBar):
    def __init__(self, menus: Menus, panels: Iterable[str]) -> None:
        super().__init__("Tools", movable=False)
        self._menus = menus
        self.setObjectName("tools")
        self.setIconSize(QSize(icons.SIZE, icons.SIZE))
        (self._overflow,) = self.findChildren(QToolButton)
        self._overflow.setAccessibleName("More tools")
        self.toggleViewAction().setVisible(False)
        for group in GROUPS:
            if self.actions():
                self.addSeparator()
            self.addActions([menus[name] for name in group])
        copy = self.widgetForAction(menus["copy"])
        assert isinstance(copy, QToolButton)
        copy.setMenu(menus.copy_as)
        copy.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)
        self._panel_buttons = [self._add_text_button(menus[f"panel {name}"]) for name in panels]
        menus["finish"].setIconText("Enter: copy and clear")
        self._finish_button = self._add_text_button(menus["finish"])
        self.follow_theme()
        self.set_compact(False)

    def set_compact(self, compact: bool) -> None:
        for button in self._panel_buttons:
            button.setVisible(not compact)
        self._finish_button.setVisible(compact)

    def follow_theme(self) -> None:
        arrows = self.style().standardIcon(QStyle.StandardPixmap.SP_ToolBarHorizontalExtensionButton)
        self._overflow.setIcon(icons.in_text_color(arrows))
        for group in GROUPS:
            for name in group:
                self._menus[name].setIcon(icons.icon(name))

    def _add_text_button(self, action: QAction) -> QAction:
        button = QToolButton()
        button.setDefaultAction(action)
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        return self.addWidget(button)
