"""Selecting, choosing and locking, with labels whose grades are fixed so that the mistakes are known."""

from dataclasses import dataclass

import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QEnterEvent
from PySide6.QtWidgets import QApplication

from penmath.grading.interface import Group
from penmath.notation.symbols import LABELS
from penmath.transcription.reader import PageReader
from penmath_app.window.alternatives import percentage
from penmath_app.window.palette import matching

CONFUSIONS = ({"t": -0.2, "+": -1.0}, {"x": -0.2, "X": -0.9, "y": -2.5})


@dataclass
class Misreading:
    """The network's grades, but that a plus looks more like a t, and a capital X like a small one."""

    inner: object

    def __getattr__(self, name):
        return getattr(self.inner, name)

    def grade(self, strokes):
        return Misreading(self.inner.grade(strokes))

    @property
    def groups(self):
        return [Group(group.strokes, self._labels(group)) for group in self.inner.groups]

    @staticmethod
    def _labels(group):
        label, grade = next(iter(group.labels.items()))
        confusion = next((each for each in CONFUSIONS if label in each), None)
        if grade < -2:
            return group.labels
        return confusion or {label: 0.0}


@pytest.fixture
def make_reader():
    return lambda grammar, grader: PageReader(grammar, Misreading(grader))


def keep_as(hand, kind):
    hand.click(hand.desk.keep_button)
    menu = QApplication.activePopupWidget()
    (action,) = [action for action in menu.actions() if action.data() == kind]
    menu.setActiveAction(action)
    hand.press("Return", menu)
    hand.come_back()


def locked(hand):
    return [lock.kind or "".join(s.label for s in lock.layout) for lock in hand.workspace.page.locks]


def test_the_story_of_section_4_4(hand):
    _, (_, exponent), *_ = hand.write("A^X+b")
    assert hand.latex == "A^{x}tb"

    keep_as(hand, "sum")
    assert hand.latex == "A^{x}+b"

    hand.click_ink(exponent)
    assert [card.reading.latex for card in hand.desk.strip.cards[:2]] == ["x", "X"]
    hand.click(hand.card("X"))
    assert hand.latex == "A^{X}+b"

    hand.write("=2", origin=(hand.right_edge + 25, 160))
    assert (hand.latex, locked(hand)) == ("A^{X}+b=2", ["sum", "X"])

    while hand.workspace.document.undo_name == "Stroke":
        hand.press("Ctrl+Z")
    seen = [hand.latex]
    for keys in ("Ctrl+Z", "Ctrl+Z", "Ctrl+Y", "Ctrl+Y"):
        hand.press(keys)
        seen.append(hand.latex)
    assert seen == ["A^{X}+b", "A^{x}+b", "A^{x}tb", "A^{x}+b", "A^{X}+b"]
    assert hand.notice == ""


def test_clicks_in_ink_or_type_select_a_symbol_and_then_widen(hand):
    (_, a), (_, two), *_ = hand.write("a^2=b")
    everything = frozenset(hand.workspace.page.strokes)
    for click in (hand.click_ink, hand.click_type):
        seen = []
        for _ in range(4):
            click(two)
            seen.append(hand.workspace.selection)
        assert seen == [two, a | two, everything, two]
        hand.press("Esc")
    assert len(hand.strokes) == len(everything)


def test_each_digit_of_a_number_and_a_fraction_bar_can_be_clicked(hand):
    for _, strokes in hand.write(r"\frac{24}{7}"):
        hand.click_type(strokes)
        assert hand.workspace.selection == strokes


def test_the_keyboard_moves_the_selection(hand):
    a, two, equals, b = (strokes for _, strokes in hand.write("a^2=b"))
    for keys, expected in [
        ("Right", a),
        ("Right", two),
        ("Up", a | two),
        ("Down", a),
        ("Left", b),
        ("Shift+Left", equals | b),
    ]:
        hand.press(keys)
        assert hand.workspace.selection == expected
    assert hand.desk.source.text().replace(" ", "") == "=b"


