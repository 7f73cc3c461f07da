"""A window to test, and a hand that works it with real mouse, tablet and key events."""

import errno
import math
import os
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QInputDevice, QKeySequence, QMouseEvent, QPointingDevice, QTabletEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog

from penmath.synthesis.typed import ink_from_latex
from penmath_app.model.workspace import Workspace
from penmath_app.window import alternatives, files, main_window
from penmath_app.window.main_window import MainWindow

LEFT, NO_BUTTON = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
PLAIN = Qt.KeyboardModifier.NoModifier


@pytest.fixture(scope="session")
def pen_ends(qapp):
    kinds = {"tip": QPointingDevice.PointerType.Pen, "eraser": QPointingDevice.PointerType.Eraser}
    abilities = QInputDevice.Capability.Position | QInputDevice.Capability.Pressure
    return {
        name: QPointingDevice(name, 1, QInputDevice.DeviceType.Stylus, kind, abilities, 1, 3)
        for name, kind in kinds.items()
    }


class Hand:
    """Points are in the coordinates of the canvas."""

    def __init__(self, window, pen_ends):
        self.window, self.workspace, self.desk = window, window.workspace, window.desk
        self.canvas, self._pen_ends = window.desk.canvas, pen_ends
        self._time = 1000

    @property
    def strokes(self):
        return list(self.workspace.page.strokes.values())

    @property
    def latex(self):
        self.wait()
        return self.workspace.reading.latex.replace(" ", "")

    @property
    def right_edge(self):
        return self.points_of(self.workspace.page.strokes)[:, 0].max()

    @property
    def notice(self):
        return self.desk.notice.label.text() if self.desk.notice.isVisible() else ""

    @property
    def dialog(self):
        (shown,) = [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()]
        return shown

    def wait(self):
        """Until the reading, and then the alternatives, have caught up."""
        for _ in range(3):
            self.workspace.settle()
            QApplication.processEvents()

    def mouse(self, kind, point, buttons=LEFT, widget=None):
        widget, position = widget or self.canvas, QPointF(*point)
        button = NO_BUTTON if kind == QEvent.Type.MouseMove else buttons
        held = NO_BUTTON if kind == QEvent.Type.MouseButtonRelease else buttons
        self._send(widget, QMouseEvent(kind, position, widget.mapToGlobal(position), button, held, PLAIN))

    def tablet(self, kind, point, pressure=0.5, end="tip", buttons=LEFT):
        position = QPointF(*point)
        held = NO_BUTTON if kind == QEvent.Type.TabletRelease else buttons
        place = position, self.canvas.mapToGlobal(position)
        event = QTabletEvent(kind, self._pen_ends[end], *place, pressure, 0, 0, 0, 0, 0, PLAIN, LEFT, held)
        self._send(self.canvas, event)
        return event

    def drag(self, points, buttons=LEFT, widget=None):
        self.mouse(QEvent.Type.MouseButtonPress, points[0], buttons, widget)
        for point in points[1:]:
            self.mouse(QEvent.Type.MouseMove, point, buttons, widget)
        self.mouse(QEvent.Type.MouseButtonRelease, points[-1], buttons, widget)

    def pen(self, points, pressures=0.5, **how):
        pressures = np.broadcast_to(pressures, len(points))
        self.tablet(QEvent.Type.TabletPress, points[0], pressures[0], **how)
        for point, pressure in zip(points[1:], pressures[1:], strict=True):
            self.tablet(QEvent.Type.TabletMove, point, pressure, **how)
        self.tablet(QEvent.Type.TabletRelease, points[-1], 0, **how)

    def write(self, latex, origin=(100, 160), size=30):
        """Write synthetic ink with the mouse, at a third of its points, and give its labels and strokes."""
        strokes, layout = ink_from_latex(latex, origin, size)
        ids = []
        for points in strokes:
            self.drag([*points[:-1:3], points[-1]])
            ids.append(max(self.workspace.page.strokes))
        self.wait()
        return [(symbol.label, frozenset(ids[n] for n in symbol.strokes)) for symbol in layout]

    def points_of(self, strokes):
        view = self.canvas.viewport
        points = np.concatenate([self.workspace.page.strokes[id].points for id in sorted(strokes)])
        return points * view.zoom + (view.x, view.y)

    def sees(self, strokes):
        points = self.points_of(strokes)
        return (points > 0).all() and (points < self.canvas.size().toTuple()).all()

    def tap(self, point):
        """After a look at the result, and not in the flow of writing."""
        self._time += 2000
        self.drag([point])
        self.wait()

    def click_ink(self, strokes):
        self.tap(self.points_of(strokes)[0])

    def click_type(self, strokes):
        view = self.desk.result.view
        self.drag([view.place_of(strokes).center().toTuple()], widget=view)
        self.wait()

    def lasso(self, strokes):
        points = self.points_of(strokes)
        (left, top), (right, bottom) = points.min(axis=0) - 4, points.max(axis=0) + 4
        self.drag([(left, top), (right, top), (right, bottom), (left, bottom)], Qt.MouseButton.RightButton)
        self.wait()

    def card(self, latex):
        return next(card for card in self.desk.strip.cards if card.reading.latex.replace(" ", "") == latex)

    def click(self, widget):
        QTest.mouseClick(widget, LEFT)
        self.wait()

    def press(self, keys, widget=None):
        combination = QKeySequence(keys)[0]
        QTest.keyClick(
            widget or QApplication.focusWidget(), combination.key(), combination.keyboardModifiers()
        )
        self.wait()

    def type(self, text):
        for character in text:
            QTest.keyClicks(QApplication.focusWidget(), character)
            QApplication.processEvents()
        self.wait()

    def choose(self, action):
        assert self.window.menus[action].isEnabled()
        self.window.menus[action].trigger()
        self.wait()

    def kill(self):
        """End as a killed process would: nothing more is written, and the locks on its files lapse."""
        self.window.autosave._writer.stop()
        self.window.autosave.close()
        self.workspace.close()
        self.window.hide()

    def come_back(self):
        """Give the window the focus after a dialog, as a window manager would."""
        self.window.activateWindow()
        assert QTest.qWaitForWindowActive(self.window)

    def _send(self, widget, event):
        self._time += 8
        event.setTimestamp(self._time)
        QApplication.sendEvent(widget, event)


