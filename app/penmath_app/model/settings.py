"""Where the program keeps things between runs, and the user's choices."""

import os
from pathlib import Path
from typing import TypeVar

import platformdirs
from PySide6.QtCore import QByteArray, QObject, QSettings

Value = TypeVar("Value", bool, str, QByteArray)


def data_folder() -> Path:
    """The platform's usual place, unless PENMATH_HOME names another."""
    return Path(os.environ.get("PENMATH_HOME") or platformdirs.user_data_path("penmath", appauthor=False))


class Settings:
    """Values that persist. One that is missing or damaged reads as its default."""

    def __init__(self, parent: QObject) -> None:
        self._store = QSettings(str(data_folder() / "settings.ini"), QSettings.Format.IniFormat, parent)

    def get(self, key: str, default: Value) -> Value:
        value = self._store.value(key)
        if isinstance(default, bool):
            return {"true": True, "false": False}.get(str(value).lower(), default)
        return value if isinstance(value, type(default)) else default

    def set(self, key: str, value: Value) -> None:
        self._store.setValue(key, value)

    def flush(self) -> None:
        self._store.sync()
