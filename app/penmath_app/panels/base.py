"""What a dock panel is.

A panel's module has `create(workspace) -> Panel`. The window imports the module when its dock is
first shown, so a panel that is never opened costs nothing. All that a panel reads or changes goes
through its `Workspace`: the page, the reading, the selection, tints, notes and background jobs.
"""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from penmath.errors import PenmathError
from penmath_app.model.workspace import Workspace
from penmath_app.widgets import theme


class Panel(QWidget):
    """A view of the workspace that works only while it can be seen."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        workspace.reader.changed.connect(self._refresh_if_shown)
        workspace.focus.selection_changed.connect(self._show_selection_if_shown)
        theme.notifier.changed.connect(self._refresh_if_shown)

    def refresh(self) -> None:
        """Catch up with the page, its reading and the theme. Also called each time the panel appears."""

    def show_selection(self) -> None:
        """Catch up with `workspace.selection`. Also called each time the panel appears."""

    def text_to_copy(self) -> str:
        """What Ctrl+C copies while the focus is in this panel. Empty if there is nothing."""
        return ""

    def open_file(self, path: Path) -> None:
        """Take a file with one of the suffixes in the panel's entry; raise PenmathError if it is bad."""
        raise PenmathError(f"{path}: this panel opens no files")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Delete and Esc act on the page's selection, unless a control of the panel has a use for them."""
        if event.key() == Qt.Key.Key_Delete:
            self.workspace.document.erase(self.workspace.selection)
        elif event.key() == Qt.Key.Key_Escape:
            self.workspace.focus.select(())
        else:
            super().keyPressEvent(event)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
        self.show_selection()

    def hideEvent(self, event: QHideEvent) -> None:
        self.workspace.marks.tint(self, ())

    def _refresh_if_shown(self) -> None:
        if self.isVisible():
            self.refresh()

    def _show_selection_if_shown(self) -> None:
        if self.isVisible():
            self.show_selection()