@pytest.fixture
def launch(no_leaks, make_reader, pen_ends, monkeypatch):
    """Starts a window as the program does. All windows of a test share one user's files."""
    monkeypatch.setattr(alternatives, "PAUSE", 0)
    windows = []

    def launch(path=None, make_reader=make_reader, wait=True):
        windows.append(window := MainWindow(Workspace(make_reader)))
        window.show()
        window.start(path)
        hand = Hand(window, pen_ends)
        hand.come_back()
        if wait:
            hand.wait()
        return hand

    yield launch
    for window in windows:
        window.autosave.close()
        window.workspace.close()
        window.hide()
        window.deleteLater()


@pytest.fixture
def hand(launch):
    return launch()


class Disk:
    """Writes fail in the folders that are `full`. Once `lasts` changes are made, so does every change."""

    def __init__(self, monkeypatch):
        self.full, self.lasts = [], math.inf
        replace, unlink = Path.replace, Path.unlink

        def change(path):
            if path.suffix == ".penmath":
                self.lasts -= 1
            if self.lasts < 0:
                raise OSError(errno.EROFS, os.strerror(errno.EROFS))

        def replacing(path, target):
            if any(target.is_relative_to(folder) for folder in self.full):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            change(target)
            return replace(path, target)

        def unlinking(path, missing_ok=False):
            change(path)
            unlink(path, missing_ok)

        monkeypatch.setattr(Path, "replace", replacing)
        monkeypatch.setattr(Path, "unlink", unlinking)


@pytest.fixture
def disk(monkeypatch):
    return Disk(monkeypatch)


@pytest.fixture
def questions(monkeypatch):
    """The yes-or-no questions that were `asked`. Each gets the `answer`."""
    questions = SimpleNamespace(asked=[], answer=False)
    for module in (files, main_window):
        monkeypatch.setattr(
            module, "confirm", lambda _, text: questions.asked.append(text) or questions.answer
        )
    return questions


@pytest.fixture
def answer_with(monkeypatch):
    """Makes the file dialogs answer with a path."""

    def answer_with(path):
        for dialog in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(path), ""))

    return answer_with