def test_dragging_over_the_type_selects_a_run_that_the_parse_splits(hand):
    _, (_, b), (_, minus), (_, four) = hand.write("ab-4")
    view = hand.desk.result.view
    start, end = view.place_of(b), view.place_of(four)
    hand.drag([(start.left(), start.center().y()), (end.right(), start.center().y())], widget=view)
    hand.wait()
    assert hand.workspace.selection == b | minus | four
    assert hand.desk.strip.cards[0].reading.latex.replace(" ", "") == "b-4"


def test_alternatives_are_distinct_ranked_and_more_come_on_demand(hand):
    hand.write("x+x+x")
    first = [card.reading.latex for card in hand.desk.strip.cards]
    hand.press("0")
    readings = [card.reading for card in hand.desk.strip.cards]
    assert [reading.latex for reading in readings[: len(first)]] == first
    assert len({reading.latex for reading in readings}) == len(readings) > len(first)
    assert [card.current for card in hand.desk.strip.cards] == [True] + [False] * (len(readings) - 1)
    assert sorted((reading.grade for reading in readings), reverse=True) == [r.grade for r in readings]


def test_the_cards_show_probabilities_which_sum_to_at_most_one(hand):
    hand.write("2x")
    cards = hand.desk.strip.cards
    assert all(card.accessibleName().endswith(percentage(card.reading.probability)) for card in cards)
    assert (
        sum(card.reading.probability for card in cards) <= 1.001 < sum(card.reading.grade for card in cards)
    )
    assert [percentage(each) for each in (0.004, 0.5, 0.999)] == ["<1%", "50%", ">99%"]


def test_hovering_previews_and_a_digit_chooses(hand):
    _, (_, x) = hand.write("2x")
    hand.click_ink(x)
    card, view = hand.card("X"), hand.desk.result.view
    QApplication.sendEvent(card, QEnterEvent(QPointF(), QPointF(), QPointF()))
    assert (hand.latex, view.accessibleDescription().replace(" ", "")) == ("2x", "2X")
    QApplication.sendEvent(card, QEvent(QEvent.Type.Leave))
    assert view.accessibleDescription().replace(" ", "") == "2x"
    hand.press("2")
    assert hand.latex == "2X"
    hand.click_ink(x)
    assert [card.reading.latex for card in hand.desk.strip.cards if card.current] == ["X"]


def test_a_semantic_lock_settles_meanings_that_look_alike(hand):
    hand.write("a(b-2)")
    assert hand.workspace.reading.tree.startswith("MULTIPLY")
    keep_as(hand, "call")
    assert hand.workspace.reading.tree.startswith("CALL")


def test_locks_are_replaced_and_released_one_by_one(hand):
    first, _, second, _, third = (strokes for _, strokes in hand.write("x=x=x"))
    for strokes, label in [(first, "X"), (second, "X"), (third, "X"), (first, "y")]:
        hand.click_ink(strokes)
        hand.click(hand.card(label))
    assert (hand.latex, locked(hand)) == ("y=X=X", ["X", "X", "y"])
    hand.click(hand.desk.release_button)
    assert hand.latex == "x=X=X"

    points = hand.points_of(second)
    hand.drag([((points[:, 0].min() + points[:, 0].max()) / 2, points[:, 1].max() + 19)])  # Its padlock.
    assert hand.latex == "x=x=X"

    hand.pen([hand.points_of(first)[0]], end="eraser")
    assert locked(hand) == ["X"]
    hand.pen([hand.points_of(third)[0]], end="eraser")
    assert locked(hand) == []


def test_a_card_for_the_whole_line_holds_when_another_symbol_is_corrected(hand):
    *_, (_, last) = hand.write("x=2x")
    hand.click(hand.card("X=2x"))
    hand.click_ink(last)
    hand.click(hand.card("y"))
    assert (hand.latex, locked(hand)) == ("X=2y", ["X", "y"])


