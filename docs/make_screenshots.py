"""Makes the pictures of the window in docs/images, from synthetic ink.

python docs/make_screenshots.py [guide] [page] [patterns] [compute] [decoding]
"""

import os
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from penmath.decoding.matrix_files import write_matrix
from penmath.decoding.network import read_line
from penmath.ink.strokes import Stroke, as_points
from penmath.pages.page import Page
from penmath.synthesis.typed import ink_from_latex, lines_from_latex
from penmath_app.model.line_answers import LineAnswers
from penmath_app.model.workspace import Workspace
from penmath_app.panels.pattern import MATRIX, PRESETS
from penmath_app.window.arrangements import COMPACT_SIZE
from penmath_app.window.main_window import MainWindow
from penmath_app.window.teaching import TeachDialog


def pressed(points):
    """A stroke whose pressure swells and fades."""
    return Stroke(as_points(points), pressures=0.3 + 0.4 * np.sin(np.linspace(0.3, 2.9, len(points))))


class Stage:
    def __init__(self, folder):
        self.folder, self.workspace = folder, Workspace()
        self.window = MainWindow(self.workspace)
        self.window.resize(1280, 720)
        self.window.show()
        self.window.start()

    def rest(self):
        for _ in range(4):
            self.workspace.settle()
            QTest.qWait(150)

    def do(self, *actions):
        for action in actions:
            self.window.menus[action].trigger()
            self.rest()

    def add(self, latex, origin=(0, 0), size=26):
        """Write more, and return the strokes of each symbol."""
        symbols = []
        for strokes, layout in lines_from_latex(latex, origin, size, seed=3):
            first = min(self.workspace.document.insert(Page(dict(enumerate(map(pressed, strokes)))), "Write"))
            symbols += [frozenset(first + id for id in symbol.strokes) for symbol in layout]
        self.rest()
        return symbols

    def write(self, latex):
        self.do("clear")
        symbols = self.add(latex)
        self.window.desk.canvas.fit(1.3)
        return symbols

    def shoot(self, name):
        self.rest()
        self.window.desk.notice.hide()
        dialogs = [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()]
        (dialogs or [self.window])[0].grab().save(str(self.folder / f"{name}.png"))
        for dialog in dialogs:
            dialog.reject()


def page_pictures(stage):
    stage.do("clear")
    canvas, left = stage.window.desk.canvas, 0
    for letter in "Solve these":
        if letter != " ":
            (strokes,) = stage.add(letter, (left, 0), 20)
            _, _, left, _ = canvas.ink.box(strokes)
        left += 30 if letter == " " else 3
    stage.add(r"2(x+3)=4x-8 \\ 2x+6=4x-8 \\ 14=2x", (0, 90), 20)
    second_column = stage.add(r"\frac{k}{3}+1=5 \\ \frac{k}{3}=4", (640, 90), 20)
    answer = frozenset().union(*stage.add("x=7", (100, 330), 20))
    left, top, right, bottom = np.add(canvas.ink.box(answer), (-16, -16, 16, 16))
    corners = [(left, top), (right, top + 2), (right + 1, bottom), (left, bottom + 1), (left + 2, top - 2)]
    stage.workspace.document.add_stroke(
        pressed(np.concatenate([np.linspace(*side, 9) for side in pairwise(corners)]))
    )
    stage.do("outlines all", "fit")
    stage.shoot("guide-page")
    stage.workspace.focus.select(second_column[6])
    stage.rest()
    canvas.tapping.selected.emit()
    stage.shoot("window")
    stage.do("deselect", "outlines current")


def guide_pictures(stage):
    workspace = stage.workspace
    stage.shoot("guide-empty")

    stage.write(r"x=\frac{-b\pm\sqrt{b^2-4ac}}{2a}")  # For the picture of the history.

    symbols = stage.write(r"A^X+b=\sum_{k=1}^{n}c_k")
    workspace.focus.select(symbols[1])
    stage.rest()
    workspace.corrections.change(lambda recognizer: recognizer.force(symbols[1], "X"))
    stage.rest()
    stage.window.desk.canvas.tapping.selected.emit()
    stage.shoot("guide-correction")

    stage.do("clear", "theme dark", "ruling squares")
    workspace.typing.place(r"e^{i\theta}-e^{-i\theta}")
    stage.rest()
    left, _, right, bottom = stage.window.desk.canvas.ink.box(workspace.page.strokes)
    bar = np.linspace((left - 12, bottom + 24), (right + 12, bottom + 21), 20)
    workspace.document.add_stroke(pressed(bar))
    stage.add("2i", ((left + right) / 2 - 28, bottom + 72))
    stage.add(r"=\sin\theta", (right + 44, bottom + 22))
    stage.do("fit")
    stage.shoot("guide-typed")
    stage.do("theme light", "ruling none", "teach")
    dialog = stage.window.findChild(TeachDialog)
    dialog.label.setText(r"\xi")
    for seed, pad in enumerate(dialog.pads[:3]):
        pad.strokes = [pressed(points) for points in ink_from_latex(r"\xi", (42, 58), 34, seed)[0]]
        pad.changed.emit()
    stage.shoot("guide-teach")

    stage.do("compact")
    stage.window.resize(COMPACT_SIZE)  # The offscreen platform's screen is smaller than that.
    stage.write(r"\int_0^1 x^2 dx")
    stage.shoot("guide-compact")
    stage.do("history")
    stage.shoot("guide-history")


