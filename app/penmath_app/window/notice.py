"""A message that floats over the foot of the page, and goes by itself."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout

from penmath.facade.files import printable
from penmath_app.canvas.view import Canvas
from penmath_app.widgets.labels import plain_label

NEWS = 2000
FAILURE = 12000
"""Milliseconds on show."""
LONGEST = 500
"""Characters of one message on show."""
TOGETHER = 3
"""Messages on show."""


class Notice(QFrame):
    """It lets pointer events through, so it never gets in the way of writing."""

    def __init__(self, page: Canvas) -> None:
        super().__init__(page)
        self.setObjectName("notice")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.label = plain_label(wrap=True)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(14, 8, 14, 8)
        layout.addWidget(self.label)
        self._page = page
        self._unread: list[str] = []
        """The failures and warnings on show."""
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.hide)
        page.resized.connect(self._place)
        self.hide()

    def notify(self, message: str) -> None:
        self._show(message, failure=False, lasting=False)

    def complain(self, message: str) -> None:
        self._show(message, failure=True, lasting=True)

    def warn(self, message: str) -> None:
        self._show(message, failure=False, lasting=True)

    def _show(self, message: str, *, failure: bool, lasting: bool) -> None:
        message = printable(message if len(message) <= LONGEST else message[:LONGEST] + "…", also="\n")
        # One start or one command may have several things to report, and none may hide another.
        is_fresh = lasting and self._timer.remainingTime() > FAILURE - NEWS
        earlier = [old for old in self._unread if is_fresh and old != message]
        self._unread = [*earlier, message][-TOGETHER:]
        self.setProperty("failure", failure or (bool(earlier) and self.property("failure")))
        self._timer.start(FAILURE if lasting else NEWS)
        self.label.setText("\n".join(self._unread))
        self.style().unpolish(self)
        self.style().polish(self)
        self._place()
        self.show()
        QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(self, message))

    def _place(self) -> None:
        text_width = self.label.fontMetrics().size(0, self.label.text()).width()
        width = min(text_width + 32, self._page.width() - 32, 680)
        height = self.heightForWidth(width)
        self.setGeometry((self._page.width() - width) // 2, self._page.height() - height - 14, width, height)
