"""A page of several regions: what is current, what is copied, and the writer's word on kinds and bounds."""

from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from penmath.facade.files import data_folder
from penmath.formats.registry import read_sheets
from penmath.pages.regions import Word
from penmath.transcription.transcript import transcribe
from penmath_app.model import history

LEFT_COLUMN = r"\begin{aligned}2x&=6\\x&=3\end{aligned}"
RIGHT_COLUMN = r"\begin{aligned}3k&=9\\k&=3\end{aligned}"


def write(hand, latex, x, y):
    """Give the strokes of each symbol."""
    return [strokes for _, strokes in hand.write(latex, (x, y), 22)]


def joined(parts):
    return frozenset().union(*parts)


def copied(hand, action="copy"):
    hand.choose(action)
    return QApplication.clipboard().text()


def bare(text):
    return "".join(text.split())


def regions(hand):
    hand.wait()
    return {frozenset(region.strokes): region.kind for region in hand.workspace.result.regions}


def say(hand, strokes, action):
    """Lasso, and press the button that floats beside the selection."""
    hand.lasso(strokes)
    assert hand.workspace.selection == strokes
    (buttons,) = hand.desk.choices.findChildren(type(hand.window.tool_bar.regions))
    assert buttons.isVisible()
    hand.click(buttons.buttons[action])


def frame(hand, strokes):
    points = hand.points_of(strokes)
    (left, top), (right, bottom) = points.min(axis=0) - 16, points.max(axis=0) + 16
    corners = [(left, top), (right, top + 2), (right + 1, bottom), (left, bottom + 1), (left + 2, top)]
    hand.drag(np.concatenate([np.linspace(a, b, 8) for a, b in pairwise(corners)]))
    hand.wait()
    return frozenset({max(hand.workspace.page.strokes)})


@pytest.fixture
def columns(hand):
    places = ("2x=6", 80, 150), ("x=3", 100, 225), ("3k=9", 460, 150), ("k=3", 480, 225)
    return [write(hand, *place) for place in places]


@pytest.fixture
def sentence(hand):
    """Two words that the writer has spelled out, and then a formula."""
    parts = [
        joined(write(hand, *place)) for place in (("so", 80, 150), ("now", 170, 150), ("x^2=4", 300, 150))
    ]
    say(hand, parts[0] | parts[1], "kind text")
    say(hand, parts[2], "kind math")
    for strokes, text in zip(parts, ("50%", "<b>_&"), strict=False):
        hand.workspace.regions.choose_word(Word(strokes, text))
    hand.wait()
    return parts


def test_the_result_the_cards_and_copy_follow_the_column_that_was_touched_last(hand, columns):
    assert bare(copied(hand)) == bare(hand.desk.source.text()) == RIGHT_COLUMN
    assert hand.desk.strip.cards[0].reading.latex == "k=3"
    hand.click_ink(columns[0][0])
    hand.press("Esc")
    assert bare(copied(hand)) == bare(hand.desk.source.text()) == LEFT_COLUMN
    assert hand.desk.strip.cards[0].reading.latex == hand.workspace.focus.region.latex == "2x=6"
    shown = joined(glyph.strokes for glyph in hand.desk.result.view.formula.glyphs)
    assert shown == joined(columns[0] + columns[1])


def test_after_a_correction_or_an_erasure_its_column_is_still_the_current_one(hand, columns):
    hand.click_ink(columns[0][-1])
    other = hand.desk.strip.cards[1].reading.latex
    hand.press("2")
    assert bare(copied(hand)) == LEFT_COLUMN.replace("6", bare(other))
    hand.click_ink(columns[0][0])
    hand.press("Del")
    assert hand.workspace.focus.target == joined(columns[0][1:])


def test_a_selection_widens_through_its_line_and_column_to_the_page_which_ctrl_a_takes(hand, columns):
    hand.click_ink(columns[1][0])
    steps = []
    for _ in range(3):
        hand.press("Up")
        steps.append(hand.workspace.selection)
    assert steps == [joined(columns[1]), joined(columns[0] + columns[1]), set(hand.workspace.page.strokes)]
    hand.press("Esc")
    hand.press("Ctrl+A")
    assert bare(copied(hand)) == rf"\[{LEFT_COLUMN}\]\[{RIGHT_COLUMN}\]"
    assert hand.desk.strip.cards == []


def test_a_framed_answer_is_no_root_and_is_what_is_copied(hand, columns):
    drawn = frame(hand, joined(columns[1]))
    assert regions(hand)[drawn] == "drawing"
    assert hand.window.menus["kind drawing"].isChecked()
    assert bare(copied(hand)) == LEFT_COLUMN
    hand.press("Ctrl+A")
    hand.press("Ctrl+C")
    assert "without the drawings" in hand.notice


def test_a_drawing_is_copied_as_a_picture_and_as_ink(hand):
    ink = joined(write(hand, "a+b", 80, 150))
    hand.press("Ctrl+7")
    assert (regions(hand), hand.workspace.reading) == ({ink: "drawing"}, None)
    assert "drawing" in hand.desk.result.view.placeholder
    assert (copied(hand), QApplication.clipboard().image().isNull()) == ("", False)
    hand.press("Ctrl+V")
    assert set(regions(hand).values()) == {"drawing"}
    assert len(hand.strokes) == 2 * len(ink)


