"""Windows, macOS and Wayland, as far as they can be played on any system."""

import ctypes
import io
import os
import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from PySide6.QtGui import QGuiApplication, QImage

from penmath_app import cli, console, win32
from penmath_app.window.arrangements import NOT_ON_TOP
from penmath_app.window.main_window import MainWindow

PACKAGING = Path(__file__).parents[1] / "packaging"


@pytest.fixture
def windows(monkeypatch):
    """Only penmath's own modules take the system for Windows."""
    for module in (cli, win32):
        monkeypatch.setattr(module, "sys", SimpleNamespace(**vars(sys) | {"platform": "win32"}))


@pytest.mark.parametrize(
    ("command", "key"),
    [
        ("recognize", "paths"),
        ("transcribe", "paths"),
        ("evaluate", "sets"),
        ("decode", "inputs"),
        ("match *.inkml", "files"),
    ],
)
def test_wildcards_are_expanded_in_lists_of_files_alone(windows, tmp_path, monkeypatch, command, key):
    monkeypatch.chdir(tmp_path)
    for name in ("b.inkml", "a.inkml", "[1] a.scgink", "1 a.scgink"):
        Path(name).touch()
    name, *pattern = command.split()
    arguments = cli.parse_command(name, [*pattern, "*.inkml", "[1] ?.scgink", "*.none"])
    assert getattr(arguments, key) == ["a.inkml", "b.inkml", "[1] a.scgink", "*.none"]
    assert getattr(arguments, "pattern", "*.inkml") == "*.inkml"


class Console(io.StringIO):
    def __init__(self, is_legacy):
        super().__init__()
        self.mode, self._is_legacy = 0b11, is_legacy

    def isatty(self):
        return True

    def fileno(self):
        return 2

    def get_mode(self, handle, mode):
        mode.contents.value = self.mode
        return 1

    def set_mode(self, handle, mode):
        self.mode = self.mode if self._is_legacy else mode
        return int(self.mode == mode)


@pytest.mark.parametrize(
    ("is_legacy", "mode", "shown"), [(False, 0b111, "\r\x1b[Kpenmath: oh\n"), (True, 0b11, "penmath: oh\n")]
)
def test_a_console_gets_escapes_only_once_it_obeys_them(windows, monkeypatch, is_legacy, mode, shown):
    stream = Console(is_legacy)
    system = SimpleNamespace(GetConsoleMode=stream.get_mode, SetConsoleMode=stream.set_mode)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=system), raising=False)
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=int))
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.delenv("TERM", raising=False)
    console.complain("oh")
    assert (stream.mode, stream.getvalue()) == (mode, shown)


@pytest.mark.parametrize(
    ("system", "consoles", "icon"),
    [
        ("win32", {"penmath": True, "penmath-window": False}, ".ico"),
        ("darwin", {"penmath": False}, ".icns"),
        ("linux", {"penmath": True}, None),
    ],
)
def test_what_the_bundle_asks_of_pyinstaller(qapp, monkeypatch, tmp_path, system, consoles, icon):
    steps = {name: Mock() for name in ("Analysis", "PYZ", "EXE", "COLLECT", "BUNDLE")}
    hooks = SimpleNamespace(collect_data_files=lambda _: [], copy_metadata=lambda _: [])
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "PyInstaller.utils.hooks", hooks)
        patch.setattr(subprocess, "run", Mock())
        patch.setattr(sys, "platform", system)
        runpy.run_path(PACKAGING / "penmath.spec", steps | {"SPECPATH": PACKAGING, "workpath": tmp_path})
    programs = [call.kwargs for call in steps["EXE"].call_args_list]
    assert {program["name"]: program["console"] for program in programs} == consoles
    assert steps["BUNDLE"].called == (system == "darwin")
    for file in (program["icon"] for program in programs):
        assert (file and Path(file).suffix) == icon
        assert not (file and QImage(file).isNull())


@pytest.mark.parametrize(("platform", "warnings"), [("wayland", [NOT_ON_TOP]), ("xcb", [])])
def test_compact_mode_says_where_it_cannot_stay_on_top(qapp, workspace, monkeypatch, platform, warnings):
    monkeypatch.setattr(QGuiApplication, "platformName", lambda: platform)
    warned, window = [], MainWindow(workspace)
    workspace.messages.warned.connect(warned.append)
    window.arrangements.toggle_compact()
    qapp.processEvents()
    window.autosave.close()
    window.deleteLater()
    assert warned == warnings


def test_a_file_from_the_finder_opens_and_qt_is_shut_down_even_round_a_busy_thread(tmp_path):
    """Qt's end is what hands the clipboard over, on Windows, on macOS and to a clipboard manager of X11."""
    script = """
import sys, threading
from PySide6.QtCore import QTimer, qAddPostRoutine
from PySide6.QtGui import QFileOpenEvent
from penmath_app import cli
from penmath_app.window import application

def start(window, path):
    qAddPostRoutine(lambda: print("Qt has ended", flush=True))
    window.workspace.jobs.with_recognition(None, lambda _: threading.Event().wait(), print)
    window.workspace.document.changed.connect(lambda: print(len(window.workspace.page.strokes), flush=True))
    application.QApplication.sendEvent(application.QApplication.instance(), QFileOpenEvent(sys.argv[1]))
    QTimer.singleShot(0, window.close)

application.MainWindow.start = start
sys.exit(cli.main([]))
"""
    (ink := tmp_path / "bar.scgink").write_text("SCG_INK\n1\n2\n0 0\n9 9\n")
    settings = {"PENMATH_HOME": str(tmp_path), "QT_QPA_PLATFORM": "offscreen"}
    said = subprocess.check_output([sys.executable, "-c", script, ink], env=os.environ | settings, text=True)
    assert said.splitlines()[-2:] == ["1", "Qt has ended"]
