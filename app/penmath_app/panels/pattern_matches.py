"""What the Pattern panel's two kinds of answer share: a table of groups and runners-up, and a button."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QHeaderView,
    QLayout,
    QPushButton,
    QSizePolicy,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from penmath_app.model.constraint import WordLists
from penmath_app.model.workspace import Workspace
from penmath_app.widgets import theme
from penmath_app.widgets.labels import plain_label, plain_tip

NAME, TEXT = range(2)
"""The first columns of the table."""
_ROW = Qt.ItemDataRole.UserRole  # A group's key, or a reading's rank.


class Matches(QWidget):
    checked = Signal(str, object)
    """What is wrong with the pattern, if anything, and the span of the mistake or None."""
    outdated = Signal()
    """A control here has changed the question."""

    def __init__(self, workspace: Workspace, columns: Sequence[str]) -> None:
        super().__init__()
        self.workspace = workspace
        self.odds = plain_label(muted=True, wrap=True)
        self.table = _table(columns)
        self.table.currentItemChanged.connect(self._pick)
        self.use = QPushButton("Use this reading")
        self.use.setToolTip("Lock these symbols on the page")
        self.use.clicked.connect(self.lock)

    @property
    def whole_text(self) -> str:
        raise NotImplementedError

    def ask(self, pattern: str, words: WordLists) -> None:
        """Find the matches in the background, and show them."""
        raise NotImplementedError

    def pick_reading(self, rank: int) -> None:
        raise NotImplementedError

    def pick_group(self, key: str) -> None:
        """A group's row has been marked."""

    def lock(self) -> None:
        raise NotImplementedError

    def withdraw(self) -> None:
        """Take back all that the answer has changed outside this widget, which is going out of sight."""
        self.workspace.jobs.cancel(self)
        self.workspace.jobs.cancel((self, "pick"))
        self.workspace.marks.tint(self, ())

    def text_to_copy(self) -> str:
        """The text of the group that is marked in the table, or else the whole text."""
        item = self.table.currentItem()
        if item and self.table.hasFocus() and isinstance(item.data(NAME, _ROW), str):
            return item.text(TEXT)
        return self.whole_text

    def lay_out(self, above_table: Sequence[QWidget], below_table: QLayout) -> None:
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for widget in above_table:
            layout.addWidget(widget)
        layout.addWidget(self.table, 1)
        layout.addLayout(below_table)

    def add_group(self, number: int, key: str, cells: Sequence[str]) -> None:
        colour = theme.group_color(number)
        self._add(key, [f"group {key}" if key.isdigit() else key, *cells], colour).setForeground(TEXT, colour)

    def add_reading(self, rank: int, cells: Sequence[str], is_shown: bool) -> None:
        item = self._add(rank, [f"no. {rank + 1}", *cells], theme.current().muted)
        if is_shown:
            self.table.setCurrentItem(item, 0)

    def _add(self, key: str | int, cells: list[str], colour: QColor) -> QTreeWidgetItem:
        item = QTreeWidgetItem(self.table, cells)
        item.setData(NAME, _ROW, key)
        item.setForeground(NAME, colour)
        item.setToolTip(TEXT, plain_tip(cells[TEXT]))
        return item

    def _pick(self, item: QTreeWidgetItem | None) -> None:
        key = item.data(NAME, _ROW) if item else None
        if isinstance(key, int):
            # Showing a reading refills the table, so it is put off until this signal has returned.
            self.workspace.jobs.run((self, "pick"), lambda: key, self.pick_reading)
        elif key:
            self.pick_group(key)


def _table(columns: Sequence[str]) -> QTreeWidget:
    table = QTreeWidget()
    table.setAccessibleName("Groups and runners-up")
    table.setRootIsDecorated(False)
    table.setUniformRowHeights(True)
    table.setMinimumHeight(70)
    table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
    table.setHeaderLabels(["", *columns])
    header = table.header()
    header.setStretchLastSection(False)
    header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    header.setSectionResizeMode(TEXT, QHeaderView.ResizeMode.Stretch)
    return table
