"""The commands that overrule a region's kind and bounds, and a row of buttons for them."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QMenu, QToolButton, QWidget

from penmath_app.model.regions import KIND_NAMES
from penmath_app.model.workspace import Workspace
from penmath_app.window.actions import Actions

NAMES = (*(f"kind {kind}" for kind in KIND_NAMES), "join", "part")
"""Of the actions that have buttons."""


def fill_region_menu(actions: Actions, menu: QMenu, workspace: Workspace) -> None:
    """The kind that the ink is taken for is checked, so its button both shows it and changes it."""
    regions = workspace.regions
    for digit, (kind, name) in enumerate(KIND_NAMES.items(), 5):
        say = partial(regions.set_kind, kind)
        action = actions.add(
            menu, f"kind {kind}", f"This Is {'a ' * (kind == 'drawing')}&{name}", say, f"Ctrl+{digit}"
        )
        action.setIconText(name)
        action.setCheckable(True)
    menu.addSeparator()
    actions.add(menu, "join", "&Join the Selected Regions", regions.join, "Ctrl+J").setIconText("Join")
    actions.add(menu, "part", "&Part the Selection Off", regions.part, "Ctrl+Shift+J").setIconText("Part")
    actions.add(menu, "release region", "&Let penmath Decide", regions.release)
    menu.addSeparator()
    all_math = actions.add(
        menu,
        "all math",
        "&All Ink on This Sheet Is Maths",
        lambda: regions.set_all_math(all_math.isChecked()),
    )
    all_math.setCheckable(True)

    def update() -> None:
        is_forced = workspace.reader.is_all_math_forced
        present, is_free = regions.kind, bool(workspace.page.strokes) and not is_forced
        for kind in KIND_NAMES:
            actions[f"kind {kind}"].setChecked(kind == present)
            actions[f"kind {kind}"].setEnabled(is_free)
        actions["join"].setEnabled(is_free and regions.can_join)
        actions["part"].setEnabled(is_free and regions.can_part)
        actions["release region"].setEnabled(regions.can_release)
        all_math.setChecked(workspace.page.all_math)

    for signal in (workspace.document.changed, workspace.reader.changed, workspace.focus.selection_changed):
        signal.connect(update)
    for kind in KIND_NAMES:
        actions[f"kind {kind}"].triggered.connect(update)
    update()


class RegionButtons(QWidget):
    def __init__(self, actions: Actions) -> None:
        super().__init__()
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(2)
        self.buttons = {name: QToolButton() for name in NAMES}
        for name, button in self.buttons.items():
            button.setDefaultAction(actions[name])
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            row.addWidget(button)
