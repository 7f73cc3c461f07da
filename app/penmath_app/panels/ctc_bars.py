"""The CTC panel's bars for a file: one names its alphabet and truth, and one steps through its errors."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox, QFileDialog, QHBoxLayout, QSizePolicy, QToolButton, QWidget

from penmath.decoding.inspection import Comparison, LostFrames
from penmath_app.model.decoding import DecodingState
from penmath_app.model.workspace import Workspace
from penmath_app.widgets.labels import ShrinkingLabel, plain_tip

BLANKS = {"Blank as listed": None, "Blank first": 0, "Blank last": -1}


def small_button(text: str, tip: str) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setToolTip(tip)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button


class FileBar(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._state, self._messages = DecodingState.of(workspace), workspace.messages
        self.names = ShrinkingLabel()
        self.names.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.names.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        alphabet = small_button("Alphabet…", "One string of characters, one token a line, or JSON")
        alphabet.clicked.connect(partial(self._ask, "Choose the alphabet", self._state.choose_alphabet))
        self.blank = QComboBox()
        self.blank.setAccessibleName("Blank")
        self.blank.setToolTip("Choose, or type the blank's column")
        self.blank.setEditable(True)
        self.blank.addItems(list(BLANKS))
        self.blank.textActivated.connect(self._choose_blank)
        truth = small_button("Truth…", "What each file should read: lines of a name, a tab and the text")
        truth.clicked.connect(partial(self._ask, "Choose the truth", self._state.choose_truth))
        self.to_ink = small_button("Close", "Follow the ink again")
        self.to_ink.clicked.connect(self._state.close_file)
        row = QHBoxLayout(self)
        row.setContentsMargins(4, 0, 0, 0)
        row.setSpacing(2)
        for widget in (self.names, alphabet, self.blank, truth, self.to_ink):
            row.addWidget(widget, int(widget is self.names))

    def refresh(self) -> None:
        file, legend = self._state.file, self._state.legend
        self.setVisible(file is not None)
        if file:
            paths = [path for path in (file.path, legend.alphabet_file, legend.truth_file) if path]
            self.names.setText("  ·  ".join(path.name for path in paths))
            self.names.setToolTip(plain_tip("\n".join(map(str, paths))))
            names = {blank: name for name, blank in BLANKS.items()}
            with QSignalBlocker(self.blank):
                self.blank.setCurrentText(names.get(legend.blank, str(legend.blank)))

    def _ask(self, title: str, choose: Callable[[Path], None]) -> None:
        folder = str(self._state.file.path.parent) if self._state.file else ""
        if name := QFileDialog.getOpenFileName(self, title, folder)[0]:
            choose(Path(name))

    def _choose_blank(self, text: str) -> None:
        try:
            self._state.choose_blank(BLANKS[text] if text in BLANKS else int(text))
        except ValueError:
            self._messages.complain(f"The blank is a column's number, from 0, not {text!r}.")


class TruthBar(QWidget):
    stepped = Signal(int, int)
    """The first frame of a stretch in which the truth was lost, and the frame after its last."""

    def __init__(self) -> None:
        super().__init__()
        self._comparison: Comparison | None = None
        self._place: int | None = None
        self.previous = small_button("‹", "The previous place where the truth was lost")
        self.next = small_button("›", "The next place where the truth was lost")
        self.verdict = ShrinkingLabel()
        self.verdict.setAccessibleName("Errors against the truth")
        self.verdict.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(2)
        for button, step in ((self.previous, -1), (self.next, 1)):
            button.setAccessibleName(button.toolTip())
            button.clicked.connect(partial(self._step, step))
            row.addWidget(button)
        row.addWidget(self.verdict, 1)

    def refresh(self, state: DecodingState) -> None:
        self.setVisible(bool(state.shown and state.file and state.legend.truths))
        if state.comparison is not self._comparison:
            self._comparison, self._place = state.comparison, None
        for button in (self.previous, self.next):
            button.setEnabled(bool(state.comparison and state.comparison.lost))
        has_truth = state.shown is not None and state.shown.truth is not None
        self.verdict.setText(self._describe() if has_truth else "No line of the truth names this file.")

    def _step(self, step: int) -> None:
        if self._comparison and (lost := self._comparison.lost):
            self._place = (min(step, 0) if self._place is None else self._place + step) % len(lost)
            self.verdict.setText(self._describe())
            self.stepped.emit(lost[self._place].start, lost[self._place].end)

    def _describe(self) -> str:
        if (comparison := self._comparison) is None:
            return ""
        errors, lost = comparison.counts.errors, comparison.lost
        count = f"{errors or 'No'} error{'s' * (errors != 1)} in {comparison.counts.characters:,} characters."
        if comparison.problem:
            return f"{count} The truth has no path: {comparison.problem}."
        if self._place is not None:
            return f"{count} Place {self._place + 1} of {len(lost)}: {_describe_loss(lost[self._place])}."
        if lost:
            worst = max(lost, key=lambda each: each.margin)
            return f"{count} The truth is lost in the red frames, most of all in {_describe_loss(worst)}."
        return count


def _describe_loss(lost: LostFrames) -> str:
    text, truth = (f"“{each}”" if each else "nothing" for each in (lost.text, lost.truth))
    blame = "the network prefers it" if lost.margin >= 0 else "the network prefers the truth"
    return f"frames {lost.start}–{lost.end}, {text} for {truth} ({blame}, by {abs(lost.margin):.2f} in ln p)"
