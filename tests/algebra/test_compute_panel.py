import multiprocessing

import numpy as np
import pytest
from PySide6.QtGui import QGuiApplication

from penmath.algebra.questions import Operation
from penmath.synthesis.typed import ink_from_latex
from penmath_app.model.line_answers import LineAnswers
from penmath_app.panels import compute


@pytest.fixture
def answers(workspace):
    return LineAnswers(workspace)


@pytest.fixture
def panel(show_panel):
    return show_panel(compute.create)


def texts(answers):
    return lambda: [reply.text for reply in answers.replies]


def test_the_answer_to_a_written_sum_follows_a_correction(workspace, write, answers, wait_for):
    strokes, layout = ink_from_latex("23+4=")
    equals = min(layout[-1].strokes)
    ids = write(strokes[:equals])
    assert not answers.agenda.calculation.busy
    write(strokes[equals:])
    wait_for(texts(answers), ["27"])
    assert [note.strokes for note in workspace.marks.notes[answers]] == [set(workspace.page.strokes)]

    four = {ids[position] for position in layout[3].strokes}
    chosen = []

    def choose_another_digit(recognizer):
        chosen.append(next(r for r in recognizer.alternatives(four) if r.latex in set("012356789")))
        recognizer.lock(chosen[0])

    workspace.corrections.change(choose_another_digit)
    workspace.settle()
    wait_for(texts(answers), [str(23 + int(chosen[0].latex))])
    workspace.document.undo()
    wait_for(texts(answers), ["27"])


def test_lines_use_definitions_and_faults_are_pointed_at(workspace, place, answers, wait_for):
    place("p(x)=x+1")
    place("a=p(3)")
    place("1/a=")
    place("f(x)=")
    faulty = sorted(place("2+3/0="))
    wait_for(texts(answers), [r"\frac{1}{4} = 0.25", "", "division by zero"])
    assert [note.formula.box.isEmpty() for note in workspace.marks.notes[answers]] == [False, False]
    assert faulty[0] not in {tint.stroke for tint in workspace.marks.tints[answers]} < set(faulty)


def test_the_pen_writes_on_while_an_endless_calculation_meets_its_limit(workspace, place, answers, wait_for):
    answers.agenda.calculation.calculator.seconds = 0.5
    place("9^{9^{9^9}}=")
    place("1+1=")
    assert len(workspace.reading.lines) == 2
    assert answers.agenda.calculation.busy
    wait_for(texts(answers), ["no answer within the time limit of 0.5 s", "2"])


def test_the_panel_solves_selected_lines_and_places_the_result(workspace, place, panel, wait_for):
    system = place("x+y=3") | place("x-y=1")
    panel.buttons[Operation.SOLVE].click()
    wait_for(lambda: panel.result.placeholder, "x = y + 1")
    workspace.focus.select(system)
    wait_for(lambda: panel.result.placeholder, r"x = 2,\ y = 1")
    panel.copy_menu.actions()[1].trigger()
    assert QGuiApplication.clipboard().text() == "{x: 2, y: 1}"
    panel.place_button.click()
    workspace.settle()
    assert workspace.reading.lines[-1].tree == "LIST(EQUAL(x, 2), EQUAL(y, 1))"


def test_the_panel_shows_its_input_and_notes_and_blames_only_the_line_it_was_asked_about(
    workspace, place, panel, wait_for
):
    asked = place("1/0")
    panel.buttons[Operation.EVALUATE].click()
    wait_for(lambda: panel.result.placeholder, "Division by zero: 1/0")
    assert {tint.stroke for tint in workspace.marks.tints[panel]} == asked
    place("2/0")
    wait_for(lambda: (panel.input.placeholder, panel.result.placeholder), ("2/0", "Division by zero: 2/0"))
    assert panel not in workspace.marks.tints

    place(r"\log 100")
    wait_for(lambda: [button.text() for button in panel.notes.buttons], ["to base 10"])
    panel.notes.buttons[0].click()
    wait_for(lambda: panel.result.placeholder, "2")


def test_cancel_ends_the_process(workspace, place, panel):
    place("9^{9^{9^9}}")
    panel.buttons[Operation.EVALUATE].click()
    workspace.settle()
    assert len(multiprocessing.active_children()) == 1
    panel.cancel_button.click()
    assert multiprocessing.active_children() == []
    assert panel.result.placeholder == compute.HINT


def test_the_plot_gets_new_points_when_it_is_panned(place, panel, wait_for):
    place(r"y=\frac{1}{x-25}")
    panel.buttons[Operation.PLOT].click()
    wait_for(lambda: panel.plot is not None, True)
    assert np.isfinite(panel.plot.line.yData).all()
    panel.plot.view.translateBy(x=20.1)
    wait_for(lambda: round(panel.plot.line.xData[-1]), 30)
    assert panel.plot.line.xData[np.isnan(panel.plot.line.yData)] == pytest.approx([25], abs=0.02)
