"""The user's choices, kept between runs."""

from typing import TypeVar

from PySide6.QtCore import QByteArray, QObject, QSettings, Signal

from penmath.facade.files import data_folder

Value = TypeVar("Value", bool, str, QByteArray)


class Settings(QObject):
    """Values that persist. One that is missing or damaged reads as its default."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._store = QSettings(str(data_folder() / "settings.ini"), QSettings.Format.IniFormat, parent)

    def get(self, key: str, default: Value) -> Value:
        value = self._store.value(key)
        if isinstance(default, bool):
            return {"true": True, "false": False}.get(str(value).lower(), default)
        return value if isinstance(value, type(default)) else default

    def set(self, key: str, value: Value) -> None:
        self._store.setValue(key, value)
        self.changed.emit()

    def flush(self) -> None:
        self._store.sync()
