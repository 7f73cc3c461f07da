"""Fixtures for tests of the window and its panels. They fail a test that leaks a widget or a thread."""

import gc
import os
import threading

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture
def no_leaks(qapp, tmp_path, monkeypatch):
    """Keeps the program's files in a scratch folder, and checks afterwards that nothing is left running."""
    from PySide6.QtCore import QEvent

    from penmath_app.widgets import theme

    monkeypatch.setenv("PENMATH_HOME", str(tmp_path / "home"))
    theme.apply("light")
    threads, widgets = set(threading.enumerate()), set(qapp.topLevelWidgets())

    def leaked_widgets():
        qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        return [w for w in qapp.topLevelWidgets() if w not in widgets and not w.inherits("QTipLabel")]

    yield
    qapp.clipboard().clear()
    if leaked_widgets():
        gc.collect()
    assert leaked_widgets() == []
    assert set(threading.enumerate()) <= threads


@pytest.fixture
def make_reader():
    """Override this fixture with a function from a grammar and a grader to another page reader."""
    from penmath_app.model.recognition import default_reader

    return default_reader


@pytest.fixture
def workspace(no_leaks, make_reader):
    """A workspace with real threads. `workspace.settle()` waits for them; `complaints` lists its failures."""
    from penmath_app.model.workspace import Workspace

    workspace = Workspace(make_reader)
    workspace.complaints = complaints = []
    workspace.messages.complained.connect(complaints.append)
    yield workspace
    workspace.close()


@pytest.fixture
def write(workspace):
    """Puts strokes, or lists of points, on the page, waits for the reading, and returns their ids."""
    from penmath.ink.strokes import Stroke, as_points
    from penmath.pages.page import Page

    def write(strokes):
        strokes = [stroke if isinstance(stroke, Stroke) else Stroke(as_points(stroke)) for stroke in strokes]
        ids = workspace.document.insert(Page(dict(enumerate(strokes))), "Write")
        workspace.settle()
        return sorted(ids)

    return write


@pytest.fixture
def show_panel(workspace):
    """Shows the panel that a module's `create` makes, and disposes of it afterwards."""
    panels = []

    def show_panel(create):
        panels.append(panel := create(workspace))
        panel.resize(380, 420)
        panel.show()
        workspace.settle()
        return panel

    yield show_panel
    workspace.close()
    for panel in panels:
        panel.close()
        panel.deleteLater()
