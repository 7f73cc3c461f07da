"""Sharing keys between a text field and the window's shortcuts."""

from PySide6.QtCore import QEvent
from PySide6.QtGui import QKeyEvent, QKeySequence


def asks_to_claim_copy(event: QEvent) -> bool:
    """Whether Qt is asking if a widget wants Ctrl+C for itself.

    A text field always says yes, even with no text selected, and then copies nothing. If it ignores
    this event instead, the window's Copy command runs.
    """
    return (
        event.type() == QEvent.Type.ShortcutOverride
        and isinstance(event, QKeyEvent)
        and event.matches(QKeySequence.StandardKey.Copy)
    )
