"""Saving, opening, and never losing a page."""

import errno
import os
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from penmath._support.saving import data_folder
from penmath.formats.registry import read_page
from penmath.ink import write_inkml
from penmath.ink.strokes import Ink, Stroke
from penmath.synthesis.typed import ink_from_latex
from penmath_app.model import history
from penmath_app.window import main_window

LINE = [(100.0, 100.0), (130.0, 110.0)]


def drop(hand, path):
    contents = QMimeData()
    contents.setUrls([QUrl.fromLocalFile(path)])
    how = Qt.DropAction.CopyAction, contents, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(hand.window, QDragEnterEvent(QPointF(50, 150).toPoint(), *how))
    QApplication.sendEvent(hand.window, QDropEvent(QPointF(50, 150), *how))
    hand.wait()


def fill_the_disk(monkeypatch):
    def refuse(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", refuse)


def state(hand):
    hand.wait()
    page = hand.workspace.page.renumbered()
    return (
        [stroke.points.tolist() for stroke in hand.strokes],
        page.locks,
        page.typed,
        hand.workspace.reading.tree,
    )


@pytest.mark.parametrize("seed", range(4))
def test_saving_and_opening_gives_the_same_strokes_locks_and_reading(launch, answer_with, tmp_path, seed):
    random, hand = np.random.default_rng(seed), launch()
    hand.write(random.choice([r"\frac{a+1}{2}=x", r"\sqrt{y}-3z", "b^2+4ac"]))
    for _ in range(6):
        strokes = random.choice(hand.workspace.reading.symbols).strokes
        hand.workspace.focus.select(strokes)
        hand.wait()
        hand.press(random.choice(["1", "2", "2", "Ctrl+Shift+T", "Del"]))
        if random.random() < 0.3:
            hand.press("Ctrl+Z")
    answer_with(tmp_path / "page.penmath")
    hand.press("Ctrl+S")
    assert state(launch(tmp_path / "page.penmath")) == state(hand)


def test_the_format_1_document_reads_as_it_did(launch):
    assert launch(Path(__file__).with_name("format-1.penmath")).latex == r"\frac{a+b}{z}"


def test_the_title_follows_the_file_and_its_changes(hand, answer_with, tmp_path):
    hand.drag(LINE)
    answer_with(tmp_path / "<b>Übung & co")
    titles = [hand.window.windowTitle()]
    for keys in ("Ctrl+S", "Ctrl+Z", "Ctrl+Y", "Ctrl+N", "Ctrl+Z"):
        hand.press(keys)
        titles.append(hand.window.windowTitle().replace("<b>Übung & co.penmath", "NAME"))
    assert titles == [
        "penmath",
        "NAME – penmath",
        "NAME • – penmath",
        "NAME – penmath",
        "penmath",
        "NAME – penmath",
    ]
    assert hand.window.files.recent() == [tmp_path / "<b>Übung & co.penmath"]
    assert hand.desk.notice.label.textFormat() == Qt.TextFormat.PlainText


def test_a_full_disk_loses_neither_the_file_nor_the_page(hand, answer_with, tmp_path, monkeypatch):
    folder = tmp_path / "notes"
    folder.mkdir()
    answer_with(folder / "page.penmath")
    hand.drag(LINE)
    hand.press("Ctrl+S")
    hand.drag([(200, 200), (230, 240)])
    hand.window.autosave.flush()
    fill_the_disk(monkeypatch)
    hand.press("Ctrl+S")
    assert "no space left" in hand.notice
    assert [len(read_page(path).strokes) for path in folder.iterdir()] == [1]
    assert (len(hand.strokes), hand.workspace.document.modified) == (2, True)


def test_a_read_only_file_is_left_alone(hand, answer_with, tmp_path, monkeypatch):
    path = tmp_path / "page.penmath"
    path.write_text("precious")
    access = os.access  # The superuser may write anywhere, so permissions alone would not show it.
    monkeypatch.setattr(os, "access", lambda name, mode, **how: name != path and access(name, mode, **how))
    answer_with(path)
    hand.drag(LINE)
    hand.press("Ctrl+S")
    assert ("permission denied" in hand.notice, path.read_text()) == (True, "precious")


def test_a_window_that_cannot_save_says_so_and_asks_before_closing(hand, monkeypatch):
    fill_the_disk(monkeypatch)
    monkeypatch.setattr(main_window, "confirm", lambda *_: False)
    hand.drag(LINE)
    assert not hand.window.close()
    assert "not being saved" in hand.notice


def test_saving_does_not_overwrite_what_another_window_saved(launch, answer_with, tmp_path):
    path, first = tmp_path / "page.penmath", launch()
    answer_with(path)
    first.drag(LINE)
    first.choose("save")
    second = launch(path)
    second.drag([(20, 20), (30, 50)])
    second.choose("save")
    os.utime(path, ns=(0, 0))  # On a coarse clock both saves might have one time.
    answer_with(tmp_path / "other.penmath")
    first.choose("save")
    assert [len(read_page(tmp_path / name).strokes) for name in ("page.penmath", "other.penmath")] == [
        2,
        1,
    ]


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (b'{"format": "penmath", "version": 9}', "newer penmath"),
        (b'{"format": "penmath", "vers', "damaged"),
        (b"\x89PNG\r\n", "not pictures"),
        (b"<ink><trace>1 2, 3", "broken.penmath"),
        (None, "no such file"),
    ],
)
def test_a_broken_file_leaves_the_page_alone(hand, answer_with, tmp_path, contents, cause):
    hand.drag(LINE)
    page, path = hand.workspace.page, tmp_path / "broken.penmath"
    if contents:
        path.write_bytes(contents)
    answer_with(path)
    hand.press("Ctrl+O")
    assert hand.workspace.page is page
    assert cause in hand.notice


