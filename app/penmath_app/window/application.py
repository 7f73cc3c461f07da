"""The process round the window: starting Qt, and ending quietly."""

import gc
import os
import signal
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType

from PySide6.QtCore import (
    QEvent,
    QMessageLogContext,
    QSocketNotifier,
    Qt,
    QtMsgType,
    Signal,
    qInstallMessageHandler,
)
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from penmath_app.console import UNUSABLE, complain
from penmath_app.model.workspace import Workspace
from penmath_app.widgets import icons
from penmath_app.window import WITHOUT_A_WINDOW, MatrixOptions
from penmath_app.window.main_window import MainWindow

SWITCH_INTERVAL = 0.00005
"""Seconds that a background job may hold the GIL. The pen's thread needs it back after every call to Qt."""


class Application(QApplication):
    file_given = Signal(object)
    """macOS gives a double-clicked file's path in an event, and not as an argument."""

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_given.emit(Path(event.file()))
        return super().event(event)


def run(path: Path | None, options: MatrixOptions) -> int:
    application = _start_qt()
    window = MainWindow(Workspace())
    keep_the_pen_responsive(window)
    application.file_given.connect(window.files.open, Qt.ConnectionType.QueuedConnection)
    window.show()
    window.start(path)
    apply_matrix_options(window.workspace, options)
    with _closing_on_signals(window):
        status = application.exec()
    if not window.workspace.close(timeout=0.5):
        # The page is saved. Python cannot end safely round a thread that is still in compiled code.
        application.shutdown()  # Only this hands what was copied over to the system.
        sys.stderr.flush()
        os._exit(status)
    return status


def apply_matrix_options(workspace: Workspace, options: MatrixOptions) -> None:
    """Make the choices as the user would in the CTC panel. They follow the opening of the file, and win."""

    def choose(decoding: ModuleType) -> None:
        files = (None if name is None else Path(name) for name in (options.alphabet, options.truth))
        decoding.DecodingState.of(workspace).choose(*files, blank=options.blank)

    if options != MatrixOptions():
        workspace.jobs.run(None, partial(import_module, "penmath_app.model.decoding"), choose)


def keep_the_pen_responsive(window: MainWindow) -> None:
    """Keep garbage collection, and long waits for the GIL, out of a stroke."""
    sys.setswitchinterval(SWITCH_INTERVAL)
    window.prepared.connect(gc.freeze)  # Or each full collection walks the libraries.
    window.workspace.jobs.writing.connect(lambda writing: gc.disable() if writing else gc.enable())


def _start_qt() -> Application:
    def explain(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
        if kind == QtMsgType.QtFatalMsg:  # Qt is about to abort.
            display = os.environ.get("WAYLAND_DISPLAY") or os.environ.get("DISPLAY") or "(none)"
            complain(
                f"the window cannot open: the display {display} does not answer, or a system library "
                f"of Qt's is missing (packaging/bootstrap.py names it); {WITHOUT_A_WINDOW}"
            )
            os._exit(UNUSABLE)

    qInstallMessageHandler(explain)
    application = Application(["penmath"])
    qInstallMessageHandler(None)
    application.setApplicationName("penmath")
    application.setDesktopFileName("penmath")
    application.setWindowIcon(icons.application_icon())
    # Every sample of a fast stroke counts.
    application.setAttribute(Qt.ApplicationAttribute.AA_CompressHighFrequencyEvents, False)
    return application


@contextmanager
def _closing_on_signals(window: MainWindow) -> Iterator[None]:
    """Python handles a signal only when it next runs, so the signal also wakes Qt, through a socket."""
    receiver, sender = socket.socketpair()
    with receiver, sender:
        sender.setblocking(False)
        notifier = QSocketNotifier(receiver.fileno(), QSocketNotifier.Type.Read)
        notifier.activated.connect(lambda: receiver.recv(1) and window.close())
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: None)
        signal.set_wakeup_fd(sender.fileno())
        try:
            yield
        finally:
            signal.set_wakeup_fd(-1)
            notifier.setEnabled(False)
