"""Write and Inspect, in a window of 1280×720."""

from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLineEdit,
    QPlainTextEdit,
    QScrollBar,
    QWidget,
)

from penmath.decoding.matrices import Matrix
from penmath.decoding.matrix_files import write_matrix
from penmath_app.widgets.frame_text import MAX_SHIFT, spread

SENTENCE = "the quick brown fox jumps over the lazy dog"
CONTROLS = QAbstractButton | QAbstractSlider | QAbstractSpinBox | QComboBox | QLineEdit | QPlainTextEdit


def save_matrix(path, text):
    """Each character has the second of three frames."""
    alphabet = ["<blank>", *sorted(set(text))]
    labels = [label for character in text for label in (0, alphabet.index(character), 0)]
    write_matrix(path, Matrix.of(8.0 * np.eye(len(alphabet))[labels], alphabet))
    return path


@pytest.fixture
def hand(launch):
    hand = launch()
    hand.window.resize(1280, 720)
    hand.wait()
    return hand


def in_sight(hand):
    return [name for name, dock in hand.window.docks.items() if dock.is_in_sight]


def copied():
    return QApplication.clipboard().text()


def clipped_controls(hand):
    """The controls that are partly out of sight, in the window or in a panel that scrolls."""
    controls = [each for each in hand.window.findChildren(QWidget) if isinstance(each, CONTROLS)]
    return [
        each
        for each in controls
        if each.isVisible() and not isinstance(each, QScrollBar) and not is_behind_a_tab(hand, each)
        if not hand.desk.strip.isAncestorOf(each)
        if each.visibleRegion().boundingRect() != each.rect()
        or not hand.window.rect().contains(QRect(each.mapTo(hand.window, QPoint()), each.size()))
    ]


def is_behind_a_tab(hand, widget):
    return any(dock.isAncestorOf(widget) and not dock.is_in_sight for dock in hand.window.docks.values())


def test_write_gives_the_paper_two_thirds_of_the_window_and_names_no_engineers_panel(hand):
    hand.write("x^2+1")
    assert hand.canvas.width() * hand.canvas.height() > 2 / 3 * 1280 * 720
    assert (in_sight(hand), clipped_controls(hand)) == ([], [])
    buttons = {each.text() for each in hand.window.findChildren(QAbstractButton) if each.isVisible()}
    assert {dock.entry.title for dock in hand.window.docks.values()} & buttons == {"Compute"}


def test_each_entry_of_the_copy_menu_copies(hand, qtbot):
    hand.workspace.typing.place(r"\sqrt{x}+2E")
    hand.wait()
    clipboard, texts = QApplication.clipboard(), []
    for action in hand.window.menus.copy_as.actions()[:-2]:
        if not action.isSeparator():
            clipboard.clear()
            action.trigger()
            qtbot.waitUntil(lambda: bool(copied()) or not clipboard.image().isNull(), timeout=60_000)
            texts.append(copied())
    assert texts[:3] == [r"\sqrt{x}+2E", r"$\sqrt{x}+2E$", r"\[\sqrt{x}+2E\]"]
    assert (len(texts), texts[-1]) == (11, "2*Symbol('E') + sqrt(x)")


def test_inspect_gives_the_matrix_the_width_and_every_control_is_in_sight(hand, tmp_path):
    hand.write("24+3")
    hand.press("F3")
    assert (in_sight(hand), hand.window.docks["ctc"].width()) == (["ctc", "pattern"], 1280)
    assert hand.sees(hand.workspace.page.strokes)
    for with_folder in (False, True):
        if with_folder:
            hand.window.files.open(save_matrix(tmp_path / "a.npz", SENTENCE).parent)
        for name in ("tree", "lattice", "shapes", "compute", "pattern"):
            hand.choose(f"panel {name}")
            hand.wait()
            assert (name in in_sight(hand), clipped_controls(hand)) == (True, [])
    assert (hand.window.size().toTuple(), hand.notice) == ((1280, 720), "")


def test_each_arrangement_keeps_its_own_panels_also_between_runs(hand, launch):
    hand.choose("panel compute")
    hand.choose("inspect")
    hand.choose("panel tree")
    hand.choose("write")
    assert in_sight(hand) == ["compute"]
    hand.choose("inspect")
    for _ in range(2):
        hand.choose("compact")
    assert in_sight(hand) == ["ctc", "tree"]
    hand.window.close()
    again = launch()
    assert (in_sight(again), again.window.menus["inspect"].isChecked()) == (["ctc", "tree"], True)
    again.choose("reset panels")
    assert in_sight(again) == ["ctc", "pattern"]
    again.choose("write")
    assert in_sight(again) == ["compute"]


