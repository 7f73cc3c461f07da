"""How quickly the window follows the pen on a page of 2,000 strokes.

    python benchmarks/pen.py

It runs on whichever Qt platform is set; with no display, set QT_QPA_PLATFORM=offscreen. Each time is
given by the clock, and as processor time, which leaves out what other threads took of the core.
"""

import os
import tempfile
import time

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication

from penmath import recognize
from penmath.ink.strokes import Stroke, as_points
from penmath.pages.page import Page
from penmath.synthesis.typed import ink_from_latex
from penmath_app.canvas.pen import Cancel
from penmath_app.model.workspace import Workspace
from penmath_app.window.application import keep_the_pen_responsive
from penmath_app.window.main_window import MainWindow

STROKES = 2000
MOVES_A_SECOND = 200
MOVES_A_STROKE = 40


def full_page():
    strokes, line = [], 0
    while len(strokes) < STROKES:
        latex = "=".join(rf"\frac{{x^2+{line}}}{{{term}y}}-\sqrt{{a+{term}}}" for term in range(2, 5))
        strokes += ink_from_latex(latex, (0, 170 * line), seed=line)[0]
        line += 1
    return Page({id: Stroke(as_points(points)) for id, points in enumerate(strokes[:STROKES])})


def write_strokes(canvas, count, *, keep):
    """Milliseconds from when each move was due until it was painted: by the clock, and of processor."""

    def send(kind, x, y):
        left, none = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
        held = none if kind == QEvent.Type.MouseButtonRelease else left
        event = QMouseEvent(kind, QPointF(x, y), QPointF(x, y), left, held, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(canvas, event)
        QApplication.processEvents()

    times = []
    for stroke in range(count):
        turn = np.linspace(0, 5, MOVES_A_STROKE)
        points = np.column_stack([60 + 30 * stroke + 12 * np.cos(turn), 200 + 18 * np.sin(turn)])
        send(QEvent.Type.MouseButtonPress, *points[0])
        for point in points[1:]:
            due = time.perf_counter() + 1 / MOVES_A_SECOND
            time.sleep(1 / MOVES_A_SECOND)
            processor = time.thread_time()
            send(QEvent.Type.MouseMove, *point)
            times.append((time.perf_counter() - due, time.thread_time() - processor))
        if not keep:  # Or the recogniser would have work.
            canvas.handle(Cancel())
        send(QEvent.Type.MouseButtonRelease, *points[-1])
    return 1000 * np.array(times)


def main():
    application, workspace, page = QApplication([]), Workspace(), full_page()
    window = MainWindow(workspace)
    keep_the_pen_responsive(window)
    window.resize(1280, 720)
    window.show()
    window.files.replace_page(page, "Open")  # Fitted, so that every stroke is on screen.

    def rest():
        for _ in range(3):
            workspace.settle()
            time.sleep(0.15)
            application.processEvents()

    def keep_recognising():
        workspace.jobs.ask(
            "busy", lambda _: recognize(page.only(range(60)).ink), lambda _: keep_recognising()
        )

    for state, busy in (("recogniser idle", False), ("recogniser never idle", True)):
        rest()
        if busy:
            keep_recognising()
        times = write_strokes(window.desk.canvas, 30, keep=busy)
        (clock, processor), (clock_95, processor_95) = np.percentile(times, [50, 95], axis=0)
        print(
            f"pen move, {state}: median {clock:.2f} ms and 95th percentile {clock_95:.2f} ms by the clock; "
            f"{processor:.2f} and {processor_95:.2f} ms of processor time"
        )
    window.close()
    workspace.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PENMATH_HOME"] = folder
        main()
