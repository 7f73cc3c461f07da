"""Type and handwriting on one page."""

from random import Random

import numpy as np
import pytest
from derivations import Derivations, holds_without_a_grid
from PySide6.QtWidgets import QApplication

from penmath import read_latex
from penmath.ink.strokes import Stroke, as_points
from penmath.pages.page import Page
from penmath.parsing.locks import Lock
from penmath_app.model import typed


def paste(hand, latex):
    QApplication.clipboard().setText(latex)
    hand.press("Ctrl+V")


def test_a_bar_and_a_denominator_under_a_pasted_formula_make_a_fraction(hand):
    paste(hand, "$x^2+1$")
    points = hand.points_of(hand.workspace.page.strokes)
    (left, _), (right, bottom) = points.min(axis=0), points.max(axis=0)
    hand.drag([(x, bottom + 16) for x in np.linspace(left - 10, right + 10, 12)])
    hand.write("2", origin=((left + right) / 2 - 12, bottom + 62))
    assert hand.latex == r"\frac{x^{2}+1}{2}"


@pytest.mark.parametrize(
    "latex",
    [
        r"\int_0^1 \sqrt[3]{x}\,dx = \frac{3}{4}",
        r"O0o \cdot l1| \ldots",
        r"\begin{bmatrix}a&b\\c&\hat{d}\end{bmatrix}",
        r"a &= b+1 \\ &= 2",
        r"\begin{matrix} {}^{14}C & 1 \\ x & 2 \end{matrix}",
        r"\mathbf{v}\prec\mathcal{L}+\mathbb{E}[X]\boxplus\aleph",
        r"x=2 \text{ or } \operatorname{tr} A=5\,\mathrm{kg}",
        r"\begin{pmatrix}n\\k\end{pmatrix}\binom{x}{y}\lVert\check\varphi\rVert",
    ],
)
def test_pasted_latex_reads_as_it_was_typed(hand, latex):
    paste(hand, latex)
    assert hand.latex == read_latex(latex).latex.replace(" ", "")


def search_for(hand, strokes, text):
    hand.workspace.focus.select(strokes)
    hand.wait()
    hand.type(text)
    return hand.dialog


@pytest.mark.parametrize(
    ("text", "label"),
    [("boxplus", r"\boxplus"), ("bold small v", r"\mathbf{v}"), (r"\text{for all}", r"\text{forall}")],
)
def test_any_symbol_can_be_searched_for_and_put_on_ink(hand, text, label):
    hand.write("2c")
    search_for(hand, hand.workspace.reading.symbols[-1].strokes, text)
    hand.press("Return")
    assert hand.latex == f"2{label}"


def test_a_variant_is_chosen_once_for_all_ink_and_is_remembered(hand, launch):
    hand.write(r"\phi+2\phi")
    palette = search_for(hand, hand.workspace.reading.symbols[0].strokes, "phi")
    palette.always.click()
    palette.reject()
    hand.wait()
    assert (hand.workspace.reading.latex, hand.workspace.page.locks) == (r"\varphi+2\varphi", ())
    hand.workspace.settings.flush()
    assert launch().workspace.variants.preferred == {r"\varphi"}


def test_pasting_scrolls_just_enough_to_show_the_new_line(hand):
    hand.write("1+2", origin=(100, hand.canvas.height() - 50))
    paste(hand, "x=3")
    assert (hand.sees(hand.workspace.page.strokes), hand.canvas.viewport.x) == (True, 0)


def test_type_is_no_larger_than_the_ink_that_it_replaces(hand):
    hand.write(r"a+\frac{1}{2}kT")
    room = np.ptp(hand.points_of(hand.workspace.page.strokes), axis=0)
    hand.press("Ctrl+Shift+T")
    assert 0.9 < max(np.ptp(hand.points_of(hand.workspace.page.strokes), axis=0) / room) < 1.01


def test_typing_on_the_page_opens_a_field_that_explains_mistakes(hand):
    hand.type(r"\frac{a}{")
    hand.press("Return")
    assert (hand.dialog.preview.formula, hand.strokes) == (None, [])
    assert "{" in hand.dialog.preview.placeholder
    hand.type("b}")
    hand.press("Return")
    assert hand.latex == r"\frac{a}{b}"


def test_pasting_what_is_not_latex_changes_nothing(hand):
    paste(hand, r"\nonsense")
    assert (hand.strokes, r"\nonsense" in hand.notice) == ([], True)


def test_a_selection_turns_into_type_in_its_place_and_goes_as_one(hand):
    (_, a), (_, two), *_ = hand.write("a^2=b")
    written, centre = hand.workspace.page, hand.points_of(a | two).mean(axis=0)
    hand.lasso(a | two)
    hand.press("Ctrl+Shift+T")
    (item,) = hand.workspace.page.typed
    assert (item.latex, hand.latex) == ("a^{2}", "a^{2}=b")
    assert hand.points_of(item.strokes).mean(axis=0) == pytest.approx(centre, abs=12)
    hand.pen([hand.points_of(item.layout[0].strokes)[0]], end="eraser")
    assert (hand.workspace.page.typed, hand.latex) == ((), "=b")
    hand.press("Ctrl+Z")
    hand.press("Ctrl+Z")
    assert hand.workspace.page is written


@pytest.mark.parametrize("grammar", ["math", "paper"])
def test_any_reading_turns_into_type_that_keeps_its_layout_and_is_drawn_over_its_strokes(qapp, grammar):
    random = Random(2)
    readings = list(Derivations(grammar, [r"\aleph"]).of_each_production(random, spare=3))
    loose = [reading for reading in readings if reading.kind.startswith(("odd", "grid"))]
    for reading in loose + random.sample(readings, 15):
        page = Page({id: Stroke(as_points([(90 * id, 0), (90 * id + 60, 90)])) for id in reading.strokes})
        made = typed.in_place(page, reading, {})
        (item,) = made.typed
        assert [(s.label, s.parent, s.link) for s in item.layout] == [
            (s.label, s.parent, s.link) for s in reading.symbols
        ]
        assert Lock(item.layout).strokes == made.strokes.keys()
        width, height = np.ptp(np.concatenate([stroke.points for stroke in made.strokes.values()]), axis=0)
        drawn = typed.typeset_latex(item.latex).box
        if not holds_without_a_grid(item.layout):
            assert drawn.width() / drawn.height() == pytest.approx(width / height, rel=0.15), item.latex


def test_turning_into_type_keeps_meanings_and_the_corrections_round_it(hand):
    (_, u), _, (_, x), _, _, (_, two) = hand.write("u(x)=2")
    call = frozenset(range(min(u), min(two) - 2))

    def correct(recognizer):
        meanings = recognizer.alternatives(call, meanings=True)
        recognizer.lock(next(each for each in meanings if each.kind == "call"), semantic=True)
        recognizer.force(two, "z")
        recognizer.lock(recognizer.best())

    hand.workspace.corrections.change(correct)
    hand.wait()
    for strokes in (x, None):
        hand.workspace.focus.select(strokes or hand.workspace.page.strokes)
        hand.press("Ctrl+Shift+T")
        assert len(hand.workspace.page.typed) == 1
        assert hand.workspace.reading.tree == "EQUAL(CALL(u, x), z)"
        assert len(hand.workspace.page.locks) == (3 if strokes else 1)
