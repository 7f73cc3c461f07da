"""The Lattice panel: a line's readings as a graph, and its paths under a pattern, word list or grammar."""

import pathlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from itertools import islice

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
)

from penmath.decoding.lattices import from_candidates, from_matrix, read_lattice
from penmath.decoding.lattices.correction import Corrector, Path
from penmath.decoding.lattices.lattice import Arc, Lattice
from penmath.errors import PenmathError
from penmath.facade.grammars import load_grammar
from penmath.facade.pages import Points
from penmath.facade.recognition import Recognizer
from penmath.patterns.wordlists import read_words
from penmath_app.model.decoding import DecodingState, ShownMatrix
from penmath_app.model.marks import Tint
from penmath_app.model.workspace import Workspace
from penmath_app.panels.base import Panel
from penmath_app.widgets import theme
from penmath_app.widgets.labels import plain_label
from penmath_app.widgets.lattice_view import MAX_ARCS, LatticeView, label_text

SYMBOLS, CTC, FILE = SOURCES = "Symbols", "CTC matrix", "File…"
GRAMMAR, PATTERN, WORDS = "Grammar", "Pattern", "Word list"
HINTS = {
    PATTERN: "A pattern such as [0-9]+; none takes any path",
    GRAMMAR: "arithmetic, math, or a grammar file",
    WORDS: "A file with one word a line",
}
PATHS = 8
"""How many are listed."""
EXAMPLE_NOTE = "An example, until you write a line. Try the grammar arithmetic on it."
NO_FILE = "Choose File… again to open a lattice."
NO_PATH = "No path through the lattice is accepted. Change or clear the language above."
EXAMPLE = Lattice.of(
    [
        (0, 1, "l", 0.4),
        (0, 1, "1", 1.1),
        (1, 2, "2", 0.3),
        (1, 2, "z", 1.4),
        (2, 3, "t", 0.5),
        (2, 3, "+", 0.9),
        (3, 4, "S", 0.6),
        (3, 4, "5", 0.8),
    ],
    start=0,
    finals={4: 0.0},
)
"""12+5 in a careless hand. Its cheapest path is l2tS."""


class LatticePanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._decoding = DecodingState.of(workspace)
        self._lattice: Lattice | None = None
        self._opened: Lattice | None = None
        self._found: list[Path] = []
        self._line: frozenset[int] = frozenset()
        self._texts = {GRAMMAR: "arithmetic", PATTERN: "", WORDS: ""}
        self._corrector = _lazy_corrector(PATTERN, "")

        self.source, self.kind = QComboBox(), QComboBox()
        self.source.addItems(SOURCES)
        self.source.setAccessibleName("Source of the lattice")
        self.kind.addItems(list(HINTS))
        self.kind.setAccessibleName("Kind of language")
        self.language = QLineEdit(placeholderText=HINTS[PATTERN])
        self.language.setAccessibleName("Language")
        self.browse = QPushButton("Open…")
        self.split = QCheckBox("Split into pieces")
        self.split.setToolTip("Accept a row of accepted pieces, as a row of words")
        self.keep = QPushButton("Keep")
        self.keep.setToolTip("Lock the symbols of this path on the page")
        self.view = LatticeView()
        self.paths = QTreeWidget()
        self.status = plain_label(muted=True, wrap=True)
        self._lay_out()
        self.browse.hide()
        self.setFocusProxy(self.paths)

        self._decoding.shown_changed.connect(self._take_matrix)
        self.source.activated.connect(self._change_source)
        self.kind.currentTextChanged.connect(self._change_kind)
        self.language.textChanged.connect(self._change_language)
        self.browse.clicked.connect(self._browse_for_language)
        self.split.toggled.connect(self._solve)
        self.keep.clicked.connect(self._keep)
        self.paths.currentItemChanged.connect(self._show_path)
        self.view.arc_clicked.connect(self._select)

    def _lay_out(self) -> None:
        self.paths.setAccessibleName("Accepted paths")
        self.paths.setColumnCount(2)
        self.paths.setHeaderHidden(True)
        self.paths.setRootIsDecorated(False)
        self.paths.setMinimumHeight(44)
        self.paths.header().setStretchLastSection(False)
        self.paths.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.paths.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.paths.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.view.setSizePolicy(self.paths.sizePolicy())
        layout = QVBoxLayout(self)
        for widgets in (self.source, self.split, self.keep), (self.kind, self.language, self.browse):
            layout.addLayout(row := QHBoxLayout())
            for widget in widgets:
                row.addWidget(widget, stretch=widget is widgets[1])
        self._results = QHBoxLayout()
        self._results.addWidget(self.view, 2)
        self._results.addWidget(self.paths, 1)
        layout.addLayout(self._results, 1)
        layout.addWidget(self.status)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The paths stand below the graph where there is height for both, and otherwise beside it."""
        direction = QHBoxLayout.Direction
        is_low = self.height() < self.width() * 2 / 3
        self._results.setDirection(direction.LeftToRight if is_low else direction.TopToBottom)

    @property
    def path(self) -> Path | None:
        """The path that is drawn."""
        row = self.paths.currentIndex().row()
        return self._found[row] if row >= 0 else None

    def open_file(self, path: pathlib.Path) -> None:
        self._opened = read_lattice(path)
        self.source.setCurrentText(FILE)
        self.refresh()

    def text_to_copy(self) -> str:
        return self.path.text if self.path else ""

    def refresh(self) -> None:
        self._line = self._line_in_focus()
        page, source = self.workspace.page, self.source.currentText()
        strokes = {id: stroke.points for id, stroke in page.strokes.items() if id in self._line}
        self.workspace.jobs.cancel(self)
        if source == CTC:
            self._decoding.follow()
            self._take_matrix()
        elif source == FILE or not strokes:
            self._take(self._opened if source == FILE else EXAMPLE)
        else:
            self.workspace.jobs.ask(self, partial(_read_symbols, strokes), self._take, self._fail)

    def show_selection(self) -> None:
        if self.source.currentText() == CTC:
            self._decoding.follow()
        elif self.workspace.selection and self._line_in_focus() != self._line:
            self.refresh()
        self.view.mark(self.workspace.selection)

    def _line_in_focus(self) -> frozenset[int]:
        region = self.workspace.focus.current
        return frozenset(region.strokes) if region else frozenset()

    def _take_matrix(self) -> None:
        if self.isVisible() and self.source.currentText() == CTC:
            if shown := self._decoding.shown:
                self.workspace.jobs.run(self, partial(_read_frames, shown), self._take, self._fail)
            else:
                self._fail(self._decoding.why_empty)

    def _take(self, lattice: Lattice | None) -> None:
        self._lattice = lattice
        self._solve()

    def _fail(self, message: str) -> None:
        self._lattice = None
        self.workspace.jobs.cancel(self)
        self.workspace.jobs.cancel((self, "paths"))
        self._show([], message)

    def _solve(self) -> None:
        lattice, corrector, split = self._lattice, self._corrector, self.split.isChecked()
        channel = self, "paths"
        if lattice is None:
            self.workspace.jobs.cancel(channel)
            self._show([], NO_FILE if self.source.currentText() == FILE else "")
            return
        is_large = len(lattice.arcs) > MAX_ARCS
        note = "The lattice is too large to draw whole." if is_large else EXAMPLE_NOTE * (lattice is EXAMPLE)
        self.workspace.jobs.run(
            channel,
            lambda: list(
                islice(corrector().paths(lattice, split=split, distinct=True), 1 if is_large else PATHS)
            ),
            lambda found: self._show(found, note if found else NO_PATH),
            partial(self._show, []),
        )

    def _show(self, found: list[Path], message: str) -> None:
        self._found = found
        self.status.setText(message)
        self.status.setVisible(bool(message))
        with QSignalBlocker(self.paths):
            self.paths.clear()
            for path in found:
                pieces = ("".join(label_text(arc.label) for arc in part) for part in path.parts)
                row = QTreeWidgetItem(self.paths, ["    ".join(pieces), f"{path.penalty:.2f}"])
                row.setForeground(1, theme.current().muted)
                row.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                row.setToolTip(1, "The path's penalty")
            self.paths.setCurrentIndex(self.paths.model().index(0, 0))
        self._show_path()

    def _show_path(self) -> None:
        path = self.path
        self.view.draw(self._lattice, path)
        self.view.mark(self.workspace.selection)
        is_of_symbols = self.source.currentText() == SYMBOLS and self._lattice is not EXAMPLE
        self.keep.setEnabled(path is not None and is_of_symbols)
        parts = enumerate(path.parts if path and self.isVisible() else ())
        pieces = {stroke: n for n, part in parts for arc in part for stroke in arc.evidence}
        self.workspace.marks.tint(self, (Tint(stroke, piece) for stroke, piece in pieces.items()))

    def _select(self, arc: Arc) -> None:
        self._decoding.select(arc.evidence)

    def _keep(self) -> None:
        arcs = [arc for arc in self.path.arcs if arc.label] if self.path else []
        self.workspace.corrections.force([(arc.evidence, arc.label) for arc in arcs])

    def _change_source(self) -> None:
        if self.source.currentText() == FILE and (
            name := QFileDialog.getOpenFileName(self, "Open a lattice")[0]
        ):
            try:
                self._opened = read_lattice(name)
            except PenmathError as error:
                self.workspace.messages.complain(str(error))
        self.refresh()

    def _change_kind(self, kind: str) -> None:
        self.language.setPlaceholderText(HINTS[kind])
        self.browse.setVisible(kind != PATTERN)
        with QSignalBlocker(self.language):
            self.language.setText(self._texts[kind])
        self._change_language(self._texts[kind])

    def _change_language(self, text: str) -> None:
        self._texts[self.kind.currentText()] = text
        self._corrector = _lazy_corrector(self.kind.currentText(), text)
        self._solve()

    def _browse_for_language(self) -> None:
        if name := QFileDialog.getOpenFileName(self, f"Open a {self.kind.currentText().lower()}")[0]:
            self.language.clear()  # So that choosing the same file again reads it anew.
            self.language.setText(name)


def _lazy_corrector(kind: str, text: str) -> Callable[[], Corrector]:
    """Built by the first job that needs it, off the interface's thread."""

    @cache
    def corrector() -> Corrector:
        if kind == PATTERN or not text:
            return Corrector(text or "(?s).*")
        return (
            Corrector(load_grammar(text)) if kind == GRAMMAR else Corrector(r"\L<w>", {"w": read_words(text)})
        )

    return corrector


def _read_symbols(strokes: Mapping[int, Points], recognizer: Recognizer) -> Lattice:
    return from_candidates(recognizer.candidates(strokes), strokes)


def _read_frames(shown: ShownMatrix) -> Lattice:
    """The matrix's lattice, with strokes for evidence in the place of frames."""
    lattice = from_matrix(shown.matrix.log_probs, shown.matrix.alphabet.labels)

    def on_ink(arc: Arc) -> Arc:
        pieces = [shown.ink.pieces[frame] for frame in arc.evidence] if shown.ink else []
        return arc._replace(evidence=frozenset(shown.ids[piece.stroke] for piece in pieces if piece))

    return replace(lattice, arcs=tuple(map(on_ink, lattice.arcs)))


def create(workspace: Workspace) -> LatticePanel:
    return LatticePanel(workspace)
