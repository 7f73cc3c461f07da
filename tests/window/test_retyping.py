"""Correcting in the LaTeX field, and what one correction does for the rest of the page."""

import pytest
from PySide6.QtWidgets import QApplication

from penmath_app.model import look_alikes, retyping

BOLD = r"\mathbf{x}"


def retype(hand, text):
    hand.desk.source.setFocus()
    hand.desk.source.selectAll()
    hand.type(text)
    hand.press("Return")


def lines(hand):
    hand.wait()
    return [region.reading.latex.replace(" ", "") for region in hand.workspace.result.regions]


def tinted(hand):
    return {tint.stroke for tint in hand.workspace.marks.tints.get(hand.workspace.look_alikes, ())}


@pytest.fixture
def page(hand):
    """Two lines of working, and the strokes of the x in each."""
    hand.workspace.regions.set_all_math(True)
    written = hand.write("2x+3=7", (100, 120)), hand.write("2x=4", (100, 220))
    assert lines(hand) == ["2x+3=7", "2x=4"]
    return [line[1][1] for line in written]


def test_enter_makes_the_ink_read_as_typed_and_one_undo_takes_it_back(hand):
    hand.write("2+3=5")
    ink = hand.strokes
    retype(hand, r"\alpha+\mathcal{L}=5")
    assert (hand.latex, hand.strokes, hand.canvas.hasFocus()) == (r"\alpha+\mathcal{L}=5", ink, True)
    assert hand.desk.source.text().replace(" ", "") == hand.latex
    hand.desk.source.setFocus()
    hand.press("Ctrl+Z")
    assert (hand.latex, hand.strokes) == ("2+3=5", ink)


def test_a_selection_alone_is_corrected_and_then_the_whole_is_copied(hand):
    three = hand.write("2+3=5")[2][1]
    hand.click_ink(three)
    retype(hand, r"\pi")
    assert [lock.strokes for lock in hand.workspace.page.locks] == [three]
    hand.press("Ctrl+C")
    assert QApplication.clipboard().text().replace(" ", "") == r"2+\pi=5"


def test_only_the_lines_that_were_changed_are_locked(hand, page):
    retype(hand, hand.desk.source.text().replace("4", "y"))
    (lock,) = hand.workspace.page.locks
    assert lines(hand) == ["2x+3=7", "2x=y"]
    assert lock.strokes == set(hand.workspace.result.regions[1].strokes)


@pytest.mark.parametrize(
    ("text", "wrong"), [(r"2+\alpah=5", r"\alpah"), ("2+{3=5", "{"), (r"2+\frac{3}", r"\frac"), ("", "")]
)
def test_a_mistake_is_underlined_where_it_is_and_the_text_is_kept(hand, text, wrong):
    hand.write("2+3=5")
    field = hand.desk.source
    field.setFocus()
    field.setText(text)
    plain = field.grab().toImage()
    hand.press("Return")
    assert (text[slice(*field.mistake.span)], field.text(), hand.workspace.page.locks) == (wrong, text, ())
    assert hand.notice == field.mistake.message
    place = field.place_of(field.mistake.span).toRect()
    assert field.grab().toImage().copy(place) != plain.copy(place)
    hand.press("Esc")
    assert (field.mistake, field.text(), hand.canvas.hasFocus()) == (None, "2+3=5", True)


def test_typing_on_an_empty_page_places_a_formula(hand):
    retype(hand, "a+b")
    assert hand.latex == "a+b"


def test_in_prose_the_word_or_the_formula_that_was_edited_is_corrected(hand):
    regions, focus, field = hand.workspace.regions, hand.workspace.focus, hand.desk.source
    word = frozenset().union(*(strokes for _, strokes in hand.write("so", (100, 160))))
    formula = frozenset().union(*(strokes for _, strokes in hand.write("2+3=5", (200, 160))))
    for strokes, kind in ((word, "text"), (formula, "math")):
        focus.select(strokes)
        regions.set_kind(kind)
        hand.wait()
    retype(hand, "Thus " + field.text()[field.text().index("$") :])
    retype(hand, field.text().replace("3", "y"))
    assert field.text() == "Thus $2+y=5$"
    retype(hand, "Hence $2+y=8$")
    assert hand.notice == retyping.TOO_WIDE


def test_look_alikes_follow_are_tinted_for_a_moment_and_go_back_with_one_undo(hand, page, qtbot):
    hand.workspace.look_alikes._timer.setInterval(10 * look_alikes.TINTED)
    hand.click_ink(page[0])
    retype(hand, BOLD)
    assert lines(hand) == [f"2{BOLD}+3=7", f"2{BOLD}=4"]
    assert (tinted(hand), hand.notice) == (page[1], "1 more like it changed too")
    hand.choose("undo")
    assert (lines(hand), tinted(hand)) == (["2x+3=7", "2x=4"], set())

    hand.choose("undo")
    hand.choose("redo")
    hand.workspace.look_alikes._timer.setInterval(1)
    hand.workspace.corrections.force([(page[1], BOLD)])
    assert lines(hand)[0] == f"2{BOLD}+3=7"
    qtbot.waitUntil(lambda: not tinted(hand))


def test_a_copy_confirms_and_is_no_edit(hand, page, tmp_path, answer_with):
    answer_with(tmp_path / "page.penmath")
    hand.choose("save")
    for _ in range(2):
        hand.choose("copy")
    document = hand.workspace.document
    assert [lock.confirms for lock in document.page.locks] == [True, True]
    assert (document.modified, document.undo_name) == (False, "Stroke")
    assert (lines(hand), hand.window.menus["release"].isEnabled()) == (["2x+3=7", "2x=4"], False)


def taught(hand):
    hand.wait()
    return [sample.label for sample in hand.workspace.teaching.samples]


@pytest.mark.parametrize(("answer", "kept"), [("yes", ["X", "Y"]), ("no", [])])
def test_the_offer_to_remember_is_made_once(hand, page, answer, kept):
    offer = hand.desk.offer
    assert not offer.isVisible()
    hand.workspace.corrections.force([(page[0], "X")])
    assert (taught(hand), offer.isVisible()) == ([], True)
    hand.click(getattr(offer, answer))
    hand.workspace.corrections.force([(page[1], "Y")])
    assert (taught(hand), offer.isVisible()) == (kept, False)
    assert hand.window.menus["remember"].isChecked() == bool(kept)


def test_a_remembered_correction_goes_with_undo_and_outlives_its_page(hand, page):
    hand.choose("remember")
    hand.workspace.corrections.force([(page[0], "X")])
    assert taught(hand) == ["X"]
    for command, samples in (("undo", []), ("redo", ["X"]), ("clear", ["X"]), ("undo", ["X"])):
        hand.choose(command)
        assert taught(hand) == samples
