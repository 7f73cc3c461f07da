"""What a tap means, the choices that it opens, and editing ink. All ink is synthetic."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QMimeData
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication

from penmath.facade.pages import Page, Stroke, as_points
from penmath.synthesis.typed import ink_from_latex
from penmath_app.canvas.taps import ON_INK, REACH, _completes_a_word
from penmath_app.model.ink_copies import INK_TYPE
from penmath_app.model.marks import Note
from penmath_app.model.typed import typeset_latex
from penmath_app.window import menus


def box(hand, strokes):
    points = hand.points_of(strokes)
    return *points.min(axis=0), *points.max(axis=0)


def test_a_tap_inside_a_symbol_or_just_off_it_selects_and_one_on_paper_deselects(hand):
    (_, seven), (_, zero) = hand.write("70", size=40)
    count = len(hand.strokes)
    left, top, right, bottom = box(hand, zero)
    for point, expected in [
        (((left + right) / 2, (top + bottom) / 2), zero),
        ((400, 300), set()),
        (hand.points_of(seven)[0] - (4, 0), seven),
        ((400, 300), set()),
    ]:
        hand.tap(point)
        assert (hand.workspace.selection, len(hand.strokes)) == (expected, count)


def test_a_tap_in_the_flow_of_writing_is_a_dot_even_beside_ink(hand):
    ((_, three),) = hand.write("3")
    hand.drag([hand.points_of(three)[-1] + (3, 3)])
    assert (len(hand.strokes), hand.workspace.selection) == (len(three) + 1, set())


def test_a_decimal_point_that_is_added_late_and_close_is_written(hand):
    ((_, three),) = hand.write("3", size=40)
    hand.write("5", origin=(hand.right_edge + 14, 160), size=40)
    points = hand.points_of(three)
    x, y = box(hand, three)[2] + 2, box(hand, three)[3] - 3
    assert ON_INK < np.hypot(*(points - (x, y)).T).min() < REACH
    hand.tap((x, y))
    assert hand.latex == "3.5"


def test_a_tap_on_an_answer_keeps_it_on_the_page(hand):
    for points in ink_from_latex("23+4=", (100, 160), 30)[0]:
        hand.drag(points)
    hand.wait()
    strokes = frozenset(hand.workspace.page.strokes)
    hand.workspace.marks.annotate("test", [Note(strokes, typeset_latex("27"), latex="27")])
    hand.tap((hand.right_edge + 30, hand.points_of({max(strokes)})[0, 1]))
    assert (hand.latex, [item.latex for item in hand.workspace.page.typed]) == ("23+4=27", ["27"])


def test_a_tap_opens_choices_beside_the_symbol_and_after_one_copy_gives_the_formula(hand):
    _, (_, x), *_ = hand.write("2x+1", origin=(200, 200))
    hand.click_ink(x)
    choices, (left, top, right, _) = hand.desk.choices, box(hand, x)
    place = choices.geometry()
    assert (
        choices.isVisible(),
        place.left() < left < right < place.right(),
        0 < top - place.bottom() < 30,
    ) == (True,) * 3
    hand.tablet(QEvent.Type.TabletPress, place.center().toTuple())  # It is left to the cards.
    assert choices.isVisible()

    chosen = choices.cards[1].reading.symbols[0].label
    hand.click(choices.cards[1])
    hand.press("Ctrl+C")
    assert (hand.workspace.reading.symbols[1].label, choices.isVisible()) == (chosen, False)
    assert QApplication.clipboard().text() == hand.workspace.reading.latex != chosen


@pytest.mark.parametrize("top", [60, 240])
def test_the_choices_hide_nothing_of_a_tall_formula(hand, top):
    symbols = hand.write(r"\frac{a+b}{2}+\sum_{k=1}^{n}k", origin=(200, top), size=24)
    choices = hand.desk.choices
    for _, strokes in symbols:
        hand.click_ink(strokes)
        points = hand.points_of(hand.workspace.page.strokes).round().astype(int).tolist()
        assert choices.isVisible()
        assert hand.canvas.rect().contains(choices.geometry())
        assert not any(choices.geometry().contains(x, y) for x, y in points)


def test_the_choices_widen_search_and_give_way_to_writing(hand):
    (_, two), (_, x), *_ = hand.write("2x+1", origin=(200, 200))
    choices = hand.desk.choices
    hand.click_ink(x)
    hand.click(choices.wider)
    assert (hand.workspace.selection, choices.isVisible(), choices.cards[0].reading.latex) == (
        two | x,
        True,
        "2x",
    )
    hand.click(choices.search)
    hand.dialog.reject()
    count = len(hand.strokes)
    hand.drag([(400, 300), (440, 300)])
    assert (len(hand.strokes), choices.isVisible()) == (count + 1, False)


def test_a_doubt_is_marked_in_the_result_and_its_mark_on_the_page_can_be_tapped(hand):
    ((_, x),) = hand.write("x")
    hand.workspace.focus.result = replace(hand.workspace.result, doubts=(x,))
    view = hand.desk.result.view
    picture, glyph = view.grab().toImage(), view.place_of(x)
    under = [
        picture.pixelColor(at, round(glyph.bottom() + 4))
        for at in range(round(glyph.left()), round(glyph.right()))
    ]
    assert any(color.red() > color.blue() + 60 for color in under)
    left, _, right, bottom = box(hand, x)
    hand.tap(((left + right) / 2, bottom + 9))
    assert hand.workspace.selection == x


def test_three_passes_scratch_a_symbol_out(hand):
    *_, (_, last) = hand.write("1+8")
    left, top, right, bottom = box(hand, last)
    hand.drag([((left - 3, right + 3)[n % 2], y) for n, y in enumerate(np.linspace(top, bottom, 4))])
    assert hand.latex == "1+"


@pytest.mark.parametrize("tool", ["pen", "eraser", "lasso", "spacer"])
def test_a_selection_drags_with_any_tool(hand, tool):
    _, (_, two) = hand.write("x^2")
    hand.lasso(two)
    hand.choose(tool)
    middle = hand.points_of(two).mean(axis=0)
    hand.drag([middle, (middle[0], 170), (middle[0], 182)])
    assert hand.latex == "x_{2}"


def test_ink_is_cut_pasted_and_duplicated_as_ink_with_its_locks(hand):
    _, (_, x) = hand.write("2x")
    hand.workspace.corrections.force([(x, r"\chi")])
    hand.wait()
    shapes = [stroke.points - hand.strokes[0].points[0] for stroke in hand.strokes]
    hand.press("Ctrl+X")
    hand.press("Ctrl+V")
    assert (hand.latex, hand.workspace.page.typed) == (r"2\chi", ())
    for stroke, shape in zip(hand.strokes, shapes, strict=True):
        assert stroke.points - hand.strokes[0].points[0] == pytest.approx(shape, abs=0.02)
    hand.press("Ctrl+D")
    assert [line.latex for line in hand.workspace.reading.lines] == [r"2\chi"] * 2
    hand.press("Ctrl+Z")
    assert hand.latex == r"2\chi"


def test_damaged_ink_on_the_clipboard_gets_a_message(hand):
    contents = QMimeData()
    contents.setData(INK_TYPE, b'{"format": "penmath", "vers')
    QApplication.clipboard().setMimeData(contents)
    hand.press("Ctrl+V")
    assert ("the clipboard" in hand.notice, hand.strokes) == (True, [])


def test_the_spacer_opens_space_in_a_line_and_between_lines(hand):
    def moves(drag):
        before = {id: stroke.points[0] for id, stroke in hand.workspace.page.strokes.items()}
        hand.drag(drag)
        hand.wait()
        shifts = {
            id: (stroke.points[0] - before[id]).round() for id, stroke in hand.workspace.page.strokes.items()
        }
        return {id: tuple(shift) for id, shift in shifts.items() if shift.any()}

    (_, a), (_, plus), (_, b) = hand.write("a+b", origin=(100, 100))
    second = frozenset().union(*(strokes for _, strokes in hand.write("x=12", origin=(100, 220))))
    hand.choose("spacer")
    x = (box(hand, a)[2] + box(hand, plus)[0]) / 2
    assert moves([(x, 90), (x + 20, 92), (x + 50, 96)]) == dict.fromkeys(plus | b, (50, 0))
    assert moves([(300, 150), (302, 170), (305, 210)]) == dict.fromkeys(second, (0, 60))


@pytest.mark.parametrize(
    ("text", "dots", "place", "is_wanted"),
    [
        ("in", 0, (5, 2), True),
        ("in", 1, (5, 2), False),
        ("iji", 2, (5, 2), True),
        ("in", 0, (5, 35), False),
        ("on", 0, (5, 2), False),
        ("on.", 0, (45, 38), True),
    ],
)
def test_a_late_dot_completes_a_word_only_if_that_lacks_one(text, dots, place, is_wanted):
    lines = [[(0, 0), (0, 40)], [(20, 0), (20, 40)], [(40, 0), (40, 40)], *[[(9, 1)]] * dots, [place]]
    page = Page({id: Stroke(as_points(points)) for id, points in enumerate(lines)})
    assert _completes_a_word(text, frozenset(page.strokes), page, len(lines) - 1) is is_wanted


def test_a_digit_chooses_its_card_with_nothing_selected(hand):
    hand.write("2x")
    second = hand.desk.strip.cards[1].reading.latex.replace(" ", "")
    hand.press("2")
    assert hand.latex == second


def test_on_windows_no_shortcut_takes_a_character_that_is_typed_with_altgr(launch, monkeypatch):
    monkeypatch.setattr(menus, "sys", SimpleNamespace(platform="win32"))
    window = launch().window
    keys = [key.toString() for action in window.findChildren(QAction) for key in action.shortcuts()]
    assert "Alt+5" in keys
    assert [key for key in keys if "Ctrl" in key and "Alt" in key] == []
    assert len(keys) == len(set(keys))
