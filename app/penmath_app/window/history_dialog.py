"""The history: what was copied or put aside, to open again."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QWidget

from penmath_app.model import history
from penmath_app.model.keeper import Keeper
from penmath_app.model.passage import wrapped
from penmath_app.model.workspace import Workspace
from penmath_app.widgets.dialog import Dialog
from penmath_app.window.ink_list import InkList, Row

BATCH = 500
"""Entries that are read at a time."""


class HistoryDialog(Dialog):
    opened = Signal(object)
    """The sheets of the entry that was chosen."""

    def __init__(self, parent: QWidget, workspace: Workspace, keeper: Keeper) -> None:
        super().__init__(parent, "History")
        self._workspace, self._keeper = workspace, keeper
        self._limit = 0
        self._entries: list[history.Entry] = []
        self.list = InkList("History", "What you copy, erase or put aside unsaved is kept here.", 200)
        self.list.itemDoubleClicked.connect(self._open)
        self.column.addWidget(self.list)
        self._older = self.add_button("O&lder", self._load_more)
        self._older.hide()
        self._for_an_entry = [
            self.add_button("&Delete", self._delete),
            self.add_button("&Copy LaTeX", self._copy),
        ]
        self.add_button("Close", self.reject)
        self._for_an_entry.append(self.add_button("&Open", self._open, primary=True))
        self.resize(620, 440)
        self._show([])
        self._load_more()
        self.finished.connect(lambda: workspace.jobs.cancel(self))

    def _load_more(self) -> None:
        def loaded(entries: list[history.Entry]) -> None:
            self._older.setVisible(len(entries) > self._limit)
            self._show(self._keeper.waiting + entries[: self._limit])

        self._limit += BATCH
        self._workspace.jobs.run(self, partial(history.entries, self._limit + 1), loaded)

    def _show(self, entries: list[history.Entry]) -> None:
        self._entries = entries
        self.list.show_rows(
            Row(entry.page.ink.strokes, entry.latex or "Not read", _detail(entry)) for entry in entries
        )
        for button in self._for_an_entry:
            button.setEnabled(bool(entries))

    def _open(self) -> None:
        self.opened.emit(self._entries[self.list.currentRow()].sheets)
        self.accept()

    def _copy(self) -> None:
        latex = self._entries[self.list.currentRow()].latex
        if not latex:
            self._workspace.messages.notify("That page was never read. Open it, and copy it from there.")
            return
        QApplication.clipboard().setText(wrapped(latex, self._workspace.settings.get("wrapping", "bare")))
        self.accept()

    def _delete(self) -> None:
        entry = self._entries.pop(self.list.currentRow())
        if entry.path:
            history.forget(entry.path)
        else:
            self._keeper.forget(entry.sheets)
        self._show(self._entries)


def _detail(entry: history.Entry) -> str:
    sheets = f"  {len(entry.sheets):,} sheets" if len(entry.sheets) > 1 else ""
    return f"{entry.time:%Y-%m-%d  %H:%M}{sheets}" + ("" if entry.path else "  Not stored yet")
