"""The commands of the Tools menu that open a dialog."""

from PySide6.QtWidgets import QWidget

from penmath_app.model.workspace import Workspace
from penmath_app.window.typing_dialog import TypingDialog


class Dialogs:
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        self._parent, self._workspace = parent, workspace

    def type_latex(self, beginning: str = "") -> None:
        dialog = TypingDialog(self._parent, self._workspace)
        dialog.open_on(dialog.source, beginning)

    # Teaching imports Numba, which is slow to load, so it is imported only when it is used.

    def teach(self) -> None:
        from penmath_app.window.teaching import TeachDialog

        TeachDialog(self._parent, self._workspace).open()

    def list_taught(self) -> None:
        from penmath_app.window.teaching import TaughtDialog

        TaughtDialog(self._parent, self._workspace).open()
