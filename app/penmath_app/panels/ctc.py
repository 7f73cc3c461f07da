"""The CTC panel: what the network reads in the ink, or a matrix from a file, frame by frame."""

import math
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QMenu,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from penmath.decoding.matrix_files import SUFFIXES, write_matrix
from penmath_app.model.decoding import DecodingState
from penmath_app.model.marks import Tint
from penmath_app.model.selection import symbols_of
from penmath_app.model.workspace import Workspace
from penmath_app.panels.base import Panel
from penmath_app.widgets import theme
from penmath_app.widgets.heat_map import FOLDED, HeatMap, Picture, label_name
from penmath_app.widgets.labels import ShrinkingLabel, plain_label, plain_tip

BLANKS = {"Blank as listed": None, "Blank first": 0, "Blank last": -1}


class CtcPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.state = DecodingState.of(workspace)
        self.heat_map = HeatMap()
        self.absence = plain_label(muted=True, wrap=True)
        self.absence.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.read_out = ShrinkingLabel()
        self.read_out.setAccessibleName("Read-out")
        self.read_out.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.warning = plain_label(wrap=True)

        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 2, 8, 4)
        layout.setSpacing(3)
        layout.addLayout(self._tools())
        self.file_bar = self._file_bar()
        for widget in (self.file_bar, self.warning, self.heat_map, self.absence, self.read_out):
            layout.addWidget(widget, int(widget in (self.heat_map, self.absence)))

        self.state.subject_changed.connect(self._draw)
        self.state.decoding_changed.connect(self._draw)
        self.heat_map.pointed.connect(self._point_at_cell)
        self.heat_map.picked.connect(self._select_stroke)
        workspace.pointer_changed.connect(self._point_at_ink)

    def _tools(self) -> QHBoxLayout:
        self.log_scale = _button("Log", "A logarithmic scale, on which unlikely labels show")
        self.all_rows = _button("All rows", "Unfold the labels that are never likely")
        self.curves = _button("Curves", "Each label's probability as a curve")
        row = QHBoxLayout()
        row.setSpacing(2)
        for toggle in (self.log_scale, self.all_rows, self.curves):
            toggle.setCheckable(True)
            toggle.toggled.connect(self._draw)
            row.addWidget(toggle)
        row.addStretch()
        opener = _button("Open…", "A matrix from another network: .npy, .npz, CSV or JSON")
        opener.clicked.connect(self._ask_for_matrix)
        self.exporter = _button("Export", "Save the picture or the matrix")
        menu = QMenu(self.exporter)
        menu.addAction("Picture…", self._ask_to_export_picture)
        menu.addAction("Matrix…", self._ask_to_export_matrix)
        self.exporter.setMenu(menu)
        self.exporter.setProperty("menu_only", True)
        self.exporter.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        row.addWidget(opener)
        row.addWidget(self.exporter)
        return row

    def _file_bar(self) -> QWidget:
        self.file_name = plain_label()
        self.file_name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        alphabet = _button("Alphabet…", "One string of characters, one token a line, or JSON")
        alphabet.clicked.connect(self._ask_for_alphabet)
        self.blank = QComboBox()
        self.blank.setAccessibleName("Blank")
        self.blank.setToolTip("Choose, or type the blank's column")
        self.blank.setEditable(True)
        self.blank.addItems(list(BLANKS))
        self.blank.textActivated.connect(self._choose_blank)
        self.to_ink = _button("Close", "Follow the ink again")
        self.to_ink.clicked.connect(self.state.close_file)
        bar = QWidget()
        row = QHBoxLayout(bar)
        row.setContentsMargins(4, 0, 0, 0)
        row.setSpacing(2)
        for widget in (self.file_name, alphabet, self.blank, self.to_ink):
            row.addWidget(widget, int(widget is self.file_name))
        return bar

    def refresh(self) -> None:
        self.state.follow()
        self._draw()

    def show_selection(self) -> None:
        self.state.follow()

    def open_file(self, path: Path) -> None:
        self.state.open(path)

    def export_picture(self, path: Path) -> None:
        if not self.heat_map.grab().save(str(path), "PNG"):
            self.workspace.complain(f"{path}: the picture could not be written")

    def export_matrix(self, path: Path) -> None:
        if subject := self.state.subject:
            saved = f"Saved {path.name}"
            self.workspace.run(
                None, lambda: write_matrix(path, subject.matrix), lambda _: self.workspace.notify(saved)
            )

    def _draw(self) -> None:
        if not self.isVisible():
            return
        state, subject = self.state, self.state.subject
        self.file_bar.setVisible(state.file is not None)
        if state.file:
            self.file_name.setText(state.file.path.name)
            self.file_name.setToolTip(plain_tip(str(state.file.path)))
            names = {blank: name for name, blank in BLANKS.items()}
            with QSignalBlocker(self.blank):
                self.blank.setCurrentText(names.get(state.file.blank, str(state.file.blank)))
        doubt = subject.matrix.doubt_about_blank() if subject and state.file else None
        self.warning.setText(f"Warning: {doubt}." if doubt else "")
        self.warning.setVisible(doubt is not None)
        self.absence.setText(state.absence)
        self.absence.setVisible(subject is None)
        self.heat_map.setVisible(subject is not None)
        self.exporter.setEnabled(subject is not None)
        if subject:
            self.heat_map.draw(
                Picture(
                    subject.matrix,
                    path=state.decoding.path if state.decoding else None,
                    groups=[(group.start, group.end, colour) for _, group, colour in state.coloured_groups()],
                    logarithmic=self.log_scale.isChecked(),
                    folded=not self.all_rows.isChecked(),
                    curves=self.curves.isChecked(),
                )
            )
        self._point_at_cell(None)

    def _point_at_cell(self, cell: tuple[int, int] | None) -> None:
        subject = self.state.subject
        self.heat_map.mark_frame(cell[0] if cell else None)
        self.read_out.setText(self._describe(cell))
        tints = []
        if cell and subject and subject.ink and (piece := subject.ink.pieces[cell[0]]):
            tints.append(Tint(subject.ids[piece.stroke], theme.current().accent, piece.start, piece.stop))
        self.workspace.tint(self, tints)

    def _point_at_ink(self) -> None:
        pointer, subject = self.workspace.pointer, self.state.subject
        if not (self.isVisible() and subject and subject.ink):
            return
        for frame, piece in enumerate(subject.ink.pieces if pointer else ()):
            if (
                pointer
                and piece
                and subject.ids[piece.stroke] == pointer.stroke
                and pointer.point < piece.stop
            ):
                self._point_at_cell((frame, int(subject.matrix.best_path[frame])))
                return
        self._point_at_cell(None)

    def _describe(self, cell: tuple[int, int] | None) -> str:
        if (subject := self.state.subject) is None:
            return ""
        matrix = subject.matrix
        if cell is None:
            legend = f"  ● pattern, {len(self.heat_map.differences)} differ" if self.state.decoding else ""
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
        subject, reading = self.state.subject, self.workspace.reading
        if subject and subject.ink and (piece := subject.ink.pieces[frame]):
            id = subject.ids[piece.stroke]
            self.state.select(next((strokes for strokes in symbols_of(reading) if id in strokes), {id}))

    def _choose_blank(self, text: str) -> None:
        try:
            self.state.choose_blank(BLANKS[text] if text in BLANKS else int(text))
        except ValueError:
            self.workspace.complain(f"The blank is a column's number, from 0, not {text!r}.")

    def _ask_for_matrix(self) -> None:
        kinds = "Matrices (*.npy *.npz *.csv *.tsv *.json);;All files (*)"
        if name := QFileDialog.getOpenFileName(self, "Open a matrix", "", kinds)[0]:
            self.open_file(Path(name))

    def _ask_for_alphabet(self) -> None:
        folder = str(self.state.file.path.parent) if self.state.file else ""
        if name := QFileDialog.getOpenFileName(self, "Choose the alphabet", folder)[0]:
            self.state.choose_alphabet(Path(name))

    def _ask_to_export_picture(self) -> None:
        if name := QFileDialog.getSaveFileName(self, "Export the picture", "matrix.png", "PNG (*.png)")[0]:
            self.export_picture(Path(name))

    def _ask_to_export_matrix(self) -> None:
        kinds = "Matrices (" + " ".join(f"*{suffix}" for suffix in SUFFIXES) + ")"
        if name := QFileDialog.getSaveFileName(self, "Export the matrix", "matrix.npz", kinds)[0]:
            self.export_matrix(Path(name))


def _button(text: str, tip: str) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setToolTip(tip)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button


def create(workspace: Workspace) -> Panel:
    return CtcPanel(workspace)
