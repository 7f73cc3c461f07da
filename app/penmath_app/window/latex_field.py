"""The field that shows the LaTeX which Copy would give."""

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QLineEdit

from penmath_app.model.passage import WRAPPINGS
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
        """Show the selection's LaTeX, or else the current block's."""
        workspace, form = self._workspace, self._workspace.settings.get("wrapping", "bare")
        form = form if form in WRAPPINGS else "bare"
        if workspace.result.blocks:
            workspace.jobs.ask_about_passage(
                self, lambda passage: passage.text(form), self._show, lambda _: self._show("")
            )
        else:
            workspace.jobs.cancel(self)
            self._show("")

    def event(self, event: QEvent) -> bool:
        if asks_to_claim_copy(event) and not self.hasSelectedText():
            event.ignore()
            return False
        return super().event(event)

    def _show(self, latex: str) -> None:
        self.setText(" ".join(filter(None, latex.splitlines())))
        self.setCursorPosition(0)
