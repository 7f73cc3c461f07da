"""The installed program, in a process of its own: its start, and under Xvfb a real pointer and a kill."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from penmath import read_ink
from penmath.formats.registry import read_page
from penmath.synthesis.typed import ink_from_latex

PENMATH = shutil.which("penmath", path=Path(sys.executable).parent)
DISPLAYS = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
PATIENCE = 120
"""Seconds. The first start compiles the kernels."""

needs_x = pytest.mark.skipif(
    not all(map(shutil.which, ["Xvfb", "xdotool", "xclip"])), reason="needs Xvfb, xdotool and xclip"
)


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


class Desktop:
    def __init__(self, environment):
        self.environment, self.programs = environment, []

    def run(self, *command):
        command = list(map(str, command))
        return subprocess.run(
            command, env=self.environment, capture_output=True, text=True, timeout=PATIENCE
        ).stdout

    def start(self, *command):
        self.programs.append(program := subprocess.Popen(command or [PENMATH], env=self.environment))
        search = "xdotool", "search", "--all", "--onlyvisible", "--pid", program.pid, "--name", "penmath"
        found = until(lambda: program.poll() is not None or self.run(*search).split())
        assert program.poll() is None
        self.window = found[0]
        self.run("xdotool", "windowfocus", "--sync", self.window)
        return program

    def draw(self, strokes):
        points = np.concatenate(strokes)
        scale = min(np.array([600, 180]) / np.ptp(points, axis=0))
        for stroke in strokes:
            self.drag((stroke - points.min(axis=0)) * scale + (120, 150))

    def drag(self, points):
        pixels = np.round(points).astype(int)
        first, *rest = (("mousemove", "--window", self.window, x, y) for x, y in pixels)
        self.run("xdotool", *first, "mousedown", 1, *(word for move in rest for word in move), "mouseup", 1)

    def click(self, on_screen):
        self.run("xdotool", "mousemove", *on_screen, "click", 1)

    def copy(self):
        self.run("xdotool", "key", "ctrl+c")
        return until(lambda: self.run("xclip", "-selection", "clipboard", "-out")).replace(" ", "")


@pytest.fixture
def environment(tmp_path):
    kept = {name: value for name, value in os.environ.items() if name not in DISPLAYS}
    return kept | {"PENMATH_HOME": str(tmp_path)}


@pytest.fixture
def desktop(environment):
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        desktop = Desktop(environment | {"DISPLAY": f":{server.stdout.readline().strip()}"})
        yield desktop
        for program in desktop.programs:
            program.kill()
            program.wait()
        server.terminate()


@needs_x
def test_a_killed_program_shows_its_page_again(desktop, tmp_path):
    strokes, _ = ink_from_latex("1+2")
    program = desktop.start()
    desktop.draw(strokes)
    until(
        lambda: any(len(read_page(path).strokes) == len(strokes) for path in tmp_path.glob("pages/*.penmath"))
    )
    program.kill()
    program.wait()
    program = desktop.start()
    assert desktop.copy() == "1+2"
    program.send_signal(signal.SIGINT)
    assert program.wait(PATIENCE) == 0


@needs_x
def test_real_ink_drawn_with_a_real_pointer_reaches_the_clipboard(desktop, data):
    desktop.start()
    desktop.draw([stroke.points for stroke in read_ink(data / "ink" / "square-of-sum.scgink").strokes])
    assert desktop.copy() == "(x+y)^{2}"


@needs_x
def test_a_formula_is_corrected_by_a_card_and_by_typing_and_copied_whole(desktop, tmp_path):
    report, pictures = tmp_path / "shown.json", iter(range(1, 99))

    def shown(**wanted):
        """Wait for it. With ImageMagick, `pytest --basetemp FOLDER` leaves a picture of each step."""

        def check():
            found = json.loads(report.read_text()) if report.exists() else {}
            met = (want(found[key]) if callable(want) else found[key] == want for key, want in wanted.items())
            return found and all(met) and found

        found = until(check)
        if shutil.which("import"):
            desktop.run("import", "-window", "root", tmp_path / f"step-{next(pictures)}.png")
        return found

    strokes, layout = ink_from_latex("3x+a=7-x", (200, 280), 40)
    begun = max(layout[5].strokes) + 1
    desktop.start(sys.executable, Path(__file__).with_name("watched_program.py"), report)
    for stroke in strokes[:begun]:
        desktop.drag(stroke)
    shown(strokes=begun, latex="3x+a=7")

    time.sleep(1.5)  # A tap straight after a stroke is a dot.
    desktop.drag(strokes[min(layout[5].strokes)][[5]])
    cards = shown(cards=lambda cards: len(cards) > 1, latex="7")["cards"]
    chosen = next(latex for latex in cards if latex.isalnum() and latex != "7")
    desktop.click(cards[chosen])
    field = shown(selected=0, latex=f"3x+a={chosen}")["field"]

    desktop.drag(strokes[min(layout[3].strokes)][[5]])
    shown(cards=bool, latex="a")
    desktop.click(field)
    desktop.run("xdotool", "key", "ctrl+a", "type", r"\varpho")
    desktop.run("xdotool", "key", "Return")
    shown(mistake=True)
    desktop.run("xdotool", "key", "BackSpace", "i", "Return")
    shown(selected=0, latex=rf"3x+\varphi={chosen}")

    for stroke in strokes[begun:]:
        desktop.drag(stroke)
    shown(strokes=len(strokes))
    assert desktop.copy() == rf"3x+\varphi={chosen}-x"
    shown()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("display", [{}, {"QT_QPA_PLATFORM": "xcb"}], ids=["none", "unanswered"])
def test_without_a_display_it_points_to_the_command(environment, display):
    ended = subprocess.run([PENMATH], env=environment | display, capture_output=True, text=True)
    (message,) = ended.stderr.splitlines()
    assert (ended.returncode, "display" in message, "penmath recognize" in message) == (2, True, True)


def test_nothing_heavy_is_imported_before_the_canvas_shows(environment):
    script = """
import sys
from penmath_app import cli
from penmath_app.window import application
qt = application.QApplication([])
window = application.MainWindow(application.Workspace())
window.show()
qt.processEvents()
print(*{"numba", "onnxruntime", "pyqtgraph", "sympy", "ziamath", "torch", "PySide6"} & set(sys.modules))
"""
    environment["QT_QPA_PLATFORM"] = "offscreen"
    assert subprocess.check_output([sys.executable, "-c", script], env=environment, text=True).split() == [
        "PySide6"
    ]
