"""The window's actions by name, and the chores of making them."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QWidget

from penmath_app.model.settings import Settings

Key = QKeySequence.StandardKey


class Actions:
    """`actions["copy"]` is the one action that the menu, the tool bar and a button all show."""

    def __init__(self, window: QMainWindow, settings: Settings) -> None:
        self._window, self._settings = window, settings
        self._actions: dict[str, QAction] = {}

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def add(
        self,
        menu: QMenu,
        name: str,
        text: str,
        slot: Callable[[], object],
        *keys: str | Key,
        within: QWidget | None = None,
    ) -> QAction:
        """With `within`, the keys work only while the focus is in that widget."""
        action = self._actions[name] = QAction(text, self._window)
        action.triggered.connect(lambda: slot())
        action.setIconVisibleInMenu(False)
        action.setShortcuts([each for key in keys for each in _sequences(key)])
        if keys:
            shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            action.setToolTip(f"{action.toolTip()}  ({shortcut})")
        if within:
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        # Compact mode hides the menus, and the shortcuts of a hidden menu do not work.
        (within or self._window).addAction(action)
        menu.addAction(action)
        return action

    def add_menu(self, parent: QMenu | None, title: str) -> QMenu:
        """With no parent, a menu of the menu bar."""
        owner = parent or self._window.menuBar()
        menu = QMenu(title, owner)
        menu.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)  # The press that closes it is not ink.
        owner.addMenu(menu)
        return menu

    def add_setting(
        self, menu: QMenu, key: str, choices: Mapping[str, str], apply: Callable[[str], object]
    ) -> str:
        """Add an action "KEY VALUE" for each value of a setting, and return its present value.

        `choices` gives each value's text. The first value is the default.
        """

        def choose(value: str) -> None:
            self._settings.set(key, value)
            apply(value)

        stored = self._settings.get(key, "")
        current = stored if stored in choices else next(iter(choices))
        self.make_exclusive(
            *(
                self.add(menu, f"{key} {value}", text, partial(choose, value))
                for value, text in choices.items()
            )
        )
        self[f"{key} {current}"].setChecked(True)
        return current

    def make_exclusive(self, *actions: QAction) -> QActionGroup:
        """Make the actions checkable, one at a time."""
        group = QActionGroup(self._window)
        for action in actions:
            group.addAction(action).setCheckable(True)
        return group


def _sequences(key: str | Key) -> list[QKeySequence]:
    return [QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key)
