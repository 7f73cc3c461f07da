"""The Pattern panel's answer for a formula: the parser's best readings whose LaTeX fits."""

from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QHBoxLayout

from penmath_app.model.constraint import WordLists
from penmath_app.model.formula_query import FormulaMatch, FormulaResult, find_matches
from penmath_app.model.marks import Tint, Tone
from penmath_app.model.workspace import Workspace
from penmath_app.panels.pattern_matches import Matches
from penmath_app.panels.pattern_text import MAX_SHOWN, from_difference
from penmath_app.widgets.formula_view import FormulaView


class FormulaMatches(Matches):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, ["LaTeX", "Grade"])
        self.answer = FormulaResult()
        self._match: FormulaMatch | None = None
        self.view = FormulaView(20)
        self.view.setAccessibleName("Matching reading")
        row = QHBoxLayout()
        row.addWidget(self.odds, 1)
        row.addWidget(self.use)
        self.lay_out([self.view], row)

    @property
    def whole_text(self) -> str:
        return self._match.reading.latex if self._match else ""

    def ask(self, pattern: str, words: WordLists) -> None:
        self.use.setEnabled(False)
        self.table.setEnabled(False)
        self.workspace.jobs.ask(self, partial(find_matches, pattern, words), self._show_answer)

    def pick_reading(self, rank: int) -> None:
        matches = self.answer.matches
        self._match = match = matches[rank] if rank < len(matches) else None
        self.use.setEnabled(match is not None and self.table.isEnabled())
        self.view.setVisible(not self.answer.problem)
        if match:
            self.view.show_formula(match.formula, match.reading.latex)
        else:
            self.view.show_formula(None, "No reading matches.")
        is_best = match is not None and match.reading.latex == self.answer.free
        best = (
            "This is the best reading." if is_best else f"The best reading is {self.answer.free[:MAX_SHOWN]}"
        )
        self.odds.setText(best if self.answer.free else "")
        self._fill_table()
        self._tint_changes()

    def lock(self) -> None:
        if self._match:
            self.workspace.corrections.choose(self._match.reading)

    def _show_answer(self, answer: FormulaResult) -> None:
        self.answer = answer
        self.checked.emit(answer.problem, answer.span)
        self.table.setEnabled(True)
        self.pick_reading(0)

    def _fill_table(self) -> None:
        matches = self.answer.matches
        with QSignalBlocker(self.table):
            self.table.clear()
            for number, (key, text) in enumerate(self._match.groups.items() if self._match else ()):
                self.add_group(number, key, [text])
            for rank, match in enumerate(matches):
                text = from_difference(match.reading.latex, matches[0].reading.latex)
                self.add_reading(rank, [text, f"{match.reading.grade:.3g}"], match is self._match)
            self.table.scrollToTop()

    def _tint_changes(self) -> None:
        """Mark the ink that this reading takes for other symbols than the page does."""
        reading = self.workspace.reading
        shown = {(symbol.label, symbol.strokes) for symbol in (reading.symbols if reading else ())}
        symbols = self._match.reading.symbols if self._match else ()
        changed = [id for each in symbols if (each.label, each.strokes) not in shown for id in each.strokes]
        self.workspace.marks.tint(self, [Tint(id, Tone.ACCENT) for id in changed])
