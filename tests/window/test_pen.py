"""Writing, erasing and moving, and the quirks of pens, mice and palms."""

import threading

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QFocusEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

from penmath import Recognizer
from penmath.formats.registry import parse_ink
from penmath.formats.sources import find_sources
from penmath.synthesis.typed import ink_from_latex
from penmath_app.canvas.geometry import InkIndex
from penmath_app.canvas.scratch import scratched_out
from penmath_app.canvas.viewport import Viewport

LINE = [(100.0, 100.0), (130.0, 110.0), (160.0, 140.0)]
BAR = [(x, 200.0) for x in range(100, 301, 10)]
Type = QEvent.Type


def thickness(hand, x):
    """How many pixels of ink a column of the canvas has."""
    picture = hand.canvas.grab().toImage()
    return sum(1 - picture.pixelColor(x, y).lightnessF() for y in range(190, 210))


def zigzag(points):
    (left, top), (right, bottom) = points.min(axis=0) - 3, points.max(axis=0) + 3
    return [((left, right)[turn % 2], y) for turn, y in enumerate(np.linspace(top, bottom, 9))]


@pytest.fixture(scope="module")
def screen(qapp):
    return QTest.createTouchDevice()


def touch(hand, screen, *fingers):
    """Each finger goes through its own points, all in step."""
    for step, points in enumerate(zip(*fingers, strict=True)):
        sequence = QTest.touchEvent(hand.canvas, screen, False)
        for finger, point in enumerate(points):
            (sequence.move if step else sequence.press)(finger, QPointF(*point).toPoint(), hand.canvas)
        sequence.commit()
    sequence = QTest.touchEvent(hand.canvas, screen, False)
    for finger, points in enumerate(fingers):
        sequence.release(finger, QPointF(*points[-1]).toPoint(), hand.canvas)
    sequence.commit()


def test_a_pen_stroke_keeps_its_points_times_and_pressures(hand):
    hand.pen(LINE, [0.2, 0.5, 0.9])
    (stroke,) = hand.strokes
    assert stroke.points.tolist() == [list(point) for point in LINE]
    assert stroke.pressures.tolist() == [0.2, 0.5, 0.9]
    assert np.diff(stroke.times).tolist() == [8, 8]


@pytest.mark.parametrize(
    ("pressures", "kept"),
    [([0, 0.5, 0.9], [0, 0.5, 0.9]), ([0, 0, 0], None), ([np.nan] * 3, None)],
    ids=["late", "none", "not a number"],
)
def test_a_pen_that_touches_without_pressure_writes(hand, pressures, kept):
    hand.pen(LINE, pressures)
    (stroke,) = hand.strokes
    assert stroke.points.tolist() == [list(point) for point in LINE]
    assert (None if stroke.pressures is None else stroke.pressures.tolist()) == kept


def test_the_barrel_button_pressed_in_the_air_does_nothing(hand):
    hand.pen(LINE)
    hand.pen([(50, 50), (250, 50), (250, 250), (50, 250)], 0, buttons=Qt.MouseButton.RightButton)
    assert (len(hand.strokes), hand.workspace.selection) == (1, frozenset())


def test_ink_shows_while_the_pen_is_down_and_is_as_wide_as_the_pen_is_pressed(hand):
    hand.tablet(Type.TabletPress, BAR[0], 0.05)
    for point, pressure in zip(BAR, np.linspace(0.05, 1, len(BAR)), strict=True):
        hand.tablet(Type.TabletMove, point, pressure)
    wet = thickness(hand, 115), thickness(hand, 285)
    hand.tablet(Type.TabletRelease, BAR[-1], 0)
    assert 0.5 < wet[0] < wet[1] / 2
    assert (thickness(hand, 115), thickness(hand, 285)) == pytest.approx(wet, abs=0.1)


def test_the_mouse_events_that_echo_a_pen_make_no_second_stroke(hand):
    hand.canvas.input.clock = lambda: 0.0
    kinds = zip((Type.TabletPress, Type.TabletMove, Type.TabletRelease), LINE, strict=True)
    echoes = (Type.MouseButtonPress, Type.MouseMove, Type.MouseButtonRelease)
    for (kind, point), echo in zip(kinds, echoes, strict=True):
        assert hand.tablet(kind, point).isAccepted()
        hand.mouse(echo, point)
    hand.drag([LINE[-1]])  # Some systems send a tap's click only after the pen has lifted.
    assert len(hand.strokes) == 1
    hand.drag(BAR)
    assert len(hand.strokes) == 2


def test_a_palm_near_the_pen_neither_writes_nor_scrolls(hand, screen):
    hand.canvas.input.clock = lambda: 0.0
    hand.tablet(Type.TabletMove, (50, 50), 0, buttons=Qt.MouseButton.NoButton)
    touch(hand, screen, LINE)
    touch(hand, screen, LINE, BAR[:3])
    assert (hand.strokes, hand.canvas.viewport) == ([], Viewport())
    hand.canvas.input.clock = lambda: 5.0
    touch(hand, screen, LINE)
    assert len(hand.strokes) == 1


