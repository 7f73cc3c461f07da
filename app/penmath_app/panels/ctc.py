"""The CTC panel: what the network reads in the ink, or a matrix from a file, frame by frame."""

import math
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QFileDialog,
    QHBoxLayout,
    QMenu,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
)

from penmath.decoding.inspection import SUFFIXES, write_matrix
from penmath_app.model.decoding import DecodingState
from penmath_app.model.marks import Tint, Tone
from penmath_app.model.selection import symbols_of
from penmath_app.model.workspace import Workspace
from penmath_app.panels.base import Panel
from penmath_app.panels.ctc_bars import FileBar, TruthBar, small_button
from penmath_app.widgets.heat_map import (
    FOLDED,
    LABEL_WIDTH,
    RIGHT_MARGIN,
    ZOOM_STEP,
    HeatMap,
    MatrixDrawing,
    label_name,
)
from penmath_app.widgets.labels import ShrinkingLabel, plain_label
from penmath_app.widgets.overview import Overview


class CtcPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.state = DecodingState.of(workspace)
        self.heat_map = HeatMap()
        self.why_empty = plain_label(muted=True, wrap=True)
        self.why_empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.read_out = ShrinkingLabel()
        self.read_out.setAccessibleName("Read-out")
        self.read_out.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.warning = plain_label(wrap=True)

        self.overview = Overview()
        self.file_bar = FileBar(workspace)
        self.truth_bar = TruthBar()
        self._lay_out()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

        self.state.shown_changed.connect(self._draw)
        self.state.decoding_changed.connect(self._draw)
        self.heat_map.pointed.connect(self._point_at_cell)
        self.heat_map.view_changed.connect(self.overview.show_view)
        self.overview.valueChanged.connect(self.heat_map.scroll_to)
        self.truth_bar.stepped.connect(self.heat_map.show_frames)
        self.heat_map.picked.connect(self._select_stroke)
        workspace.focus.pointer_changed.connect(self._point_at_ink)

    def _lay_out(self) -> None:
        under_cells = QHBoxLayout()
        under_cells.setContentsMargins(LABEL_WIDTH, 0, RIGHT_MARGIN, 0)
        under_cells.addWidget(self.overview)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 0, 8, 6)
        layout.setSpacing(3)
        layout.addLayout(self._tools())
        layout.addWidget(self.warning)
        layout.addWidget(self.heat_map, 1)
        layout.addWidget(self.why_empty, 1)
        layout.addLayout(under_cells)
        layout.addWidget(self.truth_bar)

    def _tools(self) -> QHBoxLayout:
        self.log_scale = small_button("Log", "A logarithmic scale, on which unlikely labels show")
        self.all_rows = small_button("All rows", "Unfold the labels that are never likely")
        self.curves = small_button("Curves", "Each label's probability as a curve")
        row = QHBoxLayout()
        row.setSpacing(2)
        for toggle in (self.log_scale, self.all_rows, self.curves):
            toggle.setCheckable(True)
            toggle.toggled.connect(self._draw)
            row.addWidget(toggle)
        for text, name, slot in (
            ("−", "Zoom out", partial(self.heat_map.zoom, 1 / ZOOM_STEP)),
            ("+", "Zoom in", partial(self.heat_map.zoom, ZOOM_STEP)),
            ("Fit", "Show all frames", self.heat_map.show_all),
        ):
            button = small_button(text, name)
            button.setAccessibleName(name)
            button.clicked.connect(slot)
            row.addWidget(button)
        row.addSpacing(10)
        row.addWidget(self.read_out, 1)
        row.addWidget(self.file_bar, 2)
        opener = small_button("Open…", "A matrix from another network: .npy, .npz, CSV or JSON")
        opener.clicked.connect(self._ask_for_matrix)
        self.exporter = small_button("Export", "Save the picture or the matrix")
        menu = QMenu(self.exporter)
        menu.addAction("Picture…", self._ask_to_export_picture)
        menu.addAction("Matrix…", self._ask_to_export_matrix)
        self.exporter.setMenu(menu)
        self.exporter.setProperty("menu_only", True)
        self.exporter.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        row.addWidget(opener)
        row.addWidget(self.exporter)
        return row

    def refresh(self) -> None:
        self.state.follow()
        self._draw()

    def show_selection(self) -> None:
        self.state.follow()

    def open_file(self, path: Path) -> None:
        self.state.open(path)

    def text_to_copy(self) -> str:
        return self.heat_map.text if self.state.shown else ""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The keys that scroll and zoom work wherever in the panel the focus is."""
        if not self.heat_map.navigate(event):
            super().keyPressEvent(event)

    def export_picture(self, path: Path) -> None:
        if not self.heat_map.grab().save(str(path), "PNG"):
            self.workspace.messages.complain(f"{path}: the picture could not be written")

    def export_matrix(self, path: Path) -> None:
        if shown := self.state.shown:
            saved = f"Saved {path.name}"
            self.workspace.jobs.run(
                None,
                lambda: write_matrix(path, shown.matrix),
                lambda _: self.workspace.messages.notify(saved),
            )

    def _draw(self) -> None:
        if not self.isVisible():
            return
        state, shown = self.state, self.state.shown
        self.file_bar.refresh()
        self.truth_bar.refresh(state)
        remarks = [f"Note: {note}." for note in shown.matrix.notes] if shown else []
        if shown and state.file and (doubt := shown.matrix.doubt_about_blank()):
            remarks.append(f"Warning: {doubt}.")
        self.warning.setText("  ".join(remarks))
        self.warning.setVisible(bool(remarks))
        self.why_empty.setText(state.why_empty)
        self.why_empty.setVisible(shown is None)
        self.heat_map.setVisible(shown is not None)
        self.overview.setVisible(shown is not None)
        self.exporter.setEnabled(shown is not None)
        if shown:
            comparison = state.comparison
            self.heat_map.draw(
                MatrixDrawing(
                    shown.matrix,
                    path=state.decoding.path if state.decoding else None,
                    groups=[(group.start, group.end) for _, group in state.groups()],
                    truth=comparison.forced.path if comparison and comparison.forced else None,
                    lost=[(lost.start, lost.end) for lost in comparison.lost] if comparison else (),
                    logarithmic=self.log_scale.isChecked(),
                    folded=not self.all_rows.isChecked(),
                    curves=self.curves.isChecked(),
                )
            )
            blank = shown.matrix.log_probs[:, shown.matrix.alphabet.blank]
            self.overview.show_matrix(1 - np.exp(blank), self.heat_map.differences)
            self.overview.show_view(*self.heat_map.map.viewRange()[0])
        self._point_at_cell(None)

    def _point_at_cell(self, cell: tuple[int, int] | None) -> None:
        shown = self.state.shown
        self.heat_map.mark_frame(cell[0] if cell else None)
        self.read_out.setText(self._describe(cell))
        tints = []
        if cell and shown and shown.ink and (piece := shown.ink.pieces[cell[0]]):
            tints.append(Tint(shown.ids[piece.stroke], Tone.ACCENT, piece.start, piece.stop))
        self.workspace.marks.tint(self, tints)

    def _point_at_ink(self) -> None:
        pointer, shown = self.workspace.focus.pointer, self.state.shown
        if not (self.isVisible() and shown and shown.ink):
            return
        for frame, piece in enumerate(shown.ink.pieces if pointer else ()):
            if pointer and piece and shown.ids[piece.stroke] == pointer.stroke and pointer.point < piece.stop:
                self._point_at_cell((frame, int(shown.matrix.best_path[frame])))
                return
        self._point_at_cell(None)

    def _describe(self, cell: tuple[int, int] | None) -> str:
        if (shown := self.state.shown) is None:
            return ""
        matrix = shown.matrix
        if cell is None:
            legend = "  ● pattern" if self.state.decoding else ""
            if self.heat_map.drawing and self.heat_map.drawing.truth is not None:
                legend += "  ◆ truth"
            elif legend:
                legend += f", {len(self.heat_map.differences)} differ"
            return f"{matrix.assumed or f'{len(matrix.log_probs):,} frames'}  ○ best path{legend}"
        frame, label = cell
        if label == FOLDED:
            folded = set(range(len(matrix.alphabet.labels))).difference(self.heat_map.rows)
            label = max(folded, key=matrix.log_probs[frame].__getitem__)
        log_prob = matrix.log_probs[frame, label]
        name = label_name(matrix.alphabet.labels[label])
        return f"frame {frame}   {name}   p = {math.exp(log_prob):.3g}   ln p = {log_prob:.2f}"

    def _select_stroke(self, frame: int) -> None:
        """Select the symbol that the page's reading has at this frame's ink."""
        shown, reading = self.state.shown, self.workspace.reading
        if shown and shown.ink and (piece := shown.ink.pieces[frame]):
            id = shown.ids[piece.stroke]
            self.state.select(next((strokes for strokes in symbols_of(reading) if id in strokes), {id}))

    def _ask_for_matrix(self) -> None:
        kinds = "Matrices (*.npy *.npz *.csv *.tsv *.json);;All files (*)"
        if name := QFileDialog.getOpenFileName(self, "Open a matrix", "", kinds)[0]:
            self.open_file(Path(name))

    def _ask_to_export_picture(self) -> None:
        if name := QFileDialog.getSaveFileName(self, "Export the picture", "matrix.png", "PNG (*.png)")[0]:
            self.export_picture(Path(name))

    def _ask_to_export_matrix(self) -> None:
        kinds = "Matrices (" + " ".join(f"*{suffix}" for suffix in SUFFIXES) + ")"
        if name := QFileDialog.getSaveFileName(self, "Export the matrix", "matrix.npz", kinds)[0]:
            self.export_matrix(Path(name))


def create(workspace: Workspace) -> Panel:
    return CtcPanel(workspace)
