"""The field that shows the LaTeX which Copy would give."""

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QLineEdit

from penmath_app.model.export import wrapped
from penmath_app.model.selection import part_of, reading_of
from penmath_app.model.workspace import Workspace
from penmath_app.widgets.fonts import source_font
from penmath_app.widgets.keys import asks_to_claim_copy


class LatexField(QLineEdit):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(readOnly=True, placeholderText="LaTeX")
        self._workspace = workspace
        self.setFont(source_font())
        self.setAccessibleName("LaTeX")
        self.setMaxLength(2**24)
        workspace.reader.changed.connect(self.follow)
        workspace.focus.selection_changed.connect(self.follow)

    def follow(self) -> None:
        """Show the selection's LaTeX, or else the page's."""
        workspace = self._workspace
        reading, selection = workspace.reading, workspace.selection
        workspace.jobs.cancel(self)
        part = part_of(reading, selection) if selection else reading
        if part or not reading:
            self._show(part.latex if part else "")
        else:
            workspace.jobs.ask(
                self,
                lambda recognizer: reading_of(recognizer, selection).latex,
                self._show,
                lambda _: self._show(""),
            )

    def event(self, event: QEvent) -> bool:
        if asks_to_claim_copy(event) and not self.hasSelectedText():
            event.ignore()
            return False
        return super().event(event)

    def _show(self, latex: str) -> None:
        wrapping = self._workspace.settings.get("wrapping", "bare")
        self.setText(wrapped(" ".join(latex.splitlines()), wrapping) if latex else "")
        self.setCursorPosition(0)
