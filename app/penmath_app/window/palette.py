"""Every symbol, to be found by name, for when the right one is not among the alternatives."""

from collections.abc import Iterable

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QListView, QListWidget, QListWidgetItem, QWidget

from penmath.facade.readings import symbols
from penmath_app.widgets.dialog import Dialog
from penmath_app.widgets.fonts import symbol_font
from penmath_app.widgets.labels import plain_label, plain_tip

_LABEL = Qt.ItemDataRole.UserRole
_CELL = QSize(46, 42)


def matching(labels: Iterable[str], search: str) -> list[str]:
    """The labels that a search finds by LaTeX, by character or by Unicode name, the closest first."""
    search = search.strip()
    word = search.lstrip("\\")

    def rank(label: str) -> int | None:
        bare, described = label.lstrip("\\"), symbols.name(label).replace("-", " ").split()
        tests = (
            search in (label, symbols.text(label)),
            word == bare,
            bare.startswith(word),
            bare.lower().startswith(word.lower()),
            all(
                any(each.startswith(part) for each in described)
                for part in word.lower().replace("-", " ").split()
            ),
        )
        return tests.index(True) if any(tests) else None

    ranked = [(place, label) for label in labels if (place := rank(label)) is not None]
    return [label for _, label in sorted(ranked, key=lambda pair: pair[0])]


class SymbolPalette(Dialog):
    chosen = Signal(str)

    def __init__(self, parent: QWidget, taught: Iterable[str] = ()) -> None:
        super().__init__(parent, "Choose a symbol")
        self._labels = tuple(dict.fromkeys((*symbols.LABELS, *taught)))
        self.search = QLineEdit(placeholderText=r"Search: \alpha, integral, less…")
        self.search.setAccessibleName("Search for a symbol")
        self.search.installEventFilter(self)
        self.grid = QListWidget()
        self.grid.setAccessibleName("Symbols")
        self.grid.setViewMode(QListView.ViewMode.IconMode)
        self.grid.setMovement(QListView.Movement.Static)
        self.grid.setResizeMode(QListView.ResizeMode.Adjust)
        self.grid.setGridSize(_CELL)
        self.grid.setFont(symbol_font(22))
        self._caption = plain_label(muted=True)
        for widget in (self.search, self.grid):
            self.column.addWidget(widget)
        self.buttons.insertWidget(0, self._caption)
        self.add_button("Cancel", self.reject)
        self._use = self.add_button("Use", self._choose, primary=True)
        self.resize(12 * _CELL.width() + 52, 400)

        self.search.textChanged.connect(self._fill)
        self.grid.currentItemChanged.connect(self._describe)
        self.grid.itemClicked.connect(self._choose)
        self._fill()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Up and Down move in the grid while the search keeps the focus."""
        if isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            if event.type() == QEvent.Type.KeyPress and self.grid.count():
                step = 1 if event.key() == Qt.Key.Key_Down else -1
                self.grid.setCurrentRow((self.grid.currentRow() + step) % self.grid.count())
            return True
        return False

    def _fill(self) -> None:
        self.grid.clear()
        for label in matching(self._labels, self.search.text()):
            item = QListWidgetItem(symbols.text(label), self.grid)
            item.setData(_LABEL, label)
            item.setData(Qt.ItemDataRole.AccessibleTextRole, symbols.name(label))
            item.setToolTip(plain_tip(label))
            item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            item.setSizeHint(_CELL)
        self.grid.setCurrentRow(0)
        self._describe()

    def _describe(self) -> None:
        item = self.grid.currentItem()
        label = item.data(_LABEL) if item else ""
        self._caption.setText(f"{label}   {symbols.name(label)}" if item else "No symbol has that name")
        self._use.setEnabled(item is not None)

    def _choose(self) -> None:
        if item := self.grid.currentItem():
            self.chosen.emit(item.data(_LABEL))
            self.accept()