def pattern_pictures(stage):
    """The Lattice and Shapes panels."""
    sys.path.append(str(Path(__file__).parent.parent / "tests"))
    from figures import quadrilateral, rectangle

    stage.do("inspect", "panel ctc", "panel lattice")
    stage.write("2(10+5)=30")
    panel = stage.window.docks["lattice"].panel
    panel.split.setChecked(True)
    panel.kind.setCurrentText("Pattern")
    panel.language.setText("[0-9]+|[-+=()]")
    stage.shoot("lattice")

    def draw(points, corner):
        stage.workspace.document.add_stroke(pressed(points - points.min(axis=0) + corner))
        stage.rest()

    stage.do("clear", "panel shapes")
    for seed, (size, left) in enumerate([((200, 100), 0), ((90, 140), 260), ((140, 120), 420)]):
        draw(rectangle(*size, seed), (left, 0))
    stage.window.docks["shapes"].panel.learn.click()
    stage.rest()
    draw(rectangle(250, 70, 5), (10, 210))
    draw(quadrilateral(130, 190, 150, 6), (360, 170))
    stage.do("fit")
    stage.shoot("shapes")


def compute_picture(stage):
    stage.do("panel compute")
    stage.write(r"a=3 \\ \frac{a}{4}+\sqrt{2}= \\ \log 100= \\ y=\frac{x}{x^2-a}")
    panel = stage.window.docks["compute"].panel
    panel.buttons["plot"].click()
    stage.window.desk.canvas.pan(-1, 0)
    while not panel.answer or len(stage.workspace.findChild(LineAnswers).replies) < 2:
        stage.rest()
    stage.shoot("compute")
    stage.do("panel compute")


def checking_picture(stage):
    stage.write(r"2(x+3)=4x-8 \\ 2x+3=4x-8 \\ 11=2x")
    stage.do("check working")
    while not stage.workspace.marks.remarks:
        stage.rest()
    stage.shoot("checking")


def decoding_picture(stage):
    stage.do("inspect")
    stage.write("24/3/2025")
    panel = stage.window.docks["pattern"].panel
    panel.choose_source(MATRIX)
    panel.field.setPlainText(PRESETS["Date"])
    stage.shoot("decoding")
    stage.window.docks["pattern"].panel.field.clear()
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch, "sums")).mkdir()
        save_shaky_sums(folder)
        stage.window.files.open(folder)
        stage.rest()
        stage.shoot("errors")


def save_shaky_sums(folder):
    """The network's matrices of sums whose ink is ever more shaken, and their truth."""
    random, truth = np.random.default_rng(1), ""
    for number in range(10):
        a, b, c = random.integers(100, 9999, 3)
        text = f"{a}+{b}-{c}={a + b - c}"
        strokes = [points + random.normal(0, number, 2) for points in ink_from_latex(text, seed=number)[0]]
        write_matrix(folder / f"sum-{number}.npz", read_line(strokes).matrix)
        truth += f"sum-{number}\t{text}\n"
    (folder / "truth.tsv").write_text(truth, "utf-8")


SCENES = {
    "decoding": decoding_picture,
    "guide": guide_pictures,
    "page": page_pictures,
    "patterns": pattern_pictures,
    "compute": compute_picture,
    "checking": checking_picture,
}


def main(scenes):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ.setdefault("QT_SCALE_FACTOR", "2")
    application = QApplication([])
    for scene in scenes:
        with tempfile.TemporaryDirectory() as home:
            os.environ["PENMATH_HOME"] = home
            stage = Stage(Path(__file__).with_name("images"))
            SCENES[scene](stage)
            stage.window.close()
            stage.workspace.close()
    application.quit()


if __name__ == "__main__":
    main(sys.argv[1:] or SCENES)
