"""How long algebra keeps the interface's thread from the pen, on a page of working with answers.

python benchmarks/page_algebra.py

It gives the thread's own processor time for each turn of the event loop, from the moment that checking
is switched on until every line has its mark. That includes starting the algebra processes.
"""

import os
import tempfile
import time

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtWidgets import QApplication

from penmath_app.canvas.view import Canvas
from penmath_app.model.line_answers import LineAnswers
from penmath_app.model.line_checks import SWITCH, LineChecks
from penmath_app.model.workspace import Workspace

EXERCISES = [rf"2(x+{n})=4x-8 \\ 2x+{n}=4x-8 \\ {n + 8}=2x \\ \sin {n}0=" for n in range(2, 7)]


def main():
    application, workspace = QApplication([]), Workspace()
    canvas = Canvas(workspace)
    canvas.resize(1200, 700)
    canvas.show()
    workspace.typing.place(r" \\ ".join(EXERCISES))
    workspace.settle()
    canvas.fit()
    application.processEvents()

    workspace.settings.set(SWITCH, True)
    answers, checks, turns = LineAnswers(workspace), LineChecks(workspace), []
    while len(answers.replies) < len(EXERCISES) or len(checks.agenda.results) < len(workspace.result.blocks):
        start = time.thread_time()
        application.processEvents()
        turns.append(1000 * (time.thread_time() - start))
        time.sleep(0.005)
    remarks = sum(map(len, workspace.marks.remarks.values()))
    print(f"{len(workspace.reading.lines)} lines, {remarks} remarks")
    print("The longest turns, in ms:", *(f"{turn:.1f}" for turn in sorted(turns)[:-6:-1]))
    workspace.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["PENMATH_HOME"]:
        main()
