"""Menus, names, themes, settings, docks and failures."""

import threading
from collections import Counter

import numpy as np
import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QAccessible, QAction, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QAbstractItemView, QApplication, QLineEdit, QWidget

from penmath import PenmathError
from penmath.transcription.reader import PageReader
from penmath_app.model.focus import InkPoint
from penmath_app.model.marks import Note, Tint, Tone
from penmath_app.model.typed import typeset_latex
from penmath_app.widgets import theme
from penmath_app.window.files import sample_pages

BAR = [(x, 200.0) for x in range(100, 301, 10)]


def in_menu(menu):
    for action in menu.actions():
        yield from in_menu(action.menu()) if action.menu() else [action]


def color_at(hand, x, y):
    return hand.canvas.grab().toImage().pixelColor(x, y)


def test_the_window_opens_named_and_ready_to_write(hand):
    assert (hand.window.windowTitle(), QApplication.focusWidget()) == ("penmath", hand.canvas)
    assert [dock.panel for dock in hand.window.docks.values()] == [None] * 7


def test_every_action_is_in_a_menu_and_no_two_share_a_shortcut(hand):
    listed = set(in_menu(hand.window.menuBar()))
    assert set(hand.window.actions()) | set(hand.desk.actions()) <= listed
    keys = Counter(
        key.toString() for action in hand.window.findChildren(QAction) for key in action.shortcuts()
    )
    assert [key for key, count in keys.items() if count > 1] == []


def test_every_control_has_an_accessible_name(hand):
    hand.write("1+2")
    for action in ("symbol", "type", "teach", "taught", "history", "guide", "about"):
        hand.choose("select all")
        hand.choose(action)
        for widget in hand.window.findChildren(QWidget):
            if widget.isVisible() and isinstance(widget, QAbstractButton | QLineEdit | QAbstractItemView):
                assert QAccessible.queryAccessibleInterface(widget).text(QAccessible.Text.Name), widget
        hand.dialog.reject()


def test_f6_goes_round_the_panes(hand):
    hand.write("1+2")
    hand.choose("panel tree")
    seen = []
    for _ in range(4):
        hand.press("F6")
        seen.append(QApplication.focusWidget())
    assert seen == [
        hand.desk.strip.cards[0],
        hand.desk.source,
        hand.window.docks["tree"].panel.tree,
        hand.canvas,
    ]


def test_the_theme_follows_the_system_unless_one_is_chosen(hand, monkeypatch):
    hand.drag(BAR)
    hints = QGuiApplication.styleHints()
    monkeypatch.setattr(type(hints), "colorScheme", lambda _: Qt.ColorScheme.Dark)
    hints.colorSchemeChanged.emit(Qt.ColorScheme.Dark)
    assert (color_at(hand, 5, 5), color_at(hand, 200, 200)) == (theme.DARK.paper, theme.DARK.ink)
    hand.choose("theme light")
    assert (color_at(hand, 5, 5), color_at(hand, 200, 200)) == (theme.LIGHT.paper, theme.LIGHT.ink)


def test_settings_and_dock_places_persist(launch):
    hand = launch()
    for action in ("ruling squares", "wrapping inline", "remember", "panel tree"):
        hand.choose(action)
    hand.window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, hand.window.docks["tree"])
    hand.window.close()
    again = launch()
    tree = again.window.docks["tree"]
    assert color_at(again, 40, 5) != color_at(again, 45, 5)
    assert again.window.menus["wrapping inline"].isChecked()
    assert again.window.menus["remember"].isChecked()
    assert tree.panel.isVisible()
    assert again.window.dockWidgetArea(tree) == Qt.DockWidgetArea.LeftDockWidgetArea


def test_every_panel_opens_and_rests_behind_another_tab(hand):
    def shown():
        names = [name for name, dock in docks.items() if dock.panel.isVisible()]
        assert names == [name for name in docks if hand.window.menus[f"panel {name}"].isChecked()]
        return names

    docks = hand.window.docks
    for name in docks:
        hand.choose(f"panel {name}")
    assert (shown(), hand.notice) == (["ctc", "compute", "matrix_list"], "")
    hand.choose("panel tree")
    hand.choose("panel matrix_list")
    assert shown() == ["ctc", "tree"]
    hand.window.resizeDocks([docks["tree"]], [1], Qt.Orientation.Horizontal)
    hand.wait()
    assert not docks["tree"].widget().horizontalScrollBar().isVisible()


def test_a_dock_that_opens_does_not_cover_the_ink(hand):
    hand.drag([(100, 100), (hand.canvas.width() - 20, 100)])
    hand.choose("panel tree")
    assert hand.right_edge < hand.canvas.width()


def test_in_a_narrow_window_the_heading_gives_way_to_the_buttons(hand):
    hand.window.resize(1280, 720)
    hand.drag(BAR)
    hand.wait()
    assert hand.desk.heading.shown_text() == "Alternatives for the whole"
    hand.window.resize(hand.window.minimumSizeHint().width() + 60, 500)
    hand.wait()
    assert hand.desk.heading.shown_text().endswith("…")


