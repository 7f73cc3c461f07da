"""Fonts for source text and for lone symbols."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtGui import QFont, QFontDatabase
from PySide6.QtWidgets import QApplication


def source_font() -> QFont:
    font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    font.setStyleHint(QFont.StyleHint.Monospace)
    font.setPointSizeF(QApplication.font().pointSizeF() + 1)
    return font


def symbol_font(pixels: int) -> QFont:
    """The typesetter's font, which has every symbol whatever the system has."""
    font = QFont(_typesetter_families())
    font.setPixelSize(pixels)
    return font


@cache
def _typesetter_families() -> list[str]:
    package = find_spec("ziamath")
    files = (Path(package.origin).parent / "fonts").glob("*.ttf") if package and package.origin else ()
    loaded = (QFontDatabase.addApplicationFont(str(file)) for file in files)
    return [family for font in loaded for family in QFontDatabase.applicationFontFamilies(font)]