@pytest.mark.parametrize("action", ["kind text", "kind drawing", "part", "join"])
def test_one_gesture_stays_through_writing_saving_and_a_restart_and_undo_takes_it_back(
    hand, columns, action, launch, tmp_path
):
    first, _, third, _ = map(joined, columns)
    strokes = {"part": columns[0][-1], "join": first | third}.get(action, first)
    before = regions(hand)
    say(hand, strokes, action)
    kind = action.removeprefix("kind ") if " " in action else regions(hand)[strokes]
    assert regions(hand)[strokes] == kind
    assert regions(hand) != before
    hand.press("Ctrl+Z")
    assert regions(hand) == before
    hand.press("Ctrl+Shift+Z")
    write(hand, "y=1", 100, 400)
    assert regions(hand)[strokes] == kind

    places = sorted(list(hand.workspace.page.strokes).index(id) for id in strokes)
    hand.window.files.save_to(path := tmp_path / "page.penmath")
    assert (kind, places) in [
        (region["kind"], region["strokes"]) for region in transcribe(path)[0]["regions"]
    ]
    hand.window.close()
    again = launch()
    ids = list(again.workspace.page.strokes)
    assert regions(again)[frozenset(ids[place] for place in places)] == kind


def test_what_was_said_of_a_region_outlasts_one_of_its_strokes_and_can_be_released(hand, columns):
    first = joined(columns[0])
    say(hand, first, "kind drawing")
    hand.workspace.document.erase(columns[0][0])
    assert regions(hand)[first - columns[0][0]] == "drawing"
    hand.choose("release region")
    assert (regions(hand)[first - columns[0][0]], hand.workspace.page.region_locks) == ("math", ())


def test_calling_several_lines_mathematics_keeps_them_lines(hand, columns):
    before = regions(hand)
    say(hand, joined(columns[0]), "kind text")
    say(hand, joined(columns[0] + columns[1]), "kind math")
    assert regions(hand) == before


def test_a_symbol_that_is_forced_on_words_makes_them_mathematics(hand):
    ink = joined(write(hand, "x", 80, 150))
    hand.press("Ctrl+6")
    hand.workspace.corrections.force([(ink, r"\chi")])
    assert hand.latex == r"\chi"
    hand.press("Ctrl+6")
    assert (regions(hand), hand.workspace.page.locks) == ({ink: "text"}, ())


def test_a_word_has_cards_and_a_lock_which_its_padlock_releases(hand):
    ink = joined(write(hand, "on", 80, 150))
    hand.press("Ctrl+6")
    hand.lasso(ink)
    shown, other, *_ = (card.reading for card in hand.desk.choices.cards)
    assert shown.text == copied(hand, "copy unicode") != other.text
    hand.click(hand.desk.choices.cards[1])
    assert copied(hand, "copy unicode") == other.text
    hand.tap(hand.canvas.underlay()._lock_lines[other].center().toTuple())
    assert copied(hand, "copy unicode") == shown.text


def test_a_typed_word_is_locked_and_joins_the_writers_own(hand, sentence):
    hand.click_ink(sentence[1])
    hand.type("G")
    hand.dialog.field.insert("ödel,")
    hand.press("Return", hand.dialog.field)
    hand.come_back()
    assert copied(hand, "copy unicode").startswith("50% Gödel, ")
    assert (data_folder() / "words.txt").read_text("utf-8") == "Gödel\n"


@pytest.mark.parametrize(
    ("form", "text"),
    [
        ("bare", r"50\% \textless{}b\textgreater{}\_\& $x^{2}=4$"),
        ("markdown", r"50% \<b\>\_\& $x^{2}=4$"),
        ("typst", r"50% \<b\>\_& $x^2 = 4$"),
        ("asciimath", "50% <b>_& `x^2 = 4`"),
        ("unicode", "50% <b>_& x² = 4"),
    ],
)
def test_a_sentence_is_copied_as_prose_whose_words_stay_text(hand, sentence, form, text):
    assert copied(hand, f"copy {form}") == text


def test_a_sentence_is_mathml_too_and_its_formula_alone_is_a_formula(hand, sentence):
    root = ElementTree.fromstring(copied(hand, "copy mathml"))
    assert bare("".join(root.itertext())) == "50%<b>_&x2=4"
    hand.lasso(sentence[2])
    assert copied(hand) == "x^{2}=4"
    assert history.entries()[0].latex == "x^{2}=4"


def test_the_ctc_panel_is_given_the_current_region(hand, sentence):
    hand.choose("inspect")
    hand.workspace.focus.select(sentence[0])
    hand.workspace.focus.select(())
    hand.wait()
    assert set(hand.window.docks["ctc"].panel.state.shown.ids) == sentence[0] | sentence[1]


def test_the_compact_window_takes_all_ink_for_mathematics_and_changes_nothing(hand, columns, tmp_path):
    say(hand, joined(columns[1]), "kind drawing")
    before, page = regions(hand), hand.workspace.page
    hand.choose("compact")
    assert hand.latex.startswith(r"\begin{aligned}2x&=63k=9\\")
    assert set(regions(hand).values()) == {"math"}
    assert not hand.window.menus["kind text"].isEnabled()
    hand.choose("compact")
    assert (regions(hand), hand.workspace.page) == (before, page)
    hand.window.files.save_to(tmp_path / "page.penmath")
    assert not read_sheets(tmp_path / "page.penmath")[0].page.all_math


def test_pasted_ink_is_a_line_of_its_own_until_it_is_dragged_into_a_formula(hand):
    ink = joined(write(hand, "2a", 80, 150))
    hand.press("Ctrl+A")
    hand.press("Ctrl+D")
    assert [line.latex for line in hand.workspace.reading.lines] == ["2a", "2a"]
    first, start = hand.points_of(ink), hand.points_of(hand.workspace.selection)[0]
    hand.drag(np.linspace(start, first[0] + (np.ptp(first[:, 0]) + 6, 0), 5))
    assert hand.latex == "2a2a"
