"""Teaching a symbol in the window."""

import numpy as np

from penmath._support.saving import data_folder
from penmath.grading.samples import make_sample
from penmath_app.window.palette import SymbolPalette


def spiral(seed):
    """A shape that is no known symbol."""
    turns = np.linspace(0, 5.5 * np.pi, 60)
    wobble = np.random.default_rng(seed).uniform(0.95, 1.05, 2)
    return 58 + wobble * (4 + 1.1 * turns)[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])


def teach(hand, label):
    hand.press("Ctrl+E")
    dialog = hand.dialog
    hand.type(label)
    for seed, pad in enumerate(dialog.pads):
        hand.drag(spiral(seed), widget=pad)
    hand.click(dialog.teach_button)


def test_a_new_symbol_counts_at_once_and_next_time_until_it_is_deleted(launch):
    hand = launch()
    hand.drag(spiral(9) + 100)
    hand.write("=2", origin=(200, 162))
    untaught = hand.latex
    teach(hand, r"\aleph")
    assert untaught != hand.latex == r"\aleph=2"
    hand.window.close()

    hand = launch()
    assert hand.latex == r"\aleph=2"
    hand.choose("taught")
    assert [row.title for row in hand.dialog.list.rows] == [r"\aleph"] * 4
    hand.dialog.list.selectAll()
    hand.click(hand.dialog.delete_button)
    assert (hand.dialog.list.rows, hand.latex) == ([], untaught)


def test_more_samples_of_a_taught_symbol_keep_its_role_and_the_palette_shows_its_glyph(hand):
    sample = make_sample(r"\wr", [spiral(0)], "product-sign")
    hand.workspace.teaching.change(lambda store: store.add(sample))
    hand.press("Ctrl+E")
    hand.type(r"\wr")
    assert hand.dialog.role.currentData() == "product-sign"
    palette = SymbolPalette(hand.dialog, [sample.label])
    assert palette.grid.item(palette.grid.count() - 1).text() == "≀"


def test_a_label_that_is_not_one_symbol_is_refused_and_the_samples_stay(hand):
    teach(hand, "x+y")
    assert "not one symbol" in hand.dialog.message.text()
    assert all(pad.strokes for pad in hand.dialog.pads)
    assert hand.workspace.teaching.samples == ()


def test_a_damaged_file_of_samples_is_named_and_recognition_goes_on(launch):
    data_folder().mkdir(parents=True)
    (data_folder() / "samples.json").write_text("{")
    hand = launch()
    assert "samples.json" in hand.notice
    hand.write("1+2")
    assert hand.latex == "1+2"


def test_a_new_symbol_is_typed_and_turned_into_type_and_outlives_its_samples(hand):
    teach(hand, r"\aleph")
    hand.come_back()
    hand.drag(spiral(9) + 100)
    hand.wait()
    hand.press("Ctrl+Shift+T")
    hand.type(r"\aleph_0")
    hand.press("Return")
    assert [item.latex for item in hand.workspace.page.typed] == [r"\aleph", r"\aleph_{0}"]
    read = hand.latex
    hand.workspace.teaching.change(lambda store: store.delete(*(sample.id for sample in store.samples)))
    assert (hand.latex, read.count(r"\aleph")) == (read, 2)
