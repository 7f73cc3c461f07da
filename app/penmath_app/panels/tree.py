"""The Tree panel: the chosen parse, with each part's rule, relation and grade."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QTreeWidget, QTreeWidgetItem, QVBoxLayout

from penmath.facade.readings import Reading
from penmath_app.model.selection import enclosing_parts
from penmath_app.model.workspace import Workspace
from penmath_app.panels.base import Panel
from penmath_app.widgets import theme
from penmath_app.widgets.labels import plain_label, plain_tip

PART, KIND, RELATION, GRADE = range(4)
OPEN_AT_FIRST = 60
"""Parts are opened, level by level, until there are this many rows. The rest are made when opened."""
LEAST_PART = 40
"""Pixels that the deepest part has for its text."""
EMPTY = "The parse of what you write appears here."


class _Row(QTreeWidgetItem):
    def __init__(self, part: Reading) -> None:
        super().__init__([" ".join(part.latex.split()), part.kind, part.relation or "", f"{part.grade:.2f}"])
        self.part = part
        self.inner: list[_Row] = []
        self.setToolTip(PART, plain_tip(part.latex))
        self.setToolTip(KIND, plain_tip(f"{part.kind}\n{part.rule}"))
        self.setForeground(RELATION, theme.current().muted)
        self.setTextAlignment(GRADE, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        if part.children:
            self.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)

    def fill(self) -> None:
        if not self.inner:
            self.inner = [_Row(child) for child in self.part.children]
            self.addChildren(self.inner)


class TreePanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._root: _Row | None = None
        self.tree = QTreeWidget()
        self.tree.setIndentation(12)
        self.tree.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.tree.setUniformRowHeights(True)
        self.tree.setAccessibleName("Parse tree")
        self.tree.setHeaderLabels(["Part", "Kind", "Relation", "Grade"])
        header = self.tree.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        for column in (PART, KIND):
            header.setSectionResizeMode(column, QHeaderView.ResizeMode.Fixed)
        header.resizeSection(KIND, self.fontMetrics().horizontalAdvance("juxtaposition") + 12)
        self.rule = plain_label(EMPTY, muted=True, wrap=True)
        self.rule.setAccessibleName("Rule")
        layout = QVBoxLayout(self)
        layout.addWidget(self.tree, 1)
        layout.addWidget(self.rule)
        self.tree.itemExpanded.connect(_Row.fill)
        self.tree.itemExpanded.connect(self._fit_parts)
        self.tree.itemSelectionChanged.connect(self._select)

    def refresh(self) -> None:
        reading = self._reading_in_focus()
        with QSignalBlocker(self.tree):
            self.tree.clear()
            self._root = _Row(reading) if reading else None
            rows = [self._root] if self._root else []
            self.tree.addTopLevelItems(rows)
            for row in rows:
                if len(rows) < OPEN_AT_FIRST:
                    rows += self._open(row)
        self.show_selection()

    def show_selection(self) -> None:
        """Mark the least part that holds the selection."""
        row = self._root
        if (row.part if row else None) is not self._reading_in_focus():
            self.refresh()
            return
        parts = enclosing_parts(row.part, self.workspace.selection) if row else []
        with QSignalBlocker(self.tree):
            self.tree.clearSelection()
            for part in parts[1:]:
                row = next(inner for inner in self._open(row) if inner.part is part) if row else None
            if row and parts:
                self.tree.setCurrentItem(row)
        self.rule.setText(row.part.rule if row else EMPTY)
        self._fit_parts()

    def _reading_in_focus(self) -> Reading | None:
        """The current formula, or all formulas together if the selection reaches beyond it."""
        formula = self.workspace.focus.region
        return formula if formula and self.workspace.selection <= formula.strokes else self.workspace.reading

    def text_to_copy(self) -> str:
        """The semantic tree of the marked part, or else of the whole."""
        row = next(iter(self.tree.selectedItems()), self._root)
        return row.part.tree if isinstance(row, _Row) else ""

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_parts()

    def _fit_parts(self) -> None:
        """The parts take the spare width. A deep tree scrolls sideways, or its indents would hide them."""
        rows = [self._root] if self._root else []
        depth = 0
        while rows := [inner for row in rows if row.isExpanded() for inner in row.inner]:
            depth += 1
        tree = self.tree
        others = sum(tree.columnWidth(column) for column in (KIND, RELATION, GRADE))
        spare = tree.width() - 2 * tree.frameWidth() - tree.verticalScrollBar().sizeHint().width() - others
        tree.setColumnWidth(PART, max(spare, (depth + 1) * tree.indentation() + LEAST_PART))

    def _open(self, row: _Row) -> list[_Row]:
        row.fill()
        row.setExpanded(True)
        return row.inner

    def _select(self) -> None:
        rows = [row for row in self.tree.selectedItems() if isinstance(row, _Row)]
        self.workspace.focus.select(rows[0].part.strokes if rows else ())


def create(workspace: Workspace) -> TreePanel:
    return TreePanel(workspace)
