"""Every symbol, to be found by name, for when the right one is not among the alternatives."""

from collections.abc import Iterable

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QLineEdit, QListView, QListWidget, QListWidgetItem, QWidget

from penmath.facade.readings import labels, symbols
from penmath_app.model.variants import Variants
from penmath_app.widgets.dialog import Dialog
from penmath_app.widgets.fonts import symbol_font
from penmath_app.widgets.labels import plain_label, plain_tip

_LABEL = Qt.ItemDataRole.UserRole
_CELL = QSize(46, 42)
_PREFERABLE = {labels.plain_label(variant): variant for variant in labels.PREFERABLE}


def matching(known: Iterable[str], search: str) -> list[str]:
    """The labels that a search finds by LaTeX, by character or by Unicode name, the closest first.

    LaTeX that is one symbol finds itself, whether it is listed or not. Letters are also offered as a word.
    """
    search = search.strip()
    word = search.lstrip("\\")

    def rank(label: str) -> int | None:
        bare, described = label.lstrip("\\"), labels.name_of(label).replace("-", " ").split()
        tests = (
            search in (label, labels.text_of(label)),
            word == bare,
            bare.startswith(word),
            bare.lower().startswith(word.lower()),
            all(
                any(each.startswith(part) for each in described)
                for part in word.lower().replace("-", " ").split()
            ),
        )
        return tests.index(True) if any(tests) else None

    ranked = [(place, label) for label in known if (place := rank(label)) is not None]
    found = [label for _, label in sorted(ranked, key=lambda pair: pair[0])]
    typed = [search] if labels.describe(search) else []
    words = [rf"\text{{{search}}}", rf"\operatorname{{{search}}}"] if len(search) > 1 else []
    return list(dict.fromkeys((*typed, *found, *filter(labels.describe, words))))


def _can_be_taught(label: str) -> bool:
    """Whether it is a shape of its own. A bold v or a word is written with the plain letters."""
    return labels.written_as(label) == (label,)


class SymbolPalette(Dialog):
    chosen = Signal(str)

    def __init__(self, parent: QWidget, taught: Iterable[str] = (), variants: Variants | None = None) -> None:
        """With `variants` the symbol is for ink to read as. Without, it is one to be taught."""
        super().__init__(parent, "Choose a symbol")
        self._added = [label for label in dict.fromkeys(taught) if label not in symbols.TEXT]
        self._labels = [label for label in labels.searchable() if label not in self._added] + self._added
        self._variants, self._variant = variants, ""
        self.always = QCheckBox()
        self.search = QLineEdit(placeholderText=r"Search: \alpha, integral, bold v, \text{or}…")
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
        for widget in (self.search, self.grid, self.always):
            self.column.addWidget(widget)
        self.buttons.insertWidget(0, self._caption)
        self.add_button("Cancel", self.reject)
        self._use = self.add_button("Use", self._choose, primary=True)
        self.resize(12 * _CELL.width() + 52, 400)

        self.search.textChanged.connect(self._fill)
        self.grid.currentItemChanged.connect(self._describe)
        self.grid.itemClicked.connect(self._choose)
        self.always.clicked.connect(self._prefer)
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
            if self._variants is None and label not in self._added and not _can_be_taught(label):
                continue
            item = QListWidgetItem(labels.text_of(label), self.grid)
            item.setData(_LABEL, label)
            item.setData(Qt.ItemDataRole.AccessibleTextRole, labels.name_of(label))
            item.setToolTip(plain_tip(label))
            item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            item.setSizeHint(_CELL)
        self.grid.setCurrentRow(0)
        self._describe()

    def _describe(self) -> None:
        item = self.grid.currentItem()
        label = item.data(_LABEL) if item else ""
        self._caption.setText(f"{label}   {labels.name_of(label)}" if item else "No symbol has that name")
        self._use.setEnabled(item is not None)
        self._variant = _PREFERABLE.get(labels.plain_label(label), "")
        self.always.setVisible(bool(self._variant and self._variants))
        if self._variant and self._variants:
            plain = labels.plain_label(self._variant)
            self.always.setText(
                f"Always read my {labels.text_of(self._variant)} as {self._variant}, not {plain}"
            )
            self.always.setChecked(self._variant in self._variants.preferred)

    def _prefer(self, is_preferred: bool) -> None:
        if self._variants:
            self._variants.prefer(self._variant, is_preferred)

    def _choose(self) -> None:
        if item := self.grid.currentItem():
            self.chosen.emit(item.data(_LABEL))
            self.accept()