def test_a_palm_that_lands_before_the_pen_leaves_no_ink(hand, screen):
    QTest.touchEvent(hand.canvas, screen, False).press(0, QPoint(300, 300), hand.canvas).commit()
    QTest.touchEvent(hand.canvas, screen, False).move(0, QPoint(330, 310), hand.canvas).commit()
    hand.pen(LINE)
    QTest.touchEvent(hand.canvas, screen, False).release(0, QPoint(330, 310), hand.canvas).commit()
    assert [stroke.points[0].tolist() for stroke in hand.strokes] == [[100, 100]]


def test_two_fingers_pan_and_zoom(hand, screen):
    touch(hand, screen, [(200, 200), (150, 230)], [(300, 200), (350, 230)])
    assert hand.strokes == []
    assert hand.canvas.viewport.zoom == pytest.approx(2)
    assert hand.canvas.viewport.to_page(QPointF(250, 230)) == QPointF(250, 200)


def test_an_answer_that_comes_during_a_stroke_waits_for_its_end(hand, qtbot):
    heard, finished = [], threading.Event()
    hand.tablet(Type.TabletPress, LINE[0])
    hand.workspace.jobs.run(None, lambda: "answer", heard.append)
    hand.workspace.jobs.run(None, finished.set, lambda _: None)
    qtbot.waitUntil(finished.is_set)
    hand.tablet(Type.TabletMove, LINE[1])
    QApplication.processEvents()
    assert heard == []
    hand.tablet(Type.TabletRelease, LINE[1])
    assert heard == ["answer"]


def test_losing_the_focus_ends_the_stroke(hand):
    hand.tablet(Type.TabletPress, LINE[0])
    hand.tablet(Type.TabletMove, LINE[1])
    QApplication.sendEvent(hand.canvas, QFocusEvent(Type.FocusOut))
    hand.tablet(Type.TabletMove, LINE[2])
    hand.tablet(Type.TabletRelease, LINE[2])
    assert [len(stroke.points) for stroke in hand.strokes] == [2]


def test_a_release_that_never_comes_leaves_no_stroke_hanging(hand):
    hand.mouse(Type.MouseButtonPress, LINE[0])
    hand.mouse(Type.MouseMove, LINE[1])
    hand.mouse(Type.MouseMove, LINE[2], Qt.MouseButton.NoButton)
    assert [len(stroke.points) for stroke in hand.strokes] == [2]


def test_presses_that_open_and_close_a_menu_leave_no_dots(hand):
    menu = QMenu(hand.window)
    menu.addAction("Something")
    hand.tablet(Type.TabletPress, LINE[0])
    menu.popup(QPoint(0, 0))
    QApplication.processEvents()
    hand.pen([LINE[0]])
    menu.close()
    assert hand.strokes == []


def test_a_tap_is_a_visible_dot(hand):
    hand.pen([(150, 200)])
    assert [stroke.points.tolist() for stroke in hand.strokes] == [[[150, 200]]]
    assert thickness(hand, 150) > 2


def test_two_quick_taps_are_two_dots(hand):
    hand.drag([(150, 190)])
    hand.mouse(Type.MouseButtonDblClick, (150, 200))
    hand.mouse(Type.MouseButtonRelease, (150, 200))
    assert len(hand.strokes) == 2


def read(strokes):
    recognizer = Recognizer()
    for points in strokes:
        recognizer.add_stroke(points)
    return recognizer.best().latex


@pytest.mark.parametrize(
    ("latex", "label"), [("2i+3k", "i"), ("5t+4", "t"), ("2(a+b)=c", "("), ("(a+b)^{2}=4", ")")]
)
def test_a_dot_a_bar_or_a_bracket_may_be_added_last(latex, label):
    strokes, layout = ink_from_latex(latex, seed=1)
    own = next(symbol.strokes for symbol in layout if symbol.label == label)
    late = min(own, key=lambda id: np.ptp(strokes[id][:, 1]))
    assert read([*strokes[:late], *strokes[late + 1 :], strokes[late]]) == read(strokes) == latex


@pytest.mark.parametrize(("latex", "label"), [(r"\sqrt{a+b+4}", r"\sqrt"), (r"\frac{a+b+4}{2n+3}", "-")])
def test_a_root_or_a_fraction_bar_may_be_lengthened_by_a_second_stroke(latex, label):
    strokes, layout = ink_from_latex(latex, seed=1)
    (id,) = next(symbol.strokes for symbol in layout if symbol.label == label)
    sign = strokes[id]
    cut = np.flatnonzero(sign[:, 0] < sign[:, 0].min() + 0.6 * np.ptp(sign[:, 0]))[-1]
    assert read([*strokes[:id], sign[: cut + 1], *strokes[id + 1 :], sign[cut:] + np.array([-2, 1])]) == latex


