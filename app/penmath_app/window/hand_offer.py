"""The offer, made once, to keep the writer's corrections from page to page."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton

from penmath_app.canvas.view import Canvas
from penmath_app.model.workspace import Workspace
from penmath_app.widgets.labels import plain_label

QUESTION = "Remember how you write this, for later pages?"
PATIENCE = 30_000
"""Milliseconds on show."""
_MARGIN = 10


class HandOffer(QFrame):
    """It floats in a corner of the page and takes no keys, so the writer may just as well write on."""

    def __init__(self, canvas: Canvas, workspace: Workspace) -> None:
        super().__init__(canvas)
        self._canvas, self._workspace = canvas, workspace
        self.yes, self.no = QPushButton("Remember"), QPushButton("No Thanks")
        self.yes.setProperty("primary", True)
        self.yes.setToolTip("Tools ▸ Remember Corrections turns it off again")
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 6, 6, 6)
        row.addWidget(plain_label(QUESTION))
        for button in (self.yes, self.no):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.clicked.connect(self.hide)
            row.addWidget(button)
        self.setObjectName("choices")
        self.setAccessibleName(QUESTION)
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.hide()

        self.yes.clicked.connect(workspace.remembering.begin)
        workspace.remembering.worth_offering.connect(self._offer)
        canvas.resized.connect(self._place)

    def _offer(self) -> None:
        """In a window too narrow for it, the offer waits for a later correction."""
        if self.sizeHint().width() + 2 * _MARGIN <= self._canvas.width():
            self._workspace.remembering.note_offer()
            self._place()
            self.show()
            QTimer.singleShot(PATIENCE, self, self.hide)

    def _place(self) -> None:
        self.adjustSize()
        self.move(self._canvas.width() - self.width() - _MARGIN, _MARGIN)
