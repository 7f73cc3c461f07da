"""Type and handwriting on one page."""

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from penmath import read_latex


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
    ],
)
def test_pasted_latex_reads_as_it_was_typed(hand, latex):
    paste(hand, latex)
    assert hand.latex == read_latex(latex).latex.replace(" ", "")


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