def test_undo_brings_a_page_back_into_sight(hand):
    for _ in range(12):
        hand.press("Ctrl+Down")
    hand.drag(BAR)
    hand.press("Ctrl+N")
    hand.press("Ctrl+Z")
    assert hand.sees(hand.workspace.page.strokes)


def test_help_opens_each_sample(hand):
    assert sample_pages()
    for path in sample_pages():
        hand.choose(f"sample {path.stem}")
        assert hand.workspace.reading.strokes == hand.workspace.page.strokes.keys()
    assert hand.window.files.recent() == []


def test_a_panel_can_tint_ink_annotate_it_and_follow_the_pointer(hand):
    hand.drag(BAR)
    paper = theme.current().paper
    hand.workspace.marks.tint("panel", [Tint(0, Tone.WRONG, 0, 8)])
    assert (color_at(hand, 130, 204) != paper, color_at(hand, 260, 204)) == (True, paper)
    hand.workspace.marks.annotate("panel", [Note(frozenset({0}), typeset_latex("="))])
    picture = hand.canvas.grab().toImage()
    assert any(picture.pixelColor(345, y) == theme.current().accent for y in range(170, 230))
    hand.mouse(QEvent.Type.MouseMove, (151, 205), Qt.MouseButton.NoButton)
    assert hand.workspace.focus.pointer == InkPoint(0, 5)


def test_a_failure_in_recognition_shows_a_message_and_keeps_the_ink(launch):
    class Failing(PageReader):
        def read_page(self, page):
            if len(page.strokes) == 2:
                raise PenmathError("out of luck")
            return super().read_page(page)

    hand = launch(make_reader=Failing)
    for y in (0, 20):
        hand.drag([(100, 100 + y), (140, 100 + y)])
        hand.wait()
    assert ("out of luck" in hand.notice, len(hand.strokes), hand.workspace.reading) == (True, 2, None)
    assert "could not be read" in hand.desk.result.view.placeholder
    hand.drag([(160, 90), (160, 130)])
    hand.wait()
    assert len(hand.workspace.reading.strokes) == 3


def test_the_grammar_can_be_changed_and_a_bad_one_undone(hand, answer_with, tmp_path):
    hand.write("a+2")
    hand.choose("grammar arithmetic")
    assert "a" not in hand.latex.replace("\\frac", "")
    (tmp_path / "bad.grammar").write_text("S -> -> 'a'")
    answer_with(tmp_path / "bad.grammar")
    hand.choose("grammar file")
    assert "line 1" in hand.notice
    hand.press("Ctrl+Z")
    hand.press("Ctrl+Z")
    assert (hand.latex, hand.window.menus["grammar math"].isChecked()) == ("a+2", True)


def test_the_first_start_says_that_it_is_preparing_and_takes_ink_meanwhile(launch):
    ready = threading.Event()
    hand = launch(make_reader=lambda *parts: ready.wait() and PageReader(*parts), wait=False)
    try:
        hand.drag(BAR)
        assert color_at(hand, 200, 200) == theme.current().ink
        assert "Preparing the recogniser" in hand.desk.result.view.placeholder
    finally:
        ready.set()
    assert hand.latex == "-"


@pytest.mark.parametrize("seed", [1, 4])
def test_any_run_of_edits_and_keys_ends_with_the_page_read(hand, seed):
    """Nothing waits between steps, so answers arrive for pages that have already changed."""
    random, failures = np.random.default_rng(seed), []
    hand.workspace.messages.complained.connect(failures.append)
    hand.write(r"\frac{a+1}{2}=x^2")
    actions = ["undo", "redo", "next", "widen", "narrow", "extend left", "choose 2", "choose 3", "release"]
    actions += [
        "delete",
        "cut",
        "copy",
        "next doubt",
        "deselect",
        "select all",
        "zoom out",
        "panel tree",
    ]
    for _ in range(80):
        if random.random() < 0.25:
            points = random.uniform(80, 300, 2) + random.normal(0, 20, (random.integers(1, 5), 2))
            hand.drag(points, (Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton)[random.integers(2)])
        else:
            hand.window.menus[random.choice(actions)].trigger()
        (hand.wait if random.random() < 0.3 else QApplication.processEvents)()
    hand.wait()
    assert (failures, hand.workspace.result.page) == ([], hand.workspace.page)


def test_panels_and_type_load_nothing_while_the_recogniser_does(launch):
    """Two threads importing numba at once would end recognition for the whole run."""
    hand = launch()
    hand.choose("panel tree")
    hand.window.close()
    ready, seen = threading.Event(), []
    hand = launch(make_reader=lambda *parts: ready.wait() and PageReader(*parts), wait=False)
    try:
        hand.workspace.jobs.run(None, ready.is_set, seen.append)
        QTest.qWait(50)
        assert hand.window.docks["tree"].panel is None
    finally:
        ready.set()
    hand.wait()
    assert (seen, hand.window.docks["tree"].panel.isVisible()) == ([True], True)