def test_after_a_card_for_the_whole_line_a_minus_can_be_crossed_into_a_plus(launch):
    hand = launch(make_reader=PageReader)
    _, _, (_, minus), *_ = hand.write("x^2-5x=0")
    card = next(card for card in hand.desk.strip.cards[1:] if "^{2}-" in card.reading.latex.replace(" ", ""))
    chosen = card.reading.latex.replace(" ", "")
    hand.click(card)
    (left, top), (right, bottom) = hand.points_of(minus).min(axis=0), hand.points_of(minus).max(axis=0)
    x, y, half = (left + right) / 2, (top + bottom) / 2, (right - left) / 2
    hand.drag([(x, y - half), (x, y), (x, y + half)])
    hand.wait()
    assert hand.latex == chosen.replace("-", "+")


def test_typing_a_name_forces_a_symbol_that_is_not_offered(hand):
    _, (_, x) = hand.write("2x")
    hand.click_ink(x)
    hand.type("chi")
    hand.press("Return")
    assert hand.latex == r"2\chi"


@pytest.mark.parametrize(
    ("search", "label"),
    [
        ("X", "X"),
        ("pi", r"\pi"),
        (r"\Pi", r"\Pi"),
        ("≤", r"\leq"),
        ("less equal", r"\leq"),
        ("integral", r"\int"),
    ],
)
def test_the_palette_puts_the_closest_match_first(search, label):
    assert matching(LABELS, search)[0] == label


def test_tab_visits_the_doubtful_symbols(hand):
    _, first, _, second = (strokes for _, strokes in hand.write("2x=x"))
    seen = []
    for keys in ("Tab", "Tab", "Tab", "Shift+Backtab"):
        hand.press(keys)
        seen.append(hand.workspace.selection)
    assert seen == [first, second, first, second]


@pytest.mark.parametrize(("bar_drop", "is_above"), [(7, True), (16, False)])
def test_a_mark_of_doubt_keeps_clear_of_a_fraction_bar(hand, bar_drop, is_above):
    ((_, x),) = hand.write("x")
    (left, top), (right, bottom) = hand.points_of(x).min(axis=0), hand.points_of(x).max(axis=0)
    hand.drag([(left - 20, bottom + bar_drop), (right + 20, bottom + bar_drop)])
    hand.write("2", origin=(100, 240))
    assert hand.latex == r"\frac{x}{2}"

    picture = hand.canvas.grab().toImage()

    def is_marked(y):
        colors = (picture.pixelColor(x, round(y)) for x in range(round(left), round(right)))
        return any(color.red() > color.blue() + 60 for color in colors)

    assert (is_marked(top - 7), is_marked(bottom + 7)) == (is_above, not is_above)


def test_the_tree_shares_the_selection(hand):
    (_, a), (_, two), _, (_, b) = hand.write("a^2=b")
    hand.choose("panel tree")
    panel = hand.window.docks["tree"].panel
    power = panel.tree.topLevelItem(0).child(0)
    assert [power.text(column) for column in range(3)] == ["a^{2}", "power", "superscript"]
    hand.drag([panel.tree.visualItemRect(power).center().toTuple()], widget=panel.tree.viewport())
    assert hand.workspace.selection == a | two
    assert panel.rule.text() == power.part.rule
    hand.click_ink(b)
    assert [row.text(0) for row in panel.tree.selectedItems()] == ["b"]


def test_the_deepest_parts_of_a_tree_have_room_for_their_text(hand):
    hand.workspace.typing.place("a=b-g(c-f(d-f(x)))")
    hand.choose("panel tree")
    tree = hand.window.docks["tree"].panel.tree
    (deepest,) = tree.findItems("x", Qt.MatchFlag.MatchExactly | Qt.MatchFlag.MatchRecursive)
    assert tree.visualRect(tree.indexFromItem(deepest)).width() >= 30


def test_corrections_are_remembered_only_when_asked(hand):
    for expected in ([], ["X"]):
        _, (_, x) = hand.write("2x")
        hand.click_ink(x)
        hand.click(hand.card("X"))
        assert [sample.label for sample in hand.workspace.teaching.samples] == expected
        hand.choose("clear")
        hand.choose("remember")
