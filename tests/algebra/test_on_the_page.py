"""Notes, kept answers, ticks and plots, as they lie on the page and are tapped there."""

import re
from dataclasses import replace
from itertools import islice

import pytest
from PySide6.QtCore import QPointF

from penmath.algebra.questions import Operation
from penmath.facade.files import document_bytes, parse_page
from penmath.facade.pages import Attachment
from penmath.synthesis.typed import ink_from_latex
from penmath_app.canvas.pen import PenPoint
from penmath_app.canvas.view import Canvas
from penmath_app.model import line_checks
from penmath_app.model.line_answers import LineAnswers
from penmath_app.model.line_checks import LineChecks
from penmath_app.model.page_plots import PagePlots, PlacedPlot
from penmath_app.panels import compute


@pytest.fixture
def canvas(show_panel):
    canvas = show_panel(Canvas)
    canvas.resize(1200, 600)
    return canvas


@pytest.fixture
def tap(workspace, canvas):
    """Taps the first point of the page at which the underlay's `finder` finds something."""

    def tap(finder):
        find = getattr(canvas.underlay(), finder)
        point = next(
            QPointF(x, y) for y in range(60, 600, 12) for x in range(100, 1200, 12) if find(QPointF(x, y))
        )
        canvas.grab()
        canvas.click(PenPoint(point.x(), point.y()))
        workspace.settle()

    return tap


@pytest.fixture
def checks(workspace, monkeypatch):
    monkeypatch.setattr(line_checks, "PAUSE_MS", 0)
    return LineChecks(workspace)


def remarks(workspace):
    return [remark for own in workspace.marks.remarks.values() for remark in own]


def reopened(workspace):
    return parse_page(document_bytes(workspace.page), "saved")


def test_a_tap_takes_the_other_meaning_and_another_keeps_the_answer(workspace, place, tap, wait_for):
    answers = LineAnswers(workspace)

    def shown():
        return [reply.text for reply in answers.replies], [
            remark.offer.label for remark in remarks(workspace)
        ]

    place(r"\log 1000=")
    wait_for(lambda: shown()[1], ["to base 10"])
    tap("button_at")
    wait_for(shown, (["3"], ["to base e"]))
    assert [each.data for each in reopened(workspace).attachments] == [{"topic": "log", "meaning": "10"}]
    workspace.document.undo()
    wait_for(lambda: shown()[1], ["to base 10"])

    workspace.settings.set("log", "10")
    wait_for(shown, (["3"], []))
    tap("answer_at")
    wait_for(shown, ([], []))
    assert workspace.reading.latex.replace(" ", "") == r"\log1000=3"
    assert [item.latex for item in reopened(workspace).typed][-1] == "3"


def test_an_answer_says_that_it_rests_on_a_doubtful_symbol(workspace, write, wait_for, monkeypatch):
    strokes, layout = ink_from_latex("23+4=")
    monkeypatch.setattr("penmath.recognizer.Recognizer.doubts", lambda _: [layout[1].strokes])
    LineAnswers(workspace)
    write(strokes)
    wait_for(lambda: len(remarks(workspace)), 1)
    (remark,) = remarks(workspace)
    assert remark.text.startswith("This rests on a doubtful symbol, read as 3")
    remark.offer.take()
    workspace.settle()
    assert [lock.strokes for lock in workspace.page.locks if lock.strokes >= layout[1].strokes]
    assert workspace.reading.latex != "23+4="


def test_the_switch_marks_each_line_of_a_block(workspace, place, checks, wait_for):
    place(r"2(x+3)=4x-8 \\ 2x+3=4x-8 \\ 11=2x")
    assert not checks.agenda.calculation.busy
    workspace.settings.set(line_checks.SWITCH, True)
    expected = [("cross", "x = 7 solves line 1 but not this one"), ("tick", "")]
    wait_for(lambda: [(remark.sign, remark.text) for remark in remarks(workspace)], expected)
    assert [remark.strokes for remark in remarks(workspace)] == [
        n.strokes for n in workspace.reading.lines[1:]
    ]
    workspace.settings.set(line_checks.SWITCH, False)
    wait_for(lambda: remarks(workspace), [])


def test_a_misread_line_is_offered_the_reading_that_makes_it_right(
    workspace, write, checks, tap, wait_for, monkeypatch
):
    monkeypatch.setattr("penmath.algebra.rivals._LIKELY", float("inf"))
    monkeypatch.setattr("penmath.algebra.rivals.MAX_RIVALS", 40)
    write(ink_from_latex("x=7", (100, 200), 30)[0])
    found = []
    workspace.jobs.ask(None, lambda recognizer: list(islice(recognizer.alternatives(), 1, 40)), found.extend)
    workspace.settle()
    meant = next(each.latex for each in found if re.fullmatch("x=[1-9]", each.latex))
    workspace.typing.place_at(f"2x={2 * int(meant[-1])}", QPointF(100, 140), 50, frozenset())
    workspace.settings.set(line_checks.SWITCH, True)
    wait_for(
        lambda: [(r.sign, r.offer and r.offer.label.replace(" ", "")) for r in remarks(workspace)],
        [("query", f"itreads{meant}")],
    )
    tap("button_at")
    wait_for(lambda: [remark.sign for remark in remarks(workspace)], ["tick"])
    assert workspace.reading.lines[1].latex == meant


def test_a_plot_on_the_page_is_stored_follows_its_formula_and_can_be_removed(
    workspace, place, show_panel, tap, wait_for
):
    plots, panel = PagePlots(workspace), show_panel(compute.create)

    def ends():
        curves = (figure.curve for figure in workspace.marks.figures.get(plots, ()))
        return [round(curve.currentPosition().y()) for curve in curves]

    definition = place("a=2")
    place("y=ax")
    panel.buttons[Operation.PLOT].click()
    wait_for(panel.place_button.isEnabled, True)
    panel.place_button.click()
    wait_for(ends, [20])
    assert PlacedPlot.of(*reopened(workspace).attachments).view[:2] == (-10, 10)

    workspace.document.erase(definition)
    wait_for(lambda: "one variable" in workspace.marks.figures[plots][0].caption, True)
    workspace.document.undo()
    wait_for(ends, [20])
    tap("button_at")
    wait_for(ends, [])
    assert workspace.page.attachments == ()


@pytest.mark.parametrize(
    "damage",
    [
        {"frame": None},
        {"frame": [0, 0, 0, 5]},
        {"view": [1, 1, 0, 1]},
        {"view": [0, 1, 0]},
        {"view": [0, 10**400, 0, 1]},
        {"view": [0, float("nan"), 0, 1]},
        {"view": ["0", 1, 0, 1]},
        {"variable": 3},
    ],
)
def test_a_damaged_plot_is_passed_over(damage):
    whole = Attachment("plot", frozenset({0}), {"frame": [9, 0, 80, 50], "view": [-1, 1, -2, 2]})
    assert PlacedPlot.of(whole).view == (-1, 1, -2, 2)
    assert PlacedPlot.of(replace(whole, data=whole.data | damage)) is None
