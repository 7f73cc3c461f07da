"""Text that is shown as typed. Left alone, Qt's labels and tool tips guess at rich text."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel


def plain_label(text: str = "", *, muted: bool = False, wrap: bool = False) -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setText(text)
    label.setWordWrap(wrap)
    label.setProperty("muted", muted)
    return label


def plain_tip(text: str) -> str:
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>"


def plain_menu_text(text: str) -> str:
    """In a menu, a lone ampersand would mark a shortcut key."""
    return text.replace("&", "&&")