def test_ctrl_c_copies_what_has_the_focus(hand):
    hand.write("24+3")
    hand.choose("inspect")
    docks = hand.window.docks
    for name, part, text in [
        ("ctc", "heat_map", "24+3"),
        ("pattern", "field", "24+3"),
        ("tree", "tree", "ADD(24, 3)"),
        ("lattice", "paths", "24+3"),
    ]:
        hand.window.arrangements.show_panel(name)
        hand.wait()
        QApplication.clipboard().clear()
        hand.press("Ctrl+C", focused(getattr(docks[name].panel, part)))
        assert copied() == text
    hand.choose("wrapping inline")
    QApplication.clipboard().clear()
    hand.press("Ctrl+C", focused(hand.canvas))
    assert copied() == "$24+3$"


def test_delete_after_a_panels_button_and_esc_in_the_latex_field_reach_the_page(hand):
    *_, (_, last) = hand.write("1+2")
    hand.choose("panel compute")
    hand.click_ink(last)
    hand.press("Del", focused(hand.window.docks["compute"].panel.buttons["expand"]))
    assert hand.latex == "1+"
    hand.press("Esc", focused(hand.desk.source))
    assert hand.canvas.hasFocus()


def focused(widget):
    widget.setFocus()
    return widget


def test_a_matrix_given_at_the_start_opens_in_inspect(launch, tmp_path):
    hand = launch(save_matrix(tmp_path / "fox.npz", SENTENCE))
    hand.press("Ctrl+C")
    assert (in_sight(hand), copied()) == (["ctc", "pattern"], SENTENCE)


def test_a_folder_opens_as_a_list_of_its_matrices(launch, tmp_path):
    (folder := tmp_path / "outputs").mkdir()
    hand = launch(folder)
    assert "has none" in hand.notice
    for name, text in [("b.npz", "second"), ("a.json", "first")]:
        save_matrix(folder / name, text)
    for name in ("vocab.json", "._a.json", "README"):
        (folder / name).write_text("{}")
    hand.window.files.open(folder)
    hand.wait()
    files, heat_map = hand.window.docks["matrix_list"].panel.list, hand.window.docks["ctc"].panel.heat_map
    assert (files.topLevelItemCount(), heat_map.text) == (2, "first")
    hand.press("Down")
    assert heat_map.text == "second"


def test_the_text_stands_over_its_frames_at_every_zoom_and_the_overview_scrolls(hand, tmp_path):
    text = " ".join([SENTENCE] * 60)
    hand.window.files.open(save_matrix(tmp_path / "long.npz", text))
    hand.wait()
    panel = hand.window.docks["ctc"].panel
    heat_map, overview = panel.heat_map, panel.overview
    hand.drag([(overview.width() / 2, 5)], widget=overview)
    assert np.mean(heat_map.map.viewRange()[0]) == pytest.approx(3 * len(text) / 2, abs=5)

    heat_map.show_all()
    kinds = set()
    for _ in range(16):
        (left, right), width = heat_map.map.viewRange()[0], heat_map.map.width()
        assert (overview.value(), overview.pageStep()) == pytest.approx((left, right - left), abs=1)
        pixels = (3 * np.arange(len(text)) + 1.5 - left) / (right - left) * width
        placed = heat_map.frame_text.placed
        assert len(placed) >= min(15, (right - left) // 3 - 1)
        for x, shown in placed:
            near = np.flatnonzero(np.abs(pixels - x) <= MAX_SHIFT + 8)
            assert any(text.startswith(shown.rstrip("…"), at) for at in near)
        kinds.add(max(len(shown) for _, shown in placed) == 1)
        hand.press("+", heat_map)
    assert kinds == {True, False}


@pytest.mark.parametrize("seed", range(5))
def test_spread_boxes_never_overlap_and_no_nudge_brings_them_nearer(seed):
    random = np.random.default_rng(seed)
    centres, widths = np.sort(random.uniform(0, 200, 20)), random.uniform(4, 12, 20)
    lefts = np.array(spread(centres, widths))

    def is_apart(lefts):
        return all(a + w <= b + 1e-9 for (a, b), w in zip(pairwise(lefts), widths, strict=False))

    def cost(lefts):
        return ((lefts + widths / 2 - centres) ** 2).sum()

    assert is_apart(lefts)
    for start in range(20):
        for stop in range(start + 1, 21):
            for nudge in (-0.01, 0.01):
                moved = lefts + nudge * ((start <= np.arange(20)) & (np.arange(20) < stop))
                assert not is_apart(moved) or cost(moved) > cost(lefts)
