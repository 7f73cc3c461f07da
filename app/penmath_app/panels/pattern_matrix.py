"""The Pattern panel's answer for a CTC matrix: its most likely texts that fit, and their groups."""

import html
from itertools import groupby

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QSizePolicy, QSpinBox

from penmath.decoding.inspection import METHODS, Decoding
from penmath_app.model.constraint import FREE, Constraint, WordLists
from penmath_app.model.decoding import DecodingState, ShownMatrix
from penmath_app.model.marks import Tint
from penmath_app.model.pattern_query import PatternResult, answer, use_on_page
from penmath_app.model.workspace import Workspace
from penmath_app.panels.pattern_matches import Matches
from penmath_app.panels.pattern_text import (
    MAX_SHOWN,
    describe_distance,
    describe_odds,
    from_difference,
    probability,
)
from penmath_app.widgets import theme
from penmath_app.widgets.labels import plain_label

MAX_ERRORS = 99


class MatrixMatches(Matches):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, ["Text", "Frames", "Probability"])
        self.state = DecodingState.of(workspace)
        self.answer = PatternResult()
        self._constraint = FREE
        self._answered_for: ShownMatrix | None = None
        self._reading: Decoding | None = None

        self.text = QLabel()
        self.text.setAccessibleName("Decoded text")
        self.text.setTextFormat(Qt.TextFormat.RichText)
        self.text.setWordWrap(True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.distance = plain_label(wrap=True)
        self.lay_out([self.text, self.odds, self.distance], self._controls())
        self.method.currentIndexChanged.connect(self.outdated)
        self.errors.valueChanged.connect(self.outdated)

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
        row = QHBoxLayout()
        for widget in (self.method, self.time, self.errors, self.use):
            row.addWidget(widget, int(widget is self.time))
        return row

    @property
    def whole_text(self) -> str:
        return self._reading.text if self._reading else ""

    def ask(self, pattern: str, words: WordLists) -> None:
        constraint, errors = Constraint(pattern, words, self.method.currentText()), self.errors.value()
        shown = self.state.shown
        self.use.setEnabled(False)
        self.table.setEnabled(shown is self._answered_for)

        def answered(result: PatternResult) -> None:
            self.answer, self._constraint, self._answered_for = result, constraint, shown
            self._show_answer()

        self.workspace.jobs.run(self, lambda: answer(constraint, errors, shown), answered)

    def withdraw(self) -> None:
        super().withdraw()
        self.state.choose_decoding(None)
        self.state.constrain(FREE)

    def _show_answer(self) -> None:
        result = self.answer
        self.checked.emit(result.problem, result.span)
        self.time.setText("" if result.milliseconds is None else f"{result.milliseconds:.2f} ms")
        self.distance.setText(describe_distance(result))
        self.distance.setVisible(result.tolerant)
        self._show_reading(result.readings[0] if result.readings else None)
        if self._answered_for:  # While the next file of a folder loads, the last constraint holds.
            is_decoded = self._constraint.pattern and result.milliseconds is not None
            self.state.constrain(self._constraint if is_decoded else FREE)

    def _show_reading(self, reading: Decoding | None) -> None:
        state, shown = self.state, self.state.shown
        self._reading = reading
        state.choose_decoding(reading if self._constraint.pattern else None)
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
        self.workspace.marks.tint(self, [Tint(id, number) for id, number in numbers.items()])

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
        with QSignalBlocker(self.table):
            self.table.clear()
            self.table.setEnabled(True)
            for number, (key, group) in enumerate(self.state.groups()):
                frames = f"{group.start}–{group.end}"
                self.add_group(number, key, [group.text, frames, probability(group.log_prob)])
            for rank, reading in enumerate(self.answer.readings):
                text = from_difference(reading.text, self.answer.readings[0].text)
                self.add_reading(rank, [text, "", probability(reading.log_prob)], reading is self._reading)
            self.table.scrollToTop()

    def pick_reading(self, rank: int) -> None:
        if rank < len(self.answer.readings):
            self._show_reading(self.answer.readings[rank])

    def pick_group(self, key: str) -> None:
        if self.state.shown and self._reading:
            group = self._reading.groups[key]
            self.state.select(self.state.shown.strokes_of(self._reading, group.start, group.end))

    def lock(self) -> None:
        if self.state.shown and self._reading:
            use_on_page(self.workspace, self.state.shown, self._reading)
