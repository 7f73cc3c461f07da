"""The dialogs that teach the recogniser a symbol, and list what it has been taught."""

from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QHBoxLayout, QLineEdit, QPushButton, QWidget

from penmath.errors import PenmathError
from penmath.facade.pages import Stroke
from penmath.facade.readings import symbols
from penmath.facade.teaching import MAX_SYMBOL_STROKES, ROLES, Sample, make_sample
from penmath_app.canvas.pad import Pad
from penmath_app.model.workspace import Workspace
from penmath_app.widgets.dialog import Dialog
from penmath_app.widgets.fonts import source_font
from penmath_app.widgets.labels import plain_label
from penmath_app.window.ink_list import InkList, Row
from penmath_app.window.palette import SymbolPalette

PADS = 4
ADVICE = "Write it once in each box, as you usually do."


class TeachDialog(Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Teach a symbol")
        self._workspace = workspace
        self._selection = (
            workspace.selection if len(workspace.selection) <= MAX_SYMBOL_STROKES else frozenset()
        )
        self.label = QLineEdit(placeholderText=r"Its LaTeX, such as z, \xi or \aleph")
        self.label.setFont(source_font())
        self.label.setAccessibleName("The symbol's LaTeX")
        browse = QPushButton("&Browse…", autoDefault=False)
        self.role = QComboBox()
        self.role.setAccessibleName("Role of a new symbol")
        for role, meaning in ROLES.items():
            self.role.addItem(meaning, role)
        self.pads = [Pad(f"Sample {number}") for number in range(1, PADS + 1)]
        self.use_selection = QCheckBox("The &selected ink is a sample too")
        self.use_selection.setChecked(bool(self._selection))
        self.message = plain_label(ADVICE, muted=True, wrap=True)

        pads, form = QHBoxLayout(), QGridLayout()
        form.addWidget(plain_label("Symbol"), 0, 0)
        form.addWidget(self.label, 0, 1)
        form.addWidget(browse, 0, 2)
        form.addWidget(plain_label("If new, it is"), 1, 0)
        form.addWidget(self.role, 1, 1, 1, 2)
        for pad in self.pads:
            pads.addWidget(pad)
            pad.changed.connect(self._enable)
        self.column.addLayout(form)
        self.column.addLayout(pads)
        self.column.addWidget(self.use_selection)
        self.column.addWidget(self.message, 1)
        self.use_selection.setVisible(bool(self._selection))
        self.add_button("C&lear", self._clear)
        self.add_button("Cancel", self.reject)
        self.teach_button = self.add_button("Teach", self._teach, primary=True)

        browse.clicked.connect(self._browse)
        self.label.textChanged.connect(self._recall_role)
        self.label.textChanged.connect(self._enable)
        self.use_selection.toggled.connect(self._enable)
        self._enable()

    def _recall_role(self, label: str) -> None:
        """More samples of a taught symbol must not give it a second role by oversight."""
        roles = {sample.label: sample.role for sample in self._workspace.teaching.samples}
        if (place := self.role.findData(roles.get(label.strip()))) >= 0:
            self.role.setCurrentIndex(place)

    def _enable(self) -> None:
        label = self.label.text().strip()
        self.role.setEnabled(label not in symbols.TEXT)
        has_samples = self.use_selection.isChecked() or any(pad.strokes for pad in self.pads)
        self.teach_button.setEnabled(bool(label) and has_samples)

    def _clear(self) -> None:
        for pad in self.pads:
            pad.clear()

    def _browse(self) -> None:
        palette = SymbolPalette(self, taught=[sample.label for sample in self._workspace.teaching.samples])
        palette.chosen.connect(self.label.setText)
        palette.open()

    def _teach(self) -> None:
        workspace, label, role = self._workspace, self.label.text(), self.role.currentData()
        try:
            written = [[stroke.points for stroke in pad.strokes] for pad in self.pads]
            samples = [make_sample(label, strokes, role) for strokes in written if strokes]
            if self.use_selection.isChecked():
                samples.append(workspace.teaching.sample_from_page(self._selection, label, role))
        except PenmathError as error:
            self.message.setText(str(error))
            return
        workspace.teaching.change(lambda store: store.add(*samples), f"Learned {samples[0].label}")
        self.accept()


class TaughtDialog(Dialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent, "Taught symbols")
        self._workspace = workspace
        self._samples: list[Sample] = []
        self.list = InkList("Taught samples", "Nothing has been taught yet. See Tools ▸ Teach a Symbol.", 56)
        self.list.setSelectionMode(InkList.SelectionMode.ExtendedSelection)
        self.column.addWidget(self.list)
        self.delete_button = self.add_button("&Delete", self._delete)
        self.add_button("Close", self.accept, primary=True)
        self.resize(420, 420)
        workspace.teaching.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        self._samples = sorted(self._workspace.teaching.samples, key=lambda sample: sample.label)
        self.list.show_rows(
            Row(tuple(map(Stroke, sample.strokes)), sample.label, _description(sample))
            for sample in self._samples
        )
        self.delete_button.setEnabled(bool(self._samples))

    def _delete(self) -> None:
        ids = [self._samples[index.row()].id for index in self.list.selectedIndexes()]
        self._workspace.teaching.change(lambda store: store.delete(*ids))


def _description(sample: Sample) -> str:
    if sample.role:
        return f"New: {ROLES.get(sample.role, sample.role)}"
    return "From a page" if sample.context else "Written as a sample"
