"""What the program has to tell the user."""

from PySide6.QtCore import QObject, Signal


class Messages(QObject):
    notified = Signal(str)
    warned = Signal(str)
    complained = Signal(str)

    def notify(self, message: str) -> None:
        """News that may be missed without harm, such as "Copied"."""
        self.notified.emit(message)

    def warn(self, message: str) -> None:
        """Something that is no failure, but that the user must have time to read."""
        self.warned.emit(message)

    def complain(self, message: str) -> None:
        """A failure."""
        self.complained.emit(message)
