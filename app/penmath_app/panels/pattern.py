"""The pattern panel: the most likely text of the current matrix that fits a pattern, as it is typed."""

import html
import re
from functools import partial
from itertools import groupby
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QMenu,
    QPushButton,
    QSizePolicy,
    QSpinBox,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
)

from penmath.decoding.inspection import METHODS, PRESETS, Decoding, keyword_pattern
from penmath.patterns.wordlists import read_words
from penmath_app.model.decoding import DecodingState, ShownMatrix
from penmath_app.model.marks import Tint
from penmath_app.model.pattern_query import PatternQuery, PatternResult, answer, use_on_page
from penmath_app.model.workspace import Workspace
from penmath_app.panels.base import Panel
from penmath_app.panels.pattern_text import (
    MAX_SHOWN,
    describe_distance,
    describe_odds,
    from_difference,
    probability,
)
from penmath_app.widgets import theme
from penmath_app.widgets.labels import plain_label, plain_tip
from penmath_app.widgets.pattern_field import PatternField

KEYWORD = "family"
MAX_ERRORS = 99

NAME, TEXT = range(2)
"""The first columns of the table."""
_ROW = Qt.ItemDataRole.UserRole  # A group's key, or a reading's rank.


class PatternPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.state = DecodingState.of(workspace)
        self.answer = PatternResult()
        self._answered_for: ShownMatrix | None = None  # What the answer is of.
        self._reading: Decoding | None = None
        self._words: dict[str, tuple[str, ...]] = {}

        self.field = PatternField()
        self.field.setPlaceholderText("A pattern, such as [0-9]{3,5}")
        self.problem = plain_label(wrap=True)
        self.text = QLabel()
        self.text.setAccessibleName("Decoded text")
        self.text.setTextFormat(Qt.TextFormat.RichText)
        self.text.setWordWrap(True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.odds = plain_label(muted=True, wrap=True)
        self.distance = plain_label(wrap=True)
        self.table = _table()

        top = QHBoxLayout()
        top.addWidget(self.field, 1)
        top.addWidget(self._presets(), 0, Qt.AlignmentFlag.AlignTop)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 8, 6)
        layout.setSpacing(4)
        layout.addLayout(top)
        for widget in (self.problem, self.text, self.odds, self.distance, self.table):
            layout.addWidget(widget, int(widget is self.table))
        layout.addLayout(self._controls())

        self.field.textChanged.connect(self._ask)
        self.method.currentIndexChanged.connect(self._ask)
        self.errors.valueChanged.connect(self._ask)
        self.table.currentItemChanged.connect(self._pick)
        self.state.shown_changed.connect(self._ask)

    def _presets(self) -> QToolButton:
        button = QToolButton()
        button.setText("Presets")
        button.setProperty("menu_only", True)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.presets = QMenu(button)
        for name, pattern in PRESETS.items():
            self.presets.addAction(name, partial(self.field.setPlainText, pattern))
        self.presets.addAction("Word list…", self._ask_for_words)
        self.presets.addAction("Keyword", self._offer_keyword)
        button.setMenu(self.presets)
        return button

    def _controls(self) -> QHBoxLayout:
        self.method = QComboBox()
        self.method.setAccessibleName("Method")
        self.method.addItems(list(METHODS))
        self.time = plain_label(muted=True)
        self.time.setMinimumWidth(self.time.fontMetrics().horizontalAdvance("00.00 ms"))
        self.errors = QSpinBox()
        self.errors.setAccessibleName("Errors allowed")
        self.errors.setToolTip("Show how far the free reading is from the pattern, up to this many errors")
        self.errors.setRange(0, MAX_ERRORS)
        self.errors.setPrefix("errors ")
        self.use = QPushButton("Use this reading")
        self.use.setToolTip("Lock these symbols on the page")
        self.use.clicked.connect(self._lock)
        row = QHBoxLayout()
        for widget in (self.method, self.time, self.errors, self.use):
            row.addWidget(widget, int(widget is self.time))
        return row

    def refresh(self) -> None:
        self.state.follow()
        self._ask()

    def show_selection(self) -> None:
        self.state.follow()

    def text_to_copy(self) -> str:
        """The text of the group that is marked in the table, or else the whole text."""
        item = self.table.currentItem()
        if item and self.table.hasFocus() and isinstance(item.data(NAME, _ROW), str):
            return item.text(TEXT)
        return self._reading.text if self._reading else ""

    def open_file(self, path: Path) -> None:
        """Take a word list. It is named after its file, and stands in the pattern unless that names it."""
        name = re.sub(r"\W", "_", path.stem)

        def add(words: tuple[str, ...]) -> None:
            self._words[name] = words
            if rf"\L<{name}>" not in self.field.toPlainText():
                self.field.setPlainText(rf"\L<{name}>")
            self._ask()

        self.workspace.jobs.run(None, lambda: read_words(path), add)

    def _ask_for_words(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Choose a list with one word a line")[0]:
            self.open_file(Path(name))

    def _offer_keyword(self) -> None:
        pattern = keyword_pattern(KEYWORD)
        self.field.setPlainText(pattern)
        self.field.select(pattern.index(KEYWORD), pattern.index(KEYWORD) + len(KEYWORD))
        self.field.setFocus()

    def _ask(self) -> None:
        self.use.setEnabled(False)
        self.table.setEnabled(self.state.shown is self._answered_for)
        if not self.isVisible():
            self.workspace.jobs.cancel(self)
            return
        words = tuple(self._words.items())
        query = PatternQuery(self.field.toPlainText(), words, self.method.currentText(), self.errors.value())
        shown = self.state.shown

        def answered(result: PatternResult) -> None:
            self.answer, self._answered_for = result, shown
            self._show_answer()

        self.workspace.jobs.run(self, lambda: answer(query, shown), answered)

    def _show_answer(self) -> None:
        result = self.answer
        self.field.underline(result.span)
        self.problem.setText(result.problem[:1].upper() + result.problem[1:])
        self.problem.setStyleSheet(f"color: {theme.current().danger.name()}")
        self.problem.setVisible(bool(result.problem))
        self.time.setText("" if result.milliseconds is None else f"{result.milliseconds:.2f} ms")
        self.distance.setText(describe_distance(result))
        self.distance.setVisible(result.tolerant)
        self._show_reading(result.readings[0] if result.readings else None)

    def _show_reading(self, reading: Decoding | None) -> None:
        state, shown = self.state, self.state.shown
        self._reading = reading
        state.choose_decoding(reading if self.field.toPlainText() else None)
        self.text.setText(self._coloured(reading) if reading else "")
        self.text.setVisible(reading is not None)
        self.odds.setText(
            describe_odds(self.answer, reading, self.method.currentText()) if shown else state.why_empty
        )
        self.odds.setVisible(bool(self.odds.text()))
        self.use.setEnabled(bool(reading and reading.text.strip() and shown and shown.ink))
        self._fill_table()
        numbers = {
            id: number
            for number, (_, group) in enumerate(state.groups())
            if shown and reading
            for id in shown.strokes_of(reading, group.start, group.end)
        }
        self.workspace.marks.tint(
            self, [Tint(id, number) for id, number in numbers.items() if self.isVisible()]
        )

    def _coloured(self, reading: Decoding) -> str:
        """The text as rich text, each character in its innermost group's colour."""
        groups = list(enumerate(group for _, group in self.state.groups()))[::-1]
        labels = self.state.shown.matrix.alphabet.labels if self.state.shown else ()

        def colour_of(frame: int) -> str:
            colours = (theme.group_color(n) for n, group in groups if group.start <= frame < group.end)
            return next(colours, theme.current().text).name()

        spans = [
            f"<span style='color: {colour}'>{html.escape(''.join(labels[run.label] for run in runs))}</span>"
            for colour, runs in groupby(reading.runs[:MAX_SHOWN], lambda run: colour_of(run.start))
        ]
        size = 20 if len(reading.text) <= 30 else 14
        more = "…" * (len(reading.runs) > MAX_SHOWN)
        return f"<p style='white-space: pre-wrap; font-size: {size}px'>{''.join(spans) or '∅'}{more}</p>"

    def _fill_table(self) -> None:
        def add(cells: list[str], key: str | int, colour: QColor) -> QTreeWidgetItem:
            item = QTreeWidgetItem(self.table, cells)
            item.setData(NAME, _ROW, key)
            item.setForeground(NAME, colour)
            item.setToolTip(TEXT, plain_tip(cells[TEXT]))
            return item

        with QSignalBlocker(self.table):
            self.table.clear()
            self.table.setEnabled(True)
            for number, (key, group) in enumerate(self.state.groups()):
                colour = theme.group_color(number)
                name = f"group {key}" if key.isdigit() else key
                cells = [name, group.text, f"{group.start}–{group.end}", probability(group.log_prob)]
                add(cells, key, colour).setForeground(TEXT, colour)
            for rank, reading in enumerate(self.answer.readings):
                text = from_difference(reading.text, self.answer.readings[0].text)
                cells = [f"no. {rank + 1}", text, "", probability(reading.log_prob)]
                item = add(cells, rank, theme.current().muted)
                if reading is self._reading:
                    self.table.setCurrentItem(item, 0)
            self.table.scrollToTop()

    def _pick(self, item: QTreeWidgetItem | None) -> None:
        key, shown = item.data(NAME, _ROW) if item else None, self.state.shown
        if isinstance(key, int):
            # Showing a reading refills the table, so it is put off until this signal has returned.
            self.workspace.jobs.run(self, lambda: self.answer.readings[key], self._show_reading)
        elif key and shown and self._reading:
            group = self._reading.groups[key]
            self.state.select(shown.strokes_of(self._reading, group.start, group.end))

    def _lock(self) -> None:
        if self.state.shown and self._reading:
            use_on_page(self.workspace, self.state.shown, self._reading)


def _table() -> QTreeWidget:
    table = QTreeWidget()
    table.setAccessibleName("Groups and runners-up")
    table.setRootIsDecorated(False)
    table.setUniformRowHeights(True)
    table.setMinimumHeight(70)
    table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
    table.setHeaderLabels(["", "Text", "Frames", "Probability"])
    header = table.header()
    header.setStretchLastSection(False)
    header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    header.setSectionResizeMode(TEXT, QHeaderView.ResizeMode.Stretch)
    return table


def create(workspace: Workspace) -> Panel:
    return PatternPanel(workspace)