def test_the_other_end_of_the_pen_erases_and_its_button_selects(hand):
    hand.pen(LINE)
    hand.pen(BAR)
    loop = [(80, 180), (320, 180), (320, 220), (80, 220)]
    hand.pen(loop, buttons=Qt.MouseButton.LeftButton | Qt.MouseButton.RightButton)
    assert hand.workspace.selection == {1}
    hand.pen([(200, 150), (200, 250)], end="eraser")
    assert list(hand.workspace.page.strokes) == [0]
    assert thickness(hand, 200) == 0


def test_one_sweep_of_the_eraser_is_one_step_of_undo(hand):
    hand.drag(LINE)
    hand.drag(BAR)
    before = hand.workspace.page
    hand.press("Ctrl+2")
    hand.drag([(130, 80), (130, 150), (130, 250)])
    assert hand.strokes == []
    hand.press("Ctrl+Z")
    assert hand.workspace.page is before
    assert thickness(hand, 200) > 1
    hand.press("Ctrl+Shift+Z")
    assert hand.strokes == []


def test_scratching_out_erases_just_that_symbol(hand):
    *_, (_, last) = hand.write("1+2")
    hand.drag(zigzag(hand.points_of(last)))
    assert hand.latex == "1+"
    hand.press("Ctrl+Z")
    assert hand.latex == "1+2"


def test_zigzag_letters_and_a_zigzag_on_blank_paper_are_writing(hand):
    symbols = hand.write(r"xzw \approx m \xi")
    hand.drag(zigzag(np.array([(100, 300), (160, 340)])))
    assert len(hand.strokes) == sum(len(strokes) for _, strokes in symbols) + 1


def test_real_writing_is_rarely_taken_for_a_scratch(data):
    strokes = taken = 0
    for source in find_sources([data / "crohme" / "dev-2013.zip"]):
        ink = parse_ink(source.read(), source.name).strokes
        strokes += len(ink)
        taken += sum(
            bool(scratched_out(s.points, InkIndex(dict(enumerate(ink[:n]))))) for n, s in enumerate(ink)
        )
    assert strokes > 8000
    assert taken <= strokes / 2000


def test_the_lasso_moves_and_deletes_and_the_reading_follows(hand):
    _, (_, two) = hand.write("x^2")
    assert hand.latex == "x^{2}"
    hand.lasso(two)
    assert hand.workspace.selection == two
    hand.press("Ctrl+3")
    middle = hand.points_of(two).mean(axis=0)
    hand.drag([middle, (middle[0], 170), (middle[0], 182)])
    assert hand.latex == "x_{2}"
    hand.press("Del")
    assert (len(hand.workspace.reading.symbols), hand.workspace.selection) == (1, frozenset())
    hand.press("Ctrl+Z")
    hand.press("Ctrl+Z")
    assert hand.latex == "x^{2}"


def test_a_lasso_that_goes_round_twice_still_encloses(hand):
    hand.drag(LINE)
    hand.drag([(80, 80), (180, 80), (180, 160), (80, 160)] * 2, Qt.MouseButton.RightButton)
    assert hand.workspace.selection == {0}


def test_ink_lands_under_the_pen_after_panning_and_zooming(hand):
    def wheel(modifiers):
        place, none = QPointF(200, 100), Qt.MouseButton.NoButton
        turn = QWheelEvent(
            place, place, QPoint(), QPoint(0, 120), none, modifiers, Qt.ScrollPhase.NoScrollPhase, False
        )
        QApplication.sendEvent(hand.canvas, turn)

    wheel(Qt.KeyboardModifier.ControlModifier)
    assert hand.canvas.viewport.to_page(QPointF(200, 100)) == QPointF(200, 100)
    wheel(Qt.KeyboardModifier.NoModifier)
    hand.drag([(10, 10), (40, 10)], Qt.MouseButton.MiddleButton)
    assert hand.canvas.viewport == Viewport(-10, 40, 1.2)
    hand.drag(BAR)
    assert hand.strokes[0].points[0] == pytest.approx([110 / 1.2, 160 / 1.2], abs=0.01)
    assert thickness(hand, 200) > 2


def test_fit_brings_far_ink_into_sight(hand):
    hand.drag(BAR)
    for _ in range(12):
        hand.press("Ctrl+Down")
    hand.drag(BAR)
    hand.press("Ctrl+F")
    assert hand.sees(hand.workspace.page.strokes)


def test_repainting_part_of_the_page_gives_the_same_picture_as_all_of_it(hand):
    random = np.random.default_rng(1)
    for _ in range(12):
        hand.pen(random.uniform(50, 300, (3, 2)), random.uniform(0.1, 1, 3))
        hand.canvas.grab()
    hand.pen([(100, 100), (120, 130)], end="eraser")
    hand.wait()
    piecemeal = hand.canvas.grab().toImage()
    hand.canvas.set_viewport(Viewport())
    whole = hand.canvas.grab().toImage()
    first, second = (np.frombuffer(image.constBits(), np.uint8).astype(int) for image in (piecemeal, whole))
    assert len(hand.strokes) < 12
    assert np.abs(first - second).max() <= 16
