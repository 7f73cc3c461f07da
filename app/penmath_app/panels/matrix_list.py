"""The Files panel: the matrices of a folder, of which the chosen one is shown in the CTC panel."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QListWidget, QVBoxLayout

from penmath_app.model.decoding import DecodingState, matrix_files_in
from penmath_app.model.workspace import Workspace
from penmath_app.panels import MATRIX_SUFFIXES
from penmath_app.panels.base import Panel
from penmath_app.widgets.labels import ShrinkingLabel


class MatrixListPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._state = DecodingState.of(workspace)
        self._paths: list[Path] = []
        self.list = QListWidget()
        self.list.setUniformItemSizes(True)
        self.list.setAccessibleName("Matrix files")
        self.summary = ShrinkingLabel()
        self.summary.setText("Drop a folder on the window.")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 8, 6)
        layout.addWidget(self.list, 1)
        layout.addWidget(self.summary)
        self.setFocusProxy(self.list)
        self.list.currentRowChanged.connect(self._open_row)

    def open_file(self, path: Path) -> None:
        self.workspace.jobs.run(
            self, partial(matrix_files_in, path, MATRIX_SUFFIXES), partial(self._show, path)
        )

    def text_to_copy(self) -> str:
        return str(self._paths[self.list.currentRow()]) if self._paths else ""

    def _show(self, folder: Path, paths: list[Path]) -> None:
        self.list.setCurrentRow(-1)
        self.list.clear()
        self._paths = paths
        self.list.addItems([str(path.relative_to(folder)) for path in paths])
        self.summary.setText(f"{len(paths):,} in {folder.absolute().name}")
        self.list.setCurrentRow(0)

    def _open_row(self, row: int) -> None:
        if row >= 0:
            self._state.open(self._paths[row])


def create(workspace: Workspace) -> MatrixListPanel:
    return MatrixListPanel(workspace)