@pytest.mark.parametrize("unit", [0.001, 500])
def test_dropped_ink_comes_at_a_writable_size_and_the_old_page_is_kept(hand, tmp_path, unit):
    hand.write("1+2")
    before = hand.workspace.page
    path = tmp_path / "far.inkml"
    path.write_text(write_inkml(Ink(tuple(Stroke((s.points - 9000) * unit) for s in hand.strokes))))
    drop(hand, path)
    assert hand.latex == "1+2"
    assert 60 < np.ptp(hand.points_of(hand.workspace.page.strokes)[:, 0]) < hand.canvas.width()
    assert hand.workspace.document.origin.path is None
    assert [entry.latex.replace(" ", "") for entry in history.entries()] == ["1+2"]
    hand.press("Ctrl+Z")
    assert hand.workspace.page is before


def test_the_page_is_saved_unasked_and_comes_back_with_its_file(launch, answer_with, tmp_path, qtbot):
    hand = launch()
    hand.write("1+2")
    answer_with(tmp_path / "sum.penmath")
    hand.press("Ctrl+S")
    hand.press("2")
    qtbot.waitUntil(lambda: any(read_page(p).locks for p in data_folder().glob("pages/*.penmath")))
    before = state(hand)
    hand.window.close()
    again = launch()
    assert state(again) == before
    assert again.window.windowTitle() == "sum.penmath • – penmath"


def test_two_windows_keep_their_own_pages(launch):
    hands = []
    for latex in ("1+2", "a=b"):
        hands.append(hand := launch())
        assert hand.strokes == []
        hand.write(latex)
        hand.window.autosave.flush()
    for hand in hands:
        hand.window.close()
    assert {entry.latex for entry in history.entries()} == {"1+2", "a=b"}
    assert {launch().latex, launch().latex} == {"1+2", "a=b"}


def test_a_page_that_is_displaced_before_it_is_read_has_its_latex_in_the_history(hand):
    for points in ink_from_latex("1+2", (100, 160), 30)[0]:
        hand.drag(points)
    hand.press("Ctrl+N")
    assert [entry.latex for entry in history.entries()] == ["1+2"]


def test_a_damaged_saved_page_is_set_aside_and_not_overwritten(launch):
    (data_folder() / "pages").mkdir(parents=True)
    (data_folder() / "pages" / "last.penmath").write_text('{"format": "penmath", "version": 3}')
    assert "newer penmath" in launch().notice
    assert "version" in (data_folder() / "pages" / "last.unreadable").read_text()
