"""The commands for a document's sheets, and the bar that shows which is on show."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QAbstractSpinBox, QHBoxLayout, QLineEdit, QMenu, QSpinBox, QToolButton, QWidget

from penmath_app.model.document import Document
from penmath_app.window.actions import Actions


def fill_sheet_menu(actions: Actions, menu: QMenu, document: Document) -> None:
    def turn(step: int) -> None:
        document.turn_to(document.place + step)

    actions.add(menu, "next sheet", "&Next Sheet", partial(turn, 1), "PgDown").setIconText("›")
    actions.add(menu, "previous sheet", "&Previous Sheet", partial(turn, -1), "PgUp").setIconText("‹")
    menu.addSeparator()
    actions.add(menu, "new sheet", "&Add a Sheet", document.add_sheet, "Ctrl+Shift+N").setIconText("+")
    actions.add(menu, "sheet earlier", "Move &Earlier", partial(document.move_sheet, -1))
    actions.add(menu, "sheet later", "Move &Later", partial(document.move_sheet, 1))
    actions.add(menu, "delete sheet", "&Delete the Sheet", document.delete_sheet)

    def update() -> None:
        for names, enabled in (
            (("previous sheet", "sheet earlier"), document.place > 0),
            (("next sheet", "sheet later"), document.place + 1 < len(document.sheets)),
            (("delete sheet",), len(document.sheets) > 1),
        ):
            for name in names:
                actions[name].setEnabled(enabled)

    document.changed.connect(update)
    update()


class SheetBar(QWidget):
    entered = Signal()
    """The user has typed a number, and pressed Enter."""

    def __init__(self, actions: Actions, document: Document) -> None:
        super().__init__()
        self._document = document
        self.number = QSpinBox(minimum=1)
        self.number.setKeyboardTracking(False)
        self.number.setButtonSymbols(QAbstractSpinBox.ButtonSymbols.NoButtons)
        self.number.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.number.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        for widget in (self.number, *self.number.findChildren(QWidget)):
            widget.setAccessibleName("Sheet")
        self.number.setToolTip("The sheet on show")
        self.number.valueChanged.connect(lambda number: document.turn_to(number - 1))
        for field in self.number.findChildren(QLineEdit):
            field.returnPressed.connect(self.entered)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 4, 0)
        row.setSpacing(0)
        for name in ("previous sheet", "next sheet", "new sheet"):
            button = QToolButton()
            button.setDefaultAction(actions[name])
            button.setAccessibleName(name.capitalize())
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            row.addWidget(button)
        row.insertWidget(1, self.number)
        self.setObjectName("sheets")
        document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        count = len(self._document.sheets)
        self.number.blockSignals(True)
        self.number.setMaximum(count)
        self.number.setValue(self._document.place + 1)
        self.number.setSuffix(f" / {count}")
        self.number.blockSignals(False)
