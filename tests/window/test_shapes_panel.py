import numpy as np
import pytest
from figures import quadrilateral, rectangle
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from penmath_app.model.marks import Tone
from penmath_app.panels import shapes


@pytest.fixture
def panel(show_panel):
    return show_panel(shapes.create)


def type_in(panel, text):
    QTest.keyClicks(panel.entry, text)
    QTest.keyClick(panel.entry, Qt.Key.Key_Return)
    panel.workspace.settle()


def press(panel, button):
    button.click()
    panel.workspace.settle()


def column(panel, number):
    return [panel.list.topLevelItem(row).text(number) for row in range(panel.list.topLevelItemCount())]


def test_it_opens_on_a_worked_example_which_reset_ends(panel):
    assert column(panel, shapes.FIT) == ["fits"] * 4 + ["does not fit"]
    assert (panel.reason.text(), "v3 = v1,  v4 = v2" in panel.expression.text()) == (
        shapes.EXAMPLE_NOTE,
        True,
    )
    press(panel, panel.forget)
    assert (column(panel, shapes.FIT), panel.learn.isEnabled()) == ([], False)


def test_drawn_rectangles_teach_and_a_trapezium_is_told_why_not(panel, workspace, write):
    sizes = [(200, 100), (90, 160), (150, 140)]
    ids = write([rectangle(*size, n) + np.array([300 * n, 0]) for n, size in enumerate(sizes)])
    press(panel, panel.learn)
    assert panel.expression.text() == "aa*cc*ee*gg*     ↑v1 →v2 ↓v3 ←v4\nwhere v3 = v1,  v4 = v2"

    write([rectangle(260, 70, 5) + np.array([0, 300])])
    assert panel.reason.text().startswith("Fits: v1 = ")
    (trapezium,) = write([quadrilateral(140, 200, 160, 6) + np.array([400, 300])])
    assert panel.reason.text().startswith("Does not fit: v4 = v2 fails: v4 = ")
    assert column(panel, shapes.FIT) == ["fits"] * 4 + ["does not fit"]
    assert [tint.stroke for tint in workspace.marks.tints[panel] if tint.tone is Tone.WRONG] == [trapezium]

    workspace.focus.select([ids[1]])
    assert panel.list.currentIndex().row() == 1
    panel.list.setCurrentItem(panel.list.topLevelItem(2))
    assert workspace.selection == {ids[2]}


def test_typed_examples_are_learned_exactly(panel):
    type_in(panel, "<b> <<b>> <<<b>>>")
    press(panel, panel.learn)
    assert panel.expression.text() == "<<*b>>*\nwhere v2 = v1"
    type_in(panel, "<" * 20 + "b" + ">" * 19)
    assert panel.reason.text() == "Does not fit: v2 = v1 fails: v2 = 18; v1 = 19."
    press(panel, panel.forget)
    assert (panel.learned, column(panel, shapes.SHAPE)) == (None, [])


def test_negative_examples_are_rejected(panel):
    type_in(panel, "aa aaaa aaaaaa aaa")
    panel.list.itemWidget(panel.list.topLevelItem(3), shapes.ROLE).setCurrentText(shapes.NEGATIVE)
    press(panel, panel.learn)
    assert column(panel, shapes.FIT) == ["fits"] * 3 + ["does not fit"]


def test_a_failure_to_learn_is_explained(panel):
    type_in(panel, "ab")
    panel.list.itemWidget(panel.list.topLevelItem(0), shapes.ROLE).setCurrentText(shapes.TRIAL)
    press(panel, panel.learn)
    assert panel.reason.text() == "Cannot learn: there are no examples to learn from"
