"""Opens the window as `penmath` does, draws a stroke, and prints the time of day twice: when the canvas takes
ink, and when it has the first reading. speed.py and first_start.py run it.
"""

import os
import time

from PySide6.QtCore import QTimer

from penmath.ink.strokes import Stroke, as_points
from penmath_app import cli
from penmath_app.window.main_window import MainWindow


def report():
    print(time.time(), flush=True)


def start(window, path, start=MainWindow.start):
    def write():
        report()
        window.workspace.reader.changed.connect(lambda: (report(), os._exit(0)))
        window.workspace.document.add_stroke(Stroke(as_points([(90, 90), (90, 130)])))

    start(window, path)
    QTimer.singleShot(0, write)


if __name__ == "__main__":
    MainWindow.start = start
    cli.main([])
