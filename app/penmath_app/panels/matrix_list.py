"""The Files panel: a folder's matrices, the worst first if their truth is known."""

from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QVBoxLayout

from penmath_app.model.decoding import DecodingState
from penmath_app.model.matrix_scores import Score, Scores
from penmath_app.model.workspace import Workspace
from penmath_app.panels import MATRIX_SUFFIXES
from penmath_app.panels.base import Panel
from penmath_app.widgets import theme
from penmath_app.widgets.labels import plain_label, plain_tip

NAME, ERRORS, RATE = range(3)
"""The columns."""
EMPTY = "Drop a folder on the window."
MAX_TIP = 300
"""Characters of a text in a tool tip."""


class MatrixListPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._state = DecodingState.of(workspace)
        self._scores = Scores(workspace.jobs, self)
        self._folder = Path()
        self._paths: list[Path] = []
        self.rows: list[Score] = []
        self._leads = False
        """Until the user picks a file or closes it, the first row's is shown, whichever that comes to be."""
        self.list = _table()
        self.summary = plain_label(EMPTY, muted=True, wrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 8, 6)
        layout.addWidget(self.list, 1)
        layout.addWidget(self.summary)
        self.setFocusProxy(self.list)
        self.list.currentItemChanged.connect(self._choose)
        self._state.legend_changed.connect(self._score)
        self._state.constraint_changed.connect(self._score)
        self._state.closed.connect(self._let_go)
        self._scores.advanced.connect(self._show_scores)
        theme.notifier.changed.connect(self._fill)

    def open_file(self, path: Path) -> None:
        def opened(paths: list[Path]) -> None:
            self._folder, self._paths, self._leads = path, paths, True

        self._state.open_folder(path, MATRIX_SUFFIXES, opened)

    def text_to_copy(self) -> str:
        """The marked file's path."""
        item = self.list.currentItem()
        return str(self.rows[self.list.indexOfTopLevelItem(item)].path) if item else ""

    def _score(self) -> None:
        legend, file = self._state.legend, self._state.file
        if file and file.path not in self._paths:  # The legend is now another folder's.
            self._paths = []
        paths = [path for path in self._paths if not legend.is_made_of(path)]
        if {row.path for row in self.rows} != set(paths) or not legend.truths:
            self._show_rows([Score(path) for path in paths])
        self._scores.start(paths if legend.truths else (), legend, self._state.constraint)

    def _show_scores(self) -> None:
        scores = self._scores
        if not scores.paths:
            count = f"{len(self.rows):,} in {self._folder.absolute().name}"
            self.summary.setText(
                f"{count}. Choose their truth to see the worst first." if self.rows else EMPTY
            )
        elif not scores.is_complete:
            self.summary.setText(f"Decoding {len(scores.done) + 1:,} of {len(scores.paths):,}…")
        else:
            self.summary.setText(self._rates())
            self._show_rows(scores.worst_first())

    def _rates(self) -> str:
        total = self._scores.total()
        if not total.texts:
            return "No line of the truth names any of these files."
        lines = [
            f"Character errors {total.character_error_rate:.2%}",
            f"Word errors {total.word_error_rate:.2%}",
            f"{total.wrong_texts:,} of {total.texts:,} wrong"
            + " under the pattern" * bool(self._state.constraint.pattern),
        ]
        if without := len(self._scores.done) - total.texts:
            lines.append(f"{without:,} more without a truth")
        return "\n".join(lines)

    def _show_rows(self, rows: list[Score]) -> None:
        self.rows = rows
        self._fill()
        if rows and self._leads:
            with QSignalBlocker(self.list):
                self.list.setCurrentItem(self.list.topLevelItem(0))  # type: ignore[arg-type]
            self._state.open_listed(rows[0].path)

    def _fill(self) -> None:
        shown = self._state.file.path if self._state.file else None
        with QSignalBlocker(self.list):
            self.list.clear()
            for row in self.rows:
                self.list.addTopLevelItem(item := _item(row, self._folder))
                if row.path == shown:
                    self.list.setCurrentItem(item)
        has_rates = any(row.counts for row in self.rows)
        self.list.setHeaderHidden(not has_rates)
        for column in (ERRORS, RATE):
            self.list.setColumnHidden(column, not has_rates)

    def _let_go(self) -> None:
        self._leads = False
        self._fill()

    def _choose(self, item: QTreeWidgetItem | None) -> None:
        if item:
            self._leads = False
            self._state.open_listed(self.rows[self.list.indexOfTopLevelItem(item)].path)


def _item(row: Score, folder: Path) -> QTreeWidgetItem:
    name, counts = str(row.path.relative_to(folder)), row.counts
    errors = "no text" if row.problem else f"{counts.errors:,}" if counts else ""
    item = QTreeWidgetItem([name, errors, f"{counts.character_error_rate:.0%}" if counts else ""])
    tip = [name, row.problem or row.text[:MAX_TIP], row.truth and f"Truth: {row.truth[:MAX_TIP]}"]
    for column in (NAME, ERRORS, RATE):
        item.setToolTip(column, plain_tip("\n".join(filter(None, tip))))
    for column in (ERRORS, RATE):
        item.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        item.setForeground(column, theme.current().danger if errors != "0" else theme.current().muted)
    return item


def _table() -> QTreeWidget:
    table = QTreeWidget()
    table.setAccessibleName("Matrix files")
    table.setRootIsDecorated(False)
    table.setUniformRowHeights(True)
    table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
    table.setHeaderLabels(["File", "Errors", "Rate"])
    table.setHeaderHidden(True)
    header = table.header()
    header.setStretchLastSection(False)
    header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    header.setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
    return table


def create(workspace: Workspace) -> MatrixListPanel:
    return MatrixListPanel(workspace)
