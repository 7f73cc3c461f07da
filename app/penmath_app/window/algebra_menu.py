"""The switch that checks working, and the settings for notation that has two common meanings."""

from PySide6.QtWidgets import QMenu

from penmath_app.model.settings import Settings
from penmath_app.window.actions import Actions

_ASK = {"noted": "&Not Fixed: Add a Note"}
CONVENTIONS = {
    "angle": ("&Angles", _ASK | {"degrees": "&Degrees", "radians": "&Radians"}),
    "log": ("Base of &log", _ASK | {"e": "&e", "10": "&10", "2": "&2"}),
    "decimal mark": ("Decimal &Mark", _ASK | {"point": "&Point: 1,234.5", "comma": "&Comma: 1.234,5"}),
}
"""Each setting's title and values. The keys are the topics and meanings of `penmath.algebra.doubts`."""


def fill_algebra_menu(actions: Actions, menu: QMenu, settings: Settings) -> None:
    name = "check working"
    switch = actions.add(menu, name, "Check &Working", lambda: settings.set(name, switch.isChecked()), "F7")
    switch.setIconText("Check")
    switch.setCheckable(True)
    switch.setChecked(settings.get(name, False))
    conventions = actions.add_menu(menu, "&Calculate With")
    for key, (title, values) in CONVENTIONS.items():
        actions.add_setting(actions.add_menu(conventions, title), key, values, lambda _: None)
